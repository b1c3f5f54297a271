"""How often `diagnose` is right about learners' pictures and planted mistakes, and its speed."""

import csv
import json
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import raytracer
from benchmarks import generated
from benchmarks.harness import RAYTRACE, THREADS, Bench, Figures, Version, ratio, run
from benchmarks.learner.cases import REAL_FORMS, case
from benchmarks.learner.picture import draw
from benchmarks.learner.scenes import Dice, scene
from benchmarks.rows import Row

SEED = 31  # nothing was tuned on it
# For each kind of picture: its row, how many, and the share that must get the right answer.
RATES = {
    "single": ("One mistake is named", 48, 0.9),
    "single, with a nuisance": ("One mistake is named, under a nuisance", 24, 0.9),
    "pair": ("Two mistakes are both named", 24, 2 / 3),
    "right": ("A right picture with a nuisance is called right", 14, 1),
    "unlisted": ("An unlisted mistake gets no false name", 22, 1),
    "from real code": ("A mistake from real code is named", len(REAL_FORMS), 0.9),
}
FEWER_MISTAKES = "a64febc"  # a release that only tried listed mistakes on the whole picture
RENDERS, SECONDS = 30, 5  # the time allowed is the larger


def learners(bench: Bench) -> Iterator[Row]:
    """`cases.tsv` gives each picture's scene, and the areas of its mistakes."""
    assert bench.learners
    lines = (bench.learners / "cases.tsv").read_text(encoding="utf-8").splitlines()
    labelled = [row for row in csv.DictReader(lines, delimiter="\t") if row["areas"] != "?"]
    tally: Counter[str] = Counter()
    for row in labelled[:2] if bench.smoke else labelled:
        source = bench.learners.parent / "courses" / row["scene"]
        with warnings.catch_warnings(action="ignore", category=raytracer.SceneWarning):
            found = raytracer.diagnose(source, bench.learners / row["picture"], threads=THREADS)
        tally[_outcome(found.to_dict(), set(row["areas"].split()))] += 1
    right = tally["right"] + tally["called wrong"]
    wrong = tally.total() - right

    def share(outcome: str, total: int) -> tuple[str, float]:
        return f"{tally[outcome]} of {total}", tally[outcome] / max(total, 1)

    yield Row("A learner's wrong picture gets a true cause", *share("true", wrong), 2 / 3)
    yield Row("A learner's wrong picture gets a false cause", *share("false", wrong), at_most=0)
    yield Row("A learner's wrong picture is called right", *share("called right", wrong), at_most=0)
    yield Row("A learner's right picture is called wrong", *share("called wrong", right), at_most=0)


def _outcome(found: dict[str, Any], label: set[str]) -> str:
    """A label is "right", or some areas, with "?" if there may be others."""
    if label == {"right"}:
        return "right" if found["right"] else "called wrong"
    if found["right"]:
        return "called right"
    named = {cause["area"] for cause in found["causes"]}
    if "?" not in label and named - label:
        return "false"
    return "true" if named & label else "no cause"


def diagnoses(bench: Bench) -> Iterator[Row]:
    for kind, (name, full, target) in RATES.items():
        count, good, misnamed = 1 if bench.smoke else full, 0, 0
        for planted in (case(kind, SEED, number) for number in range(count)):
            source = raytracer.Scene(**planted.scene)
            found = raytracer.diagnose(source, planted.picture(), threads=1)
            is_good = found.right if kind == "right" else planted.accepts(found.causes)
            good += is_good
            misnamed += not is_good and not set(found.causes) <= planted.true_names
        yield Row(name, f"{good} of {count}; {misnamed} with a wrong name", good / count, target)


def diagnosis_time(bench: Bench) -> Iterator[Row]:
    """Nothing accounts for these pictures, so the search runs until it gives up."""
    size = (64, 48) if bench.smoke else (640, 480)
    scenes = {
        "six objects": raytracer.Scene(**scene(Dice(SEED))),
        "10,000 spheres": generated.spheres(bench, 10_000, 2),
        "100,000 triangles": generated.mesh_scene(bench, 100_000, ".obj")[0],
    }
    for name, source in scenes.items():
        render = partial(raytracer.render, source, size=size, threads=THREADS)
        picture = np.asarray(render().to_pillow()) * 0.8
        diagnose = partial(
            raytracer.diagnose, source, picture.astype(np.uint8), size=size, threads=THREADS
        )
        once, taken = (
            min(_seconds(job) for _ in range(bench.repeats)) for job in (render, diagnose)
        )
        detail = f"{taken:.2f} s; the render takes {once:.2f} s"
        share = taken / max(RENDERS * once, SECONDS)
        yield Row(f"Time to diagnose {name}, over the time allowed", detail, share, at_most=1)


def large_diagnosis(bench: Bench) -> Iterator[Row]:
    """The whole command, on a 1024 × 768 picture, against a commit that knew fewer mistakes."""
    earlier = bench.version_at(FEWER_MISTAKES)
    keys = scene(Dice(SEED), *((64, 48) if bench.smoke else (1024, 768)))
    source, picture = bench.folder / "large.yaml", bench.folder / "large.png"
    source.write_text(json.dumps(keys), encoding="utf-8")

    def timed(version: Version) -> Figures:
        words = (*RAYTRACE, "diagnose", source, picture, "--threads", THREADS)
        return {"whole": run(*words, cwd=version.root, env=version.env, status=1).seconds}

    for name, bugs in {
        "one mistake": {"no fading"},
        "unlisted mistakes": {"dark outlines", "cosine squared"},
    }.items():
        draw(keys, frozenset(bugs)).save(picture)
        runs = {"now": partial(timed, bench.current), "then": partial(timed, earlier)}
        bench.medians(1, **runs)  # compiles
        measure = f"Our time over {FEWER_MISTAKES}'s: diagnosing 1024 × 768 pixels with {name}"
        yield Row(measure, *ratio(bench.medians(**runs), "now", "then", "whole"), at_most=2)


def _seconds(job: Callable[[], object]) -> float:
    started = time.perf_counter()
    job()
    return time.perf_counter() - started
