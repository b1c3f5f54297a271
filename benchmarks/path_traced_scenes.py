"""Scenes that Mitsuba's path tracer can draw too. Every light keeps its default keys."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from raytracer import Scene, load_scene
from raytracer.geometry.affine import Array

ROOM = Path(__file__).parents[1] / "scenes" / "lighting" / "room.yaml"
BOUNCED = {"ambient_light": "bounced", "max_depth": 4}
SKY, EMISSION = {"type": "sky"}, {"type": "emission"}
Keys = dict[str, Any]


def sky_texels(sun: float, rows: int = 128) -> Array:
    """A sky that is paler at the horizon, with a sun about 4° wide that peaks at `sun`."""
    theta, phi = (np.mgrid[:rows, : 2 * rows, :1][:2] + 0.5) * math.pi / rows
    high, around = math.radians(50), math.radians(300)
    to_sun = np.cos(theta) * math.cos(high) + np.sin(theta) * math.sin(high) * np.cos(phi - around)
    blue = (0.45, 0.5, 0.55) - np.abs(np.cos(theta)) * (0.3, 0.25, 0.05)
    return np.asarray(blue + sun * np.exp(2000 * (to_sun - 1)) * (1, 0.9, 0.7), np.float32)


def _matte(*color: float) -> Keys:
    return {"model": "lambert", "color": color, "diffuse": 1, "ambient": 0}


def _metal(roughness: float, *color: float) -> Keys:
    return {"model": "cook-torrance", "color": 0, "specular": color, "roughness": roughness}


def _black(**keys: Any) -> Keys:
    return _matte(0, 0, 0) | keys


def _ball(x: float, y: float, z: float, radius: float, material: Keys) -> Keys:
    return {"type": "sphere", "center": (x, y, z), "radius": radius, "material": material}


def _outdoors(folder: Path, sun: float, *objects: Keys, **keys: Any) -> Scene:
    np.save(file := folder / f"sky-{sun}.npy", sky_texels(sun))
    camera = {"position": (0, 2.2, 5), "look_at": (0, 0.5, 0), "fov": 40}
    usual = {"camera": camera, "background": {"type": "image", "file": file}, "lights": [SKY]}
    return Scene.model_validate(usual | {"objects": objects} | keys)


def _room(lamp: Keys) -> Scene:
    room = load_scene(ROOM)
    return Scene.model_validate(
        {"camera": room.camera, "materials": room.materials, "objects": [*room.objects, lamp]}
        | {"lights": [EMISSION], "render": BOUNCED | {"model": "lambert"}}
    )


def scenes(folder: Path) -> dict[str, Scene]:
    """The scenes by name. Their skies' images are written to `folder`."""
    grey, red = _matte(0.5, 0.5, 0.5), _matte(0.7, 0.25, 0.2)
    ground = {"type": "box", "min": (-4, -0.1, -4), "max": (4, 0, 4), "material": grey}
    block = {"type": "box", "min": (-0.5, 0, -1.6), "max": (0.5, 1.4, -0.8), "material": red}
    things = (
        ground,
        block,
        _ball(-1, 0.6, 0, 0.6, _metal(0.3, 0.9, 0.6, 0.3)),
        _ball(1, 0.6, 0, 0.6, _matte(0.2, 0.4, 0.7)),
        _ball(0, 0.35, 1, 0.35, _metal(0.15, 0.6, 0.6, 0.6)),
    )
    mirror = _ball(0, 1, 0, 1, _black(reflectivity=(0.9, 0.8, 0.7), blur=0.25))
    bulb = _ball(-1.5, 2.5, 2, 0.25, _black(emission=(40, 30, 20)))
    # Our Fresnel term is Schlick's and Mitsuba's is exact, which would show in darker glass.
    glass = _black(
        transparency=1, reflectivity=1, fresnel=True, ior=1.5, absorption=(0.4, 0.2, 0.05)
    )
    corners = [(x, 1.9999, z) for x, z in ((-0.2, -0.2), (0.2, -0.2), (0.2, 0.2), (-0.2, 0.2))]
    quad = {
        "type": "polygon",
        "vertices": corners,
        "material": _black(emission=25, two_sided=False),
    }
    both = [SKY, EMISSION]
    return {
        "point-lamp": load_scene(ROOM, {"render.ambient_light": "bounced"}),
        "ball-lamp": _room(_ball(0, 1.6, 0.3, 0.08, _black(emission=60))),
        "quad-lamp": _room(quad),
        "sun": _outdoors(folder, 1000, *things),
        "sun-bounced": _outdoors(folder, 1000, *things, render=BOUNCED),
        "blur": _outdoors(folder, 1000, mirror, bulb, lights=both),
        "blur-bounced": _outdoors(folder, 1000, ground, mirror, bulb, lights=both, render=BOUNCED),
        "absorption": _outdoors(folder, 0, ground, _ball(0, 1.01, 0.5, 1, glass), render=BOUNCED),
    }
