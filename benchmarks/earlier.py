"""Against an earlier commit of our own, taken from git, with its own cache and its own scenes.

These measures guard what the peers' scenes leave out: richer pictures, start-up, loading and
memory. Their targets are set against `RELEASE`.
"""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.generated import LARGEST, mesh_scene, spheres
from benchmarks.harness import Bench, Figures, Version, agreement, ratio
from benchmarks.rows import Row

RELEASE = "a64febc"
STILL_LIFE = Path(__file__).with_name("still-life.yaml")
NO_SLOWER = 1.05  # the most that a time may grow by, which leaves room for the clock's noise
NO_LARGER = 1.1  # the most that peak memory may grow by


def _both(
    bench: Bench, scene: Path, *options: Any, repeats: int | None = None, suffix: str = ".ppm"
) -> dict[str, Figures]:
    ours, peer = f"ours{suffix}", f"peer{suffix}"
    found = bench.medians(
        repeats,
        now=partial(bench.ours, scene, *options, output=ours),
        then=partial(bench.ours, scene, *options, output=peer, version=bench.earlier),
    )
    agreement(scene.name, bench.folder / ours, bench.folder / peer, "within_2", 0.99)
    return found


def _time(bench: Bench, name: str, found: dict[str, Figures], key: str, limit: float) -> Row:
    measure = f"Our time over {bench.against}'s: {name}"
    return Row(measure, *ratio(found, "now", "then", key), at_most=limit, on_page=False)


def _peak(bench: Bench, name: str, found: dict[str, Figures]) -> Row:
    measure = f"Our peak memory over {bench.against}'s: {name}"
    return Row(measure, *ratio(found, "now", "then", "memory"), at_most=NO_LARGER, on_page=False)


def pictures(bench: Bench) -> Iterator[Row]:
    for name, scene, target in (
        ("the showcase", bench.earlier.root / "scenes" / "showcase.yaml", 1.4),
        ("textures, an area light and glass", STILL_LIFE, 1 / NO_SLOWER),
    ):
        found = _both(bench, scene, *bench.shrunk)
        detail, share = ratio(found, "now", "then", "trace")
        measure = f"Our tracing speed over {bench.against}'s: {name}"
        yield Row(measure, detail, 1 / share, target, on_page=False)
        yield _peak(bench, name, found)


def startup(bench: Bench) -> Iterator[Row]:
    """The whole command on first.yaml, at its own size. The page shows only our own seconds."""
    first = (bench.earlier.root / "scenes" / "first.yaml", *bench.shrunk)
    warm = _both(bench, *first, repeats=3 * bench.repeats, suffix=".png")

    def first_run(version: Version) -> Figures:
        empty = version._replace(cache=Path(tempfile.mkdtemp(dir=bench.folder)))
        return bench.once(*first, output="first.png", version=empty)

    cold = bench.medians(
        now=partial(first_run, bench.current), then=partial(first_run, bench.earlier)
    )
    yield Row("Seconds for the first render", "with an empty cache", cold["now"]["whole"])
    tracing = f"{warm['now']['trace']:.2g} s of it is tracing"
    yield Row("Seconds for a warm render", tracing, warm["now"]["whole"])
    yield _time(bench, "the first render, with an empty cache", cold, "whole", 0.6)
    yield _time(bench, "a warm render of first.yaml", warm, "whole", 0.8)
    yield _peak(bench, "the largest process of the first render", cold)
    yield _peak(bench, "a warm render of first.yaml", warm)


def loading(bench: Bench) -> Iterator[Row]:
    found = _both(bench, spheres(bench, 100_000, 3), "--size", "128x128")
    yield _time(bench, "load + build of 100,000 spheres from YAML", found, "prepare", NO_SLOWER)
    yield _peak(bench, "100,000 spheres", found)


def memory(bench: Bench) -> Iterator[Row]:
    """One turn is enough, as other work on the machine does not move a peak."""
    _both(bench, mesh_scene(bench, 100_000, ".ply")[0], *bench.shrunk, repeats=1)  # compiles
    found = _both(bench, mesh_scene(bench, LARGEST, ".ply")[0], *bench.shrunk, repeats=1)
    yield _peak(bench, "10 M triangles", found)
