"""Threads, plug-ins, start-up, adaptive sampling and Dask: one way of ours against another."""

import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from benchmarks.harness import THREADS, Bench, Figures, Row, run, script

SCENES = Path(__file__).parents[1] / "scenes"
SHOWCASE = SCENES / "showcase.yaml"

_OWN_PHONG = """
from raytracer import dot, model, reflect

@model
def own_phong(n, l, v, m):
    return m.kd * dot(n, l), m.ks * max(dot(reflect(l, n), v), 0.0) ** m.shininess
"""
_NUMBA_ALONE = """
import numba

@numba.njit(cache=True)
def double(x):
    return 2 * x

double(1)
"""


def _ratio(found: dict[str, Figures], top: str, bottom: str, key: str) -> tuple[str, float]:
    a, b = found[top][key], found[bottom][key]
    return f"{a:.3f} s against {b:.3f} s", a / b


def threads(bench: Bench) -> Iterator[Row]:
    ours = partial(bench.ours, SHOWCASE, "--samples", 2)
    found = bench.medians(one=partial(ours, "--threads", 1), two=partial(ours, "--threads", 2))
    yield Row("One thread's trace time over two's", *_ratio(found, "one", "two", "trace"), 1.85)


def plugin(bench: Bench) -> Iterator[Row]:
    (model := bench.folder / "own_phong.py").write_text(_OWN_PHONG)
    pairs = 40 * bench.repeats
    ratio = script("model_cost", SCENES / "lighting" / "colored-lights.yaml", model, pairs)
    detail = f"the median ratio of {pairs} pairs of short renders"
    yield Row("A user's Phong over the built-in: trace", detail, ratio, at_most=1.05)


def startup(bench: Bench) -> Iterator[Row]:
    (baseline := bench.folder / "numba_alone.py").write_text(_NUMBA_ALONE)
    run(sys.executable, baseline)
    tiny = partial(bench.ours, SCENES / "first.yaml", "--size", "64x48", output="tiny.png")

    def cold() -> Figures:
        return tiny(env={"RAYTRACER_CACHE_DIR": tempfile.mkdtemp(dir=bench.folder)})

    found = bench.medians(
        warm=tiny, numba=lambda: {"whole": run(sys.executable, baseline).seconds}, cold=cold
    )
    yield Row(
        "A tiny scene, warm, over a bare Numba script",
        *_ratio(found, "warm", "numba", "whole"),
        at_most=1.5,
    )
    yield Row(
        "The first render over that warm one", *_ratio(found, "cold", "warm", "whole"), at_most=15
    )


def adaptive(bench: Bench) -> Iterator[Row]:
    for scene in (SHOWCASE, SCENES / "first.yaml"):
        ours = partial(bench.ours, scene, "--size", "640x360", "--samples", 16)
        found = bench.medians(
            fixed=partial(ours, output="fixed.ppm"), adaptive=partial(ours, "--adaptive")
        )
        error = script("likeness", bench.folder / "fixed.ppm", bench.folder / "ours.ppm")
        detail, ratio = _ratio(found, "fixed", "adaptive", "trace")
        detail += f"; RMSE {error['rmse']:.2f} of 255, {error['within_2']:.2%} within 2"
        yield Row(f"16 fixed samples over adaptive: {scene.stem}", detail, ratio)


def cluster(bench: Bench) -> Iterator[Row]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    address, dask = f"tcp://127.0.0.1:{port}", (sys.executable, "-m", "dask")
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    worker = (*dask, "worker", address, "--nthreads", "1", "--no-nanny", *local)
    with ExitStack() as stack:
        for words in [(*dask, "scheduler", "--port", str(port), *local), *[worker] * THREADS]:
            process = stack.enter_context(subprocess.Popen(words, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
        remote = partial(bench.ours, SHOWCASE, "--scheduler", address, "--threads", 1)
        remote()
        found = bench.medians(
            dask=remote, threads=partial(bench.ours, SHOWCASE, output="local.ppm")
        )
    if script("likeness", bench.folder / "local.ppm", bench.folder / "ours.ppm")["rmse"]:
        raise RuntimeError("the cluster's picture is not the local one")
    yield Row(
        "Two Dask workers over two threads: whole process",
        *_ratio(found, "dask", "threads", "whole"),
    )
