"""Against the yardstick: a bare Phong tracer in C, on Embree's ray packets."""

import os
import re
import shlex
import shutil
import sys
from collections.abc import Iterator

from benchmarks.harness import THREADS, Bench, run
from benchmarks.rows import Row, summary

SCENES = ("balls", "rings", "teapot", "tetra", "tree", "knot")
# The targets for our speed over the yardstick's, at any vector width.
MEAN, WORST, ON_SMOOTH_MESHES = 2.0, 1.0, {"teapot": 1.4, "knot": 1.4}

# Embree picks its own kernels when it runs, so a compiler's flag does not reach it.
_AVX2_HEADER = """
#include <embree3/rtcore.h>
#ifdef __AVX512F__
#error "the yardstick is not held to AVX2"
#endif
#define rtcNewDevice(settings) rtcNewDevice(settings ",max_isa=avx2")
"""
_AVX2_GCC = """#!/bin/sh
for word; do
    shift
    [ "$word" = -march=native ] && word=-march=haswell
    set -- "$@" "$word"
done
exec {gcc} -include {header} "$@"
"""


def _held_to_avx2(bench: Bench) -> dict[str, str]:
    """An environment whose `gcc` builds the unchanged yardstick for AVX2."""
    (folder := bench.folder / "avx2").mkdir()
    (header := folder / "avx2.h").write_text(_AVX2_HEADER)
    paths = {"gcc": shutil.which("gcc"), "header": header}
    (gcc := folder / "gcc").write_text(
        _AVX2_GCC.format_map({name: shlex.quote(str(path)) for name, path in paths.items()})
    )
    gcc.chmod(0o755)
    return {"PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}


def yardstick(bench: Bench) -> Iterator[Row]:
    """Its own script takes the turns, and fails if the pictures disagree."""
    assert bench.yardstick is not None
    options = ("--side", bench.side, "--threads", THREADS, "--runs", 5 * bench.repeats)
    env = _held_to_avx2(bench) if bench.avx2 else None
    output = run(
        sys.executable, bench.yardstick / "yardstick.py", *options, *SCENES, env=env
    ).output
    ratios = {}
    for name in SCENES:
        line = rf"^{name} +Embree (\S+) s, ours (\S+) s ratio (\S+), (.*)"
        if not (found := re.search(line, output, re.MULTILINE)):
            raise RuntimeError(f"no time for {name} in this output:\n{output}")
        peer, ours, ratio, alike = found.groups()
        ratios[name] = float(ratio)
        detail = f"{ours} s against {peer} s; {alike}"
        target = ON_SMOOTH_MESHES.get(name, WORST)
        yield Row("Embree's packets", detail, ratios[name], target, scene=name)
    yield from summary("Embree's packets", ratios, MEAN, WORST)
