"""Against Mitsuba, at reading a large mesh and building its tree, and at path tracing."""

import contextlib
from collections.abc import Iterator
from functools import partial

from benchmarks.generated import LARGE, mesh_scene
from benchmarks.harness import Bench, ratio, script
from benchmarks.rows import Row


def mitsuba(bench: Bench) -> Iterator[Row]:
    for suffix in (".obj", ".ply"):
        scene, mesh = mesh_scene(bench, LARGE, suffix)
        found = bench.medians(
            ours=partial(bench.ours, scene, "--size", "64x64"),
            peer=partial(script, "mitsuba_load", mesh),
        )
        yield Row(
            f"Our load + build time over Mitsuba's: 1.3 M triangles, {suffix[1:].upper()}",
            *ratio(found, "ours", "peer", "prepare"),
            at_most=2,
        )


def bounced(bench: Bench) -> Iterator[Row]:
    found = script("equal_error", "point-lamp", 64, bench.repeats, bench.count(100) / 100)
    with contextlib.suppress(RuntimeError):  # without a recent LLVM, that variant aborts
        found["llvm"] = script("llvm_seconds", "point-lamp", 64, bench.repeats)
    samples = f"{found['samples']} samples against 64"
    for variant, name, target in (("scalar", "scalar_rgb", 1 / 3), ("llvm", "llvm_ad_rgb", None)):
        if variant in found:
            yield Row(
                f"Our time over Mitsuba's {name}, for equal error in a room of bounced light",
                f"{found['ours']:.3g} s against {found[variant]:.3g} s; {samples}",
                found["ours"] / found[variant],
                at_most=target,
            )


def surroundings(bench: Bench) -> Iterator[Row]:
    """This takes about 90 s, mostly for Mitsuba's references, so fewer repeats save little."""
    for name, place in (
        ("sun", "under a sunny sky"),
        ("sun-bounced", "under a sunny sky, bounced"),
        ("ball-lamp", "in a room with a small ball lamp"),
        ("quad-lamp", "in a room with a small square lamp"),
    ):
        found = script("equal_error", name, 16, 3 * bench.repeats, bench.count(100) / 100)
        yield Row(
            f"Our error over Mitsuba's at 16 samples, {place}",
            f"RMSE {found['our_error']:.3g} against {found['their_error']:.3g}",
            found["our_error"] / found["their_error"],
            at_most=1.25,
        )
        yield Row(
            f"Our time over Mitsuba's scalar_rgb, for equal error {place}",
            f"{found['ours']:.3g} s against {found['scalar']:.3g} s; "
            f"{found['samples']} samples against 16",
            found["ours"] / found["scalar"],
            at_most=1 / 3,
        )
