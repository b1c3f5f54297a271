"""Tiny pictures, to hold another system's Python to this one's. `.ci/agree` runs it."""

import functools
import sys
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


def draw(output: str, run: str) -> None:
    pictures = under(all_models().values())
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
