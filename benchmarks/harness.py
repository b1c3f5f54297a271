"""Runs programs in turn, and reports medians as ratios."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).parents[1]
THREADS = 2
RAYTRACE = (sys.executable, "-m", "raytracer")
Figures = Mapping[str, float]


class Finished(NamedTuple):
    seconds: float
    peak_bytes: int
    output: str


class Version(NamedTuple):
    """A copy of our source, with its own cache of compiled code."""

    root: Path
    cache: Path

    @property
    def env(self) -> dict[str, str]:
        own = dict.fromkeys(("RAYTRACER_CACHE_DIR", "RAYTRACER_STATE_DIR"), str(self.cache))
        return own | {"PYTHONPATH": str(self.root)}


@dataclass(frozen=True)
class Bench:
    folder: Path  # for generated scenes and pictures
    spd: Path | None
    yardstick: Path | None
    learners: Path | None
    against: str  # a commit
    repeats: int
    avx2: bool
    smoke: bool

    @property
    def side(self) -> int:
        """Of the pictures that peers render too. Any smaller, and their aliasing disagrees."""
        return 640 if self.smoke else 1024

    @property
    def shrunk(self) -> tuple[str, ...]:
        """Options for a scene that is otherwise rendered at its own size."""
        return ("--size", "96x54") if self.smoke else ()

    def count(self, full: int) -> int:
        return full // 100 if self.smoke else full

    @property
    def current(self) -> Version:
        return Version(ROOT, self.folder / "cache")

    @cached_property
    def setup(self) -> dict[str, str]:
        """The fields of `results.Taken` that say what runs, and on which machine."""
        return script("setup")

    @cached_property
    def earlier(self) -> Version:
        return self.version_at(self.against)

    def version_at(self, commit: str) -> Version:
        folder = Path(tempfile.mkdtemp(dir=self.folder))
        archive, root = folder / "source.tar", folder / "source"
        run("git", "archive", "-o", archive, commit, "raytracer", "scenes", cwd=ROOT)
        root.mkdir()
        run("tar", "-xf", archive, cwd=root)
        return Version(root, folder / "cache")

    def medians(
        self, repeats: int | None = None, /, **runs: Callable[[], Figures]
    ) -> dict[str, Figures]:
        """The runs take turns, so that a slow spell of the machine falls on them all."""
        turns = range(repeats or self.repeats)
        taken = [{name: run() for name, run in runs.items()} for _ in turns]
        return {
            name: {key: statistics.median(t[name][key] for t in taken) for key in taken[0][name]}
            for name in runs
        }

    def ours(
        self, scene: Path, *options: Any, output: str = "ours.ppm", version: Version | None = None
    ) -> Figures:
        """A warm render: one that had to compile something is taken again."""
        version = version or self.current
        render = partial(self.once, scene, *options, output=output, version=version)
        cached = set(version.cache.rglob("*"))
        figures = render()
        return figures if set(version.cache.rglob("*")) == cached else render()

    def once(self, scene: Path, *options: Any, output: str, version: Version) -> Figures:
        stats = self.folder / "stats.json"
        words = (scene, "-o", self.folder / output, "--stats", stats, "--threads", THREADS)
        finished = run(*RAYTRACE, "render", *words, *options, cwd=version.root, env=version.env)
        seconds = json.loads(stats.read_text())["seconds"]
        return {
            "trace": seconds["trace"],
            "prepare": seconds["load"] + seconds["build"],
            "whole": finished.seconds,
            "memory": finished.peak_bytes,
        }


def ratio(found: dict[str, Figures], top: str, bottom: str, key: str) -> tuple[str, float]:
    """The two figures in words, and the first over the second."""
    a, b = found[top][key], found[bottom][key]
    if key == "memory":
        return f"{a / 1e6:.0f} MB against {b / 1e6:.0f} MB", a / b
    return f"{a:.3g} s against {b:.3g} s", a / b


def agreement(name: str, first: Path, second: Path, measure: str, least: float) -> str:
    value = script("likeness", first, second)[measure]
    if not value >= least:  # a blank picture's correlation is NaN
        raise RuntimeError(f"the pictures of {name} disagree: {measure} is {value:.3f}")
    return f"{value:.3f}"


def run(
    *words: Any, cwd: Path | None = None, env: Mapping[str, str] | None = None, status: int = 0
) -> Finished:
    """A child's peak memory starts from its parent's, so this process must itself stay small."""
    with tempfile.TemporaryFile() as log:
        started = time.perf_counter()
        process = subprocess.Popen(
            list(map(str, words)),
            stdout=log,
            stderr=log,
            cwd=cwd,
            env={**os.environ, **(env or {})},
        )
        _, ended, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = (
            time.perf_counter() - started,
            os.waitstatus_to_exitcode(ended),
        )
        log.seek(0)
        output = log.read().decode(errors="replace")
    if process.returncode != status:
        raise RuntimeError(f"{words} failed:\n{output}")
    return Finished(seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024), output)


def script(name: str, *arguments: Any) -> Any:
    """Run a function of `benchmarks.scripts` in a process of its own, and return its result."""
    output = run(sys.executable, "-m", "benchmarks.scripts", name, *arguments).output
    return json.loads(output.splitlines()[-1])
