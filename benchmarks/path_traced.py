"""Our noise and our means against Mitsuba's path tracer. It runs in a process of its own.

`python -m benchmarks.path_traced NAME...` writes Mitsuba's means of 8 × 8 pixels, which tests read.
"""

import math
import statistics
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.harness import ROOT, THREADS
from benchmarks.path_traced_scenes import scenes
from benchmarks.to_mitsuba import to_mitsuba
from raytracer import Scene, render
from raytracer.geometry.affine import Array

SIDE, REFERENCE_SAMPLES = 128, 1024
MEANS = ROOT / "tests" / "tracing" / "mitsuba-means"  # `import mitsuba` must not find this folder
BLOCK, BLOCKS, MEANS_SAMPLES = 8, 6, 2048


def _mitsuba(
    scene: Scene, samples: int, variant: str = "scalar_rgb", seed: int = 0, side: int = SIDE
) -> tuple[Array, float]:
    import drjit
    import mitsuba

    mitsuba.set_variant(variant)
    drjit.set_thread_count(THREADS)
    theirs = to_mitsuba(scene, side, mitsuba)
    started = time.perf_counter()
    return np.array(mitsuba.render(theirs, spp=samples, seed=seed)), time.perf_counter() - started


def _ours(scene: Scene, samples: int) -> tuple[Array, float]:
    image = render(scene, size=(SIDE, SIDE), samples=samples, threads=THREADS)
    return image.pixels.astype(float), image.stats["seconds"]["trace"]


def equal_error(name: str, their_samples: str, repeats: str, share: str) -> dict[str, float]:
    """The times in which each reaches Mitsuba's error at `their_samples`, and our error there."""
    with tempfile.TemporaryDirectory() as folder:
        scene, theirs = scenes(Path(folder))[name], int(their_samples)
        side = math.ceil(math.sqrt(REFERENCE_SAMPLES * float(share)))  # of the sampler's grid
        reference, _ = _mitsuba(scene, side**2, seed=1)

        def error(pixels: Array) -> float:
            return float(np.sqrt(np.mean((pixels.clip(0, 1) - reference.clip(0, 1)) ** 2)))

        goal, step = error(_mitsuba(scene, theirs)[0]), theirs // 16
        ours = next(n for n in range(step, 4 * theirs, step) if error(_ours(scene, n)[0]) <= goal)
        turns = [(_ours(scene, ours)[1], _mitsuba(scene, theirs)[1]) for _ in range(int(repeats))]
        our_time, their_time = map(statistics.median, zip(*turns, strict=True))
        errors = {"their_error": goal, "our_error": error(_ours(scene, theirs)[0])}
    return {"ours": our_time, "scalar": their_time, "samples": ours} | errors


def llvm_seconds(name: str, samples: str, repeats: str) -> float:
    """Its first run compiles, and is left out."""
    with tempfile.TemporaryDirectory() as folder:
        scene = scenes(Path(folder))[name]
        runs = [_mitsuba(scene, int(samples), "llvm_ad_rgb")[1] for _ in range(int(repeats) + 1)]
    return statistics.median(runs[1:])


def write_means(name: str) -> None:
    blocks = 16 if name == "point-lamp" else BLOCKS
    with tempfile.TemporaryDirectory() as folder:
        pixels, _ = _mitsuba(scenes(Path(folder))[name], MEANS_SAMPLES, side=blocks * BLOCK)
    np.save(MEANS / name, pixels.reshape(blocks, BLOCK, blocks, BLOCK, 3).mean(axis=(1, 3)))


if __name__ == "__main__":
    for wanted in sys.argv[1:]:
        write_means(wanted)
