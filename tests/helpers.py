import math
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import PIL.Image
import pytest

from raytracer import Scene, SceneError, load_scene, render
from raytracer.geometry.intersect import intersect_scene
from raytracer.loading.assets import attach
from raytracer.rendering.prepared_scene import PreparedScene

ROOT = Path(__file__).resolve().parents[1]
CASES, SCENES = ROOT / "tests" / "cases", ROOT / "scenes"
PHONG = CASES / "phong.yaml"
# The released showcase has the mesh, mirror and glass, but no sky or bumps to compile.
KNOT = ROOT / "tests" / "released" / "7606c6b" / "scenes" / "showcase.yaml"
EXAMPLES = sorted(SCENES.rglob("[!_]*.yaml"))
RAYTRACE = [sys.executable, "-m", "raytracer"]


def by_name(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.name)


def process(*words, status=0, env=None, program=RAYTRACE, **options):
    """Run `raytrace`, or another program, in a process of its own."""
    done = subprocess.run(
        [*program, *map(str, words)],
        capture_output=True,
        text=True,
        env=os.environ | (env or {}),
        timeout=300,
        **options,
    )
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.01)


def bytes_of(picture):
    opened = picture.to_pillow() if hasattr(picture, "to_pillow") else PIL.Image.open(picture)
    with opened:
        return np.asarray(opened.convert("RGB")).astype(int)


def share_within_one(a, b):
    return (np.abs(bytes_of(a) - bytes_of(b)).max(axis=2) <= 1).mean()


def error_of(path, overrides=None):
    with pytest.raises(SceneError) as caught:
        load_scene(path, overrides)
    return str(caught.value)


def towards(degrees, azimuth=0):
    """The unit vector at an angle from +y, which leans towards +x."""
    angle, turn = math.radians(degrees), math.radians(azimuth)
    return np.array(
        [math.sin(angle) * math.cos(turn), math.cos(angle), math.sin(angle) * math.sin(turn)]
    )


def box_mesh(low, high):
    """A box as a mesh of six faces, wound outwards."""
    corners = [[(low, high)[i >> axis & 1][axis] for axis in range(3)] for i in range(8)]
    faces = [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]]
    return {"type": "mesh", "vertices": corners, "faces": faces}


def seen(position=(0, 5, 0), look_at=(0, 0, 0), **scene):
    """The light that arrives along one ray."""
    camera = {"position": position, "look_at": look_at, "up": (0.123, 0.456, 0.789)}
    return render(Scene(camera=camera, **({"lights": []} | scene)), size=(1, 1), samples=1).pixels[
        0, 0
    ]


def cast(objects, origins, directions, **scene):
    """Each ray's distance and primitive, from the engine's search; inf and -1 for a miss."""
    prepared = PreparedScene(attach(Scene(objects=objects, **scene)))
    origins, directions = np.broadcast_arrays(np.atleast_2d(origins), np.atleast_2d(directions))
    state, found = prepared.world.new_state(np.zeros(1, np.int64), "image"), []
    rays = (bundle := state.inside("rays")).lanes("rays")
    for start in range(0, len(origins), 63):
        count = len(origins[start : start + 63])
        rays["origin"][:count], rays["direction"][:count] = (
            origins[start:][:count],
            directions[start:][:count],
        )
        rays["t_max"][:], rays["t_max32"][:], rays["primitive"][:] = np.inf, np.inf, -1
        intersect_scene(prepared.geometry.struct, bundle, (1 << count) - 1)
        found.append((rays["t_max"][:count].copy(), rays["primitive"][:count].copy()))
    return tuple(map(np.concatenate, zip(*found, strict=True)))


def unit_rows(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
