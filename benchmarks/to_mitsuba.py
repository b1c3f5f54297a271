"""Gives Mitsuba one of our scenes. It knows only what `path_traced_scenes` uses."""

import math
from typing import Any

import numpy as np

from raytracer import Box, PointLight, Polygon, Scene, Sphere, find_model
from raytracer.geometry.affine import Array, scaling, translation
from raytracer.scene.material import Material
from raytracer.scene.transform import matrix_of

Keys = dict[str, Any]


def to_mitsuba(scene: Scene, side: int, mitsuba: Any) -> Any:
    camera, placed = scene.camera, mitsuba.ScalarTransform4f
    sensor = {
        "type": "perspective",
        "fov": camera.fov,
        "to_world": placed().look_at(camera.position, camera.look_at, camera.up),
        "film": {"type": "hdrfilm", "width": side, "height": side, "rfilter": {"type": "box"}},
        "sampler": {"type": "multijitter"},
    }
    parts = [sensor]
    for light in scene.lights or ():
        if isinstance(light, PointLight):
            intensity = _rgb(math.pi * light.intensity)
            parts.append({"type": "point", "position": light.position, "intensity": intensity})
        elif light.type == "sky":
            texels = _envmap(np.load(vars(scene.background)["file"]))
            parts.append({"type": "envmap", "bitmap": mitsuba.Bitmap(texels)})
    for obj in scene.objects:
        kind, own = _shape(obj)
        to_world = placed((matrix_of(obj.transform) @ own).tolist())
        parts.append({"type": kind, "to_world": to_world} | _surface(scene.resolve(obj.material)))
    kind = "volpath" if any("interior" in part for part in parts) else "path"
    parts.append({"type": kind, "max_depth": _segments(scene)})
    return mitsuba.load_dict({"type": "scene"} | {f"part{i}": p for i, p in enumerate(parts)})


def _segments(scene: Scene) -> int:
    """Mitsuba's depth counts a path's segments. Only a point light needs no bounce to reach it."""
    if scene.render.ambient_light != "bounced":
        return 2
    return scene.render.max_depth + 1 + any(isinstance(x, PointLight) for x in scene.lights or ())


def _envmap(texels: Array) -> Array:
    """Mitsuba's image starts at −z, where ours has its middle, and has rows on the poles.

    With a row at each of our rows' centres and edges, it filters to the same sky.
    """
    padded = np.concatenate([texels[:1], texels, texels[-1:]])
    rows = ((padded[:-1] + padded[1:]) / 2).repeat(2, axis=0)[:-1]
    rows[1::2] = texels
    return np.roll(rows, texels.shape[1] // 2, axis=1)


def _shape(obj: Any) -> tuple[str, Array]:
    if isinstance(obj, Box):
        low, high = np.array(obj.min), np.array(obj.max)
        return "cube", translation((low + high) / 2) @ scaling((high - low) / 2)
    if isinstance(obj, Sphere):
        return "sphere", translation(obj.center) @ scaling(obj.radius)
    assert isinstance(obj, Polygon)  # a rectangle, with one side
    a, b, c, _ = np.array(obj.vertices)
    columns = [(b - a) / 2, (c - b) / 2, np.cross(b - a, c - b), (a + c) / 2]
    return "rectangle", np.vstack([np.transpose(columns), (0, 0, 0, 1)])


def _surface(material: Material) -> Keys:
    model = material.model or "lambert"
    m = material.coefficients(find_model(model))
    if np.any(material.transparency):
        medium = {"type": "homogeneous", "albedo": 0.0, "sigma_t": _rgb(material.absorption)}
        glass = {"type": "dielectric", "int_ior": material.ior, "ext_ior": 1.0}
        return {"bsdf": glass, "interior": medium}
    if material.blur:
        ggx = {"type": "roughconductor", "distribution": "ggx", "alpha": material.blur}
        return {"bsdf": ggx | {"specular_reflectance": _rgb(material.reflectivity)}}
    if model == "cook-torrance":  # with no diffuse term, it is Disney's metal
        metal = {"type": "principled", "metallic": 1.0, "roughness": math.sqrt(m.roughness)}
        return {"bsdf": metal | {"base_color": _rgb(m.ks)}}
    matte: Keys = {"bsdf": {"type": "diffuse", "reflectance": _rgb(m.kd)}}
    if np.any(material.emission):
        matte["emitter"] = {"type": "area", "radiance": _rgb(material.emission)}
    return matte


def _rgb(color: Any) -> Keys:
    return {"type": "rgb", "value": np.full(3, color, float).tolist()}
