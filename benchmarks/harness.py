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
from pathlib import Path
from typing import Any, NamedTuple

THREADS = 2
RAYTRACE = (sys.executable, "-m", "raytracer")
Figures = Mapping[str, float]


class Finished(NamedTuple):
    seconds: float
    peak_bytes: int
    output: str


class Row(NamedTuple):
    measure: str
    detail: str
    value: float
    at_least: float | None = None
    at_most: float | None = None

    @property
    def met(self) -> bool:
        too_low = self.at_least is not None and not self.value >= self.at_least
        return not too_low and (self.at_most is None or self.value <= self.at_most)

    def __str__(self) -> str:
        ends = {"≥": self.at_least, "≤": self.at_most}
        target = " ".join(f"{sign} {end:g}" for sign, end in ends.items() if end is not None)
        result = f"{self.value:.3g}{'' if self.met else ' (missed)'}"
        return f"| {self.measure} | {self.detail} | {result} | {target} |"


@dataclass(frozen=True)
class Bench:
    folder: Path  # for generated scenes and pictures
    spd: Path | None
    repeats: int
    side: int  # of the SPD pictures

    def medians(self, **runs: Callable[[], Figures]) -> dict[str, Figures]:
        """The runs take turns, so that a slow spell of the machine falls on them all."""
        taken = [{name: run() for name, run in runs.items()} for _ in range(self.repeats)]
        return {
            name: {key: statistics.median(t[name][key] for t in taken) for key in taken[0][name]}
            for name in runs
        }

    def ours(
        self,
        scene: Path,
        *options: Any,
        output: str = "ours.ppm",
        env: Mapping[str, str] | None = None,
    ) -> Figures:
        stats = self.folder / "stats.json"
        words = (
            "render",
            scene,
            "-o",
            self.folder / output,
            "--stats",
            stats,
            "--threads",
            THREADS,
        )
        finished = run(*RAYTRACE, *words, *options, env=env)
        report = json.loads(stats.read_text())
        seconds = report["seconds"]
        return {
            "trace": seconds["trace"],
            "prepare": seconds["load"] + seconds["build"],
            "whole": finished.seconds,
            "memory": finished.peak_bytes,
            "eye": report["rays"]["eye"],
            "hits": report["rays"]["eye_hits"],
        }


def run(*words: Any, cwd: Path | None = None, env: Mapping[str, str] | None = None) -> Finished:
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
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = (
            time.perf_counter() - started,
            os.waitstatus_to_exitcode(status),
        )
        log.seek(0)
        output = log.read().decode(errors="replace")
    if process.returncode:
        raise RuntimeError(f"{words} failed:\n{output}")
    return Finished(seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024), output)


def script(name: str, *arguments: Any) -> Any:
    """Run a function of `benchmarks.scripts` in a process of its own, and return its result."""
    output = run(sys.executable, "-m", "benchmarks.scripts", name, *arguments).output
    return json.loads(output.splitlines()[-1])
