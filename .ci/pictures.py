"""Tiny pictures, to hold another system's Python to this one's. `.ci/agree` runs it."""

import functools
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

import numpy as np

import raytracer
from raytracer.lighting.plugins.loader import models_for
from raytracer.lighting.registry import all_models

ROOT = Path(__file__).parents[1]
SCENES = (
    ROOT / "tests" / "released" / "7606c6b" / "scenes"
)  # they need no sky or bumps, so compile quickly
VELVET = ROOT / "scenes" / "tutorial" / "velvet.py"
NAMES = ("showcase", "lighting/spot", "features/textures")


@functools.cache
def loaded() -> dict[str, raytracer.Scene]:
    size = {"image.width": 48, "image.height": 27}
    return {name: raytracer.load_scene(SCENES / f"{name}.yaml", size) for name in NAMES}


def under(models: Iterable[raytracer.Model]) -> dict[str, np.ndarray]:
    return {
        f"{name} under {model.name}": raytracer.render(scene, model=model, samples=2).pixels
        for name, scene in loaded().items()
        for model in models
    }


def lit_by_surroundings() -> dict[str, np.ndarray]:
    """A sunny sky, two lamps, a blurred mirror and frosted glass that absorbs."""
    texels = np.full((8, 16, 3), 0.25, np.float32)
    texels[2, 11] = 200
    glass = {"color": 0, "transparency": 1, "ior": 1.5, "blur": 0.2, "absorption": (1, 0.5, 0)}
    lamp = {"emission": 9}
    objects = [
        {"type": "plane", "material": {"model": "cook-torrance"}},
        {"type": "sphere", "center": (-1, 1, 0), "material": {"reflectivity": 0.8, "blur": 0.3}},
        {"type": "sphere", "center": (1.2, 1, 0), "material": glass},
        {"type": "sphere", "center": (0, 3, 1), "radius": 0.3, "material": lamp},
        {"type": "box", "min": (2, 0, 1), "max": (2.5, 0.5, 1.5), "material": lamp},
    ]
    with tempfile.TemporaryDirectory() as folder:
        np.save(sky := Path(folder) / "sky.npy", texels)
        scene = functools.partial(
            raytracer.Scene,
            camera={"position": (0, 2, 6), "look_at": (0, 1, 0)},
            background={"type": "image", "file": sky},
            lights=[{"type": "sky"}, {"type": "emission"}],
            objects=objects,
        )
        return {
            f"surroundings, {mode}": raytracer.render(
                scene(render={"ambient_light": mode}), size=(48, 27), samples=2
            ).pixels
            for mode in ("constant", "bounced")
        }


def draw(output: str, run: str) -> None:
    pictures = under(all_models().values()) | lit_by_surroundings()
    # A plug-in is compiled in every run, so it comes after the check.
    if run != "any" and ("numba" in sys.modules) != (run == "cold"):
        sys.exit(f"This was not a {run} run.")
    np.savez(output, **pictures, **under(models_for(str(VELVET))))


def compare(native: str, cold: str, warm: str) -> None:
    wanted, first, second = (dict(np.load(path)) for path in (native, cold, warm))
    faults = [
        f"{name}, {run}: {(found[name] != pixels).any(axis=2).mean():.1%} of the pixels differ, "
        f"by up to {np.abs(found[name] - pixels).max():.3g}"
        for run, found in (("cold", first), ("warm", second))
        for name, pixels in wanted.items()
        if not np.array_equal(found[name], pixels)
    ]
    if faults:
        sys.exit("\n".join(faults))
    print(f"All {len(wanted)} pictures equal the native ones to the bit, cold and warm.")


if __name__ == "__main__":
    {"draw": draw, "compare": compare}[sys.argv[1]](*sys.argv[2:])
