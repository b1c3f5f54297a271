"""How often `diff --noisy` is right about Mitsuba's pictures, and how long it takes."""

import itertools
import time
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

import raytracer
from benchmarks.harness import Bench
from benchmarks.noisy_scenes import CHANGES, SCENES, render
from benchmarks.rows import Row
from raytracer.core.color import to_bytes

SEEDS = range(1000, 1021)  # nothing was tuned on them; 21 pictures make 210 pairs
CHANGED_SEED, GOLDEN_SEED, GOLDEN_SAMPLES = 2000, 3000, 512
FILTERS = ("gaussian", "box")
Light = NDArray[np.float32]


def _verdicts(pairs: Iterable[tuple[Light, Light]]) -> list[bool]:
    """Whether each pair differs, as floats and again as sRGB bytes."""
    return [
        raytracer.diff(*pictures, noisy=True).differs
        for pair in pairs
        for pictures in (pair, [to_bytes(light, "srgb") for light in pair])
    ]


def _share(name: str, verdicts: list[bool], **target: Any) -> Row:
    return Row(name, f"{sum(verdicts)} of {len(verdicts)}", sum(verdicts) / len(verdicts), **target)


def noisy_verdicts(bench: Bench) -> Iterator[Row]:
    seeds = SEEDS[:2] if bench.smoke else SEEDS
    for scene in SCENES:
        pools = {name: [render(scene, seed, "", name) for seed in seeds] for name in FILTERS}
        for name, pool in pools.items():
            alarms = _verdicts(itertools.combinations(pool, 2))
            yield _share(f"False alarms: {scene}, {name} filter", alarms, at_most=0.01)
        if bench.smoke:
            return
        golden = render(scene, GOLDEN_SEED, samples=GOLDEN_SAMPLES)
        alarms = _verdicts((golden, picture) for picture in pools["gaussian"])
        yield _share(f"False alarms: {scene}, a golden of 512 samples", alarms, at_most=0.01)
        for number, (change, words) in enumerate(CHANGES.items()):
            caught = []
            for name, pool in pools.items():
                changed = render(scene, CHANGED_SEED + number, change, name)
                caught += _verdicts((picture, changed) for picture in pool)
            yield _share(f"Caught: {scene}, {words}", caught, at_least=0.95)


def noisy_time(bench: Bench) -> Iterator[Row]:
    """Of `raytracer.diff` and its text, on two PNG files, without Python's start."""
    height, width = (54, 96) if bench.smoke else (1080, 1920)
    random = np.random.default_rng(0)
    light = np.linspace(0.05, 0.6, width)[:, None] * [1, 0.8, 0.6]
    paths = [bench.folder / f"noisy-{number}.png" for number in range(3)]
    for path, gain in zip(paths, (1, 1, 1.05), strict=True):
        noisy = gain * light * random.gamma(50, 1 / 50, (height, width, 1))
        Image.fromarray(to_bytes(noisy.astype(np.float32), "srgb")).save(path)

    def seconds(actual: Any, noisy: bool) -> float:
        started = time.process_time()
        str(raytracer.diff(paths[0], actual, noisy=noisy))
        return time.process_time() - started

    for name, actual in (("passes", paths[1]), ("fails", paths[2])):
        runs = (partial(seconds, actual, noisy) for noisy in (True, False))
        taken, plain = (min(run() for _ in range(bench.repeats + 1)) for run in runs)
        measure = f"Time over a plain `diff`'s: 1920 × 1080, a pair that {name}"
        yield Row(measure, f"{taken:.2f} s against {plain:.2f} s of CPU", taken / plain, at_most=2)
