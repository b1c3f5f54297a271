"""How time and memory grow with a scene and with its picture."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks import generated
from benchmarks.generated import LARGE, LARGEST, mesh_scene, scene_file
from benchmarks.harness import Bench, Figures, ratio
from benchmarks.rows import Row


def _more_objects(bench: Bench, name: str, small: Path, large: Path, repeats: int) -> Iterator[Row]:
    found = bench.medians(
        repeats,
        small=partial(bench.ours, small, *bench.shrunk),
        large=partial(bench.ours, large, *bench.shrunk),
    )
    for key, label, limit in (
        ("prepare", "load + build", 13),
        ("memory", "memory", 11),
        ("trace", "trace", 2),
    ):
        yield _tenfold(f"Ten times the {name}: {label}", found, key, limit)


def spheres(bench: Bench) -> Iterator[Row]:
    """These traces are short, so they take twice the turns."""
    for total, power in (("volume", 3), ("area", 2)):
        small, large = (generated.spheres(bench, count, power) for count in (10**4, 10**5))
        name = f"spheres (from 10,000), of the same {total}"
        yield from _more_objects(bench, name, small, large, 2 * bench.repeats)


def triangles(bench: Bench) -> Iterator[Row]:
    small, large = (mesh_scene(bench, count, ".ply")[0] for count in (10**6, LARGEST))
    yield from _more_objects(bench, "triangles (1 M to 10 M)", small, large, bench.repeats)
    empty = bench.ours(scene_file(bench, "empty", ""), "--size", "64x64")["memory"]
    for suffix in (".obj", ".ply"):
        extra = bench.ours(mesh_scene(bench, LARGE, suffix)[0], "--size", "64x64")["memory"] - empty
        yield Row(
            f"Peak bytes for each triangle: {suffix[1:].upper()}",
            f"{extra / 1e6:.0f} MB above an empty scene",
            extra / bench.count(LARGE),
            at_most=400,
        )


def _tenfold(measure: str, found: dict[str, Figures], key: str, limit: float) -> Row:
    return Row(measure, *ratio(found, "large", "small", key), at_most=limit)


def pixels(bench: Bench) -> Iterator[Row]:
    scene, _ = mesh_scene(bench, 100_000, ".ply")
    small, large = (100, 316) if bench.smoke else (1000, 3162)
    found = bench.medians(
        small=partial(bench.ours, scene, "--size", f"{small}x{small}"),
        large=partial(bench.ours, scene, "--size", f"{large}x{large}"),
    )
    yield _tenfold("Ten times the pixels: trace", found, "trace", 10.5)
    per_pixel = (found["large"]["memory"] - found["small"]["memory"]) / (large**2 - small**2)
    yield Row(
        "Peak bytes for each pixel",
        "the image is 12 as light, and 3 as bytes",
        per_pixel,
        at_most=16,
    )
    found = bench.medians(
        small=partial(bench.ours, scene, "--samples", 2, *bench.shrunk),
        large=partial(bench.ours, scene, "--samples", 20, *bench.shrunk),
    )
    yield _tenfold("Ten times the samples: trace", found, "trace", 10.5)
    yield _tenfold("Ten times the samples: memory", found, "memory", 1.02)
