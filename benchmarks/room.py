"""Bounced light in a room, against Mitsuba's path tracer. It runs in a process of its own.

`python -m benchmarks.room FILE.npy` writes Mitsuba's means of 8 × 8 pixels, which a test reads.
"""

import math
import statistics
import sys
import time
from typing import Any

import numpy as np

from benchmarks.harness import ROOT, THREADS
from raytracer import Box, PointLight, Scene, Sphere, find_model, load_scene, render
from raytracer.geometry.affine import Array, scaling, translation
from raytracer.scene.transform import matrix_of

SIDE, SAMPLES, REFERENCE_SAMPLES = 128, 64, 4096


def room() -> Scene:
    changes = {"render.ambient_light": "bounced", "image.width": SIDE, "image.height": SIDE}
    return load_scene(ROOT / "scenes" / "lighting" / "room.yaml", changes)


def _for_mitsuba(scene: Scene, mitsuba: Any) -> Any:
    camera, placed = scene.camera, mitsuba.ScalarTransform4f
    film = {"type": "hdrfilm", "width": SIDE, "height": SIDE, "rfilter": {"type": "box"}}
    parts: list[dict[str, Any]] = [
        {"type": "path", "max_depth": scene.render.max_depth + 2},
        {
            "type": "perspective",
            "fov": camera.fov,
            "to_world": placed().look_at(camera.position, camera.look_at, camera.up),
            "film": film,
            "sampler": {"type": "multijitter"},
        },
    ]
    for light in scene.lights or ():
        assert isinstance(light, PointLight)
        intensity = {"type": "rgb", "value": math.pi * light.intensity}
        parts.append({"type": "point", "position": light.position, "intensity": intensity})
    for obj in scene.objects:
        if isinstance(obj, Box):
            low, high = np.array(obj.min), np.array(obj.max)
            kind, own = "cube", translation((low + high) / 2) @ scaling((high - low) / 2)
        else:
            assert isinstance(obj, Sphere)
            kind, own = "sphere", translation(obj.center) @ scaling(obj.radius)
        kd = scene.resolve(obj.material).coefficients(find_model("lambert")).kd
        bsdf = {"type": "diffuse", "reflectance": {"type": "rgb", "value": list(kd)}}
        to_world = placed((matrix_of(obj.transform) @ own).tolist())
        parts.append({"type": kind, "to_world": to_world, "bsdf": bsdf})
    return mitsuba.load_dict({"type": "scene"} | {f"part{i}": p for i, p in enumerate(parts)})


def _mitsuba(variant: str, samples: int, seed: int = 0) -> tuple[Array, float]:
    import drjit
    import mitsuba

    mitsuba.set_variant(variant)
    drjit.set_thread_count(THREADS)
    scene = _for_mitsuba(room(), mitsuba)
    started = time.perf_counter()
    return np.array(mitsuba.render(scene, spp=samples, seed=seed)), time.perf_counter() - started


def _ours(samples: int) -> tuple[Array, float]:
    image = render(room(), samples=samples, threads=THREADS)
    return image.pixels.astype(float), image.stats["seconds"]["trace"]


def equal_error(repeats: str, share: str) -> dict[str, float]:
    """The times in which each reaches the error that Mitsuba has at `SAMPLES`."""
    reference, _ = _mitsuba("scalar_rgb", int(16 * SAMPLES * float(share)), seed=1)

    def error(pixels: Array) -> float:
        return float(np.sqrt(np.mean((pixels.clip(0, 1) - reference.clip(0, 1)) ** 2)))

    goal = error(_mitsuba("scalar_rgb", SAMPLES)[0])
    samples = next(n for n in range(8, 4 * SAMPLES, 4) if error(_ours(n)[0]) <= goal)
    runs = {"ours": lambda: _ours(samples), "scalar": lambda: _mitsuba("scalar_rgb", SAMPLES)}
    turns = [{name: run()[1] for name, run in runs.items()} for _ in range(int(repeats))]
    times = {name: statistics.median(turn[name] for turn in turns) for name in runs}
    return times | {"samples": samples, "their_samples": SAMPLES, "error": goal}


def llvm_seconds(repeats: str) -> float:
    """Its first run compiles, and is left out."""
    return statistics.median(
        [_mitsuba("llvm_ad_rgb", SAMPLES)[1] for _ in range(int(repeats) + 1)][1:]
    )


if __name__ == "__main__":
    pixels, _ = _mitsuba("scalar_rgb", REFERENCE_SAMPLES)
    np.save(sys.argv[1], pixels.reshape(SIDE // 8, 8, SIDE // 8, 8, 3).mean(axis=(1, 3)))
