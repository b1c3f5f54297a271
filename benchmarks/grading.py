"""How often `grade` finds planted bugs, and the time and memory that it takes."""

import contextlib
import multiprocessing
import random
import shlex
import statistics
import tempfile
import time
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.harness import RAYTRACE, THREADS, Bench, run
from benchmarks.planted.program import COURSES, Bug, Tracer
from benchmarks.rows import Row

UCSD = COURSES["u"]
SEEDS, TRIPLES = 3, 12
THREE_BUGS = ("normal_by_matrix", "no_attenuation", "mirror_not_weighted")
# No id describes this bug and it spoils every stage, so the search for a cause is long.
UNLISTED_BUG = ("row_length_is_height",)
HALF_A_CORE = 0.5


class Case(NamedTuple):
    course: str
    bugs: Sequence[Bug] = ()
    seed: int = 0


def _graded(tracer: Tracer, cases: Sequence[Case]) -> list[dict[str, Any]]:
    """In other processes, to use both cores and to leave this one small."""
    with ProcessPoolExecutor(THREADS, multiprocessing.get_context("spawn")) as pool:
        jobs = [
            pool.submit(tracer.grade, course, [bug.name for bug in bugs], seed)
            for course, bugs, seed in cases
        ]
        return [job.result() for job in jobs]


def _share(name: str, outcomes: Iterable[bool], **target: Any) -> Row:
    counted = list(outcomes)
    return Row(name, f"{sum(counted)} of {len(counted)}", statistics.mean(counted), **target)


def right_program(bench: Bench) -> Iterator[Row]:
    seeds = range(1 if bench.smoke else SEEDS)
    cases = [Case(course, seed=seed) for course in COURSES.values() for seed in seeds]
    grades = _graded(Tracer.build(bench.folder), cases)
    yield _share("A right program passes an assignment", (x["right"] for x in grades), at_least=1)


def single_bugs(bench: Bench) -> Iterator[Row]:
    """Each bug is tried in the first course that it can affect."""
    tracer = Tracer.build(bench.folder)
    bugs = list(tracer.bugs().values())[: 2 if bench.smoke else None]
    grades = _graded(tracer, [Case(bug.courses[0], [bug]) for bug in bugs])
    found = [(bug, grade["problems"]) for bug, grade in zip(bugs, grades, strict=True)]
    placed = (bug.is_placed(problems) for bug, problems in found)
    named = (bug.is_named(problems) for bug, problems in found)
    misnamed = (any(x["id"] not in (None, *bug.ids) for x in problems) for bug, problems in found)
    yield _share("A bug fails a stage", (not grade["right"] for grade in grades), at_least=1)
    yield _share("A bug gets problems only in the right area", placed, at_least=0.9)
    yield _share("A bug gets its cause", named, at_least=0.7)
    yield _share("A bug gets a false cause", misnamed)


def triples(bugs: Iterable[Bug], count: int) -> Iterator[Case]:
    """The bugs of a case share no area, so that a problem can count for only one of them."""
    dice, choices = random.Random(0), [bug for bug in bugs if UCSD in bug.courses]
    while count:
        chosen = dice.sample(choices, 3)
        areas = [area for bug in chosen for area in bug.areas]
        if len(set(areas)) == len(areas):
            count -= 1
            yield Case(UCSD, chosen)


def three_bugs(bench: Bench) -> Iterator[Row]:
    tracer = Tracer.build(bench.folder)
    cases = list(triples(tracer.bugs().values(), 1 if bench.smoke else TRIPLES))
    pairs = zip(cases, _graded(tracer, cases), strict=True)
    found = (bug.is_found(grade["problems"]) for case, grade in pairs for bug in case.bugs)
    yield _share("A bug is found, among three at once", found, at_least=0.75)


def _grade_words(tracer: Tracer, course: str, bugs: Sequence[str]) -> tuple[str, ...]:
    return (*RAYTRACE, "grade", course, "--run", tracer.command(course, bugs))


def grading_time(bench: Bench) -> Iterator[Row]:
    """Of the whole command. The tracer's own few milliseconds a stage count as ours."""
    tracer = Tracer.build(bench.folder)

    def seconds(course: str, bugs: Sequence[str] = ()) -> float:
        words, cached = _grade_words(tracer, course, bugs), set(bench.current.cache.rglob("*"))
        taken = run(*words, cwd=bench.folder, status=1 if bugs else 0).seconds
        is_warm = set(bench.current.cache.rglob("*")) == cached
        return taken if is_warm else run(*words, cwd=bench.folder, status=1 if bugs else 0).seconds

    times = {course: seconds(course) for course in COURSES.values()}
    slowest = max(times, key=times.__getitem__)
    detail = f"{slowest}, the slowest of {len(times)} assignments"
    yield Row("Seconds to grade a right program", detail, times[slowest], at_most=3)
    for name, bugs in {"three bugs": THREE_BUGS, "an unlisted bug": UNLISTED_BUG}.items():
        yield Row(f"Seconds to grade a program with {name}", UCSD, seconds(UCSD, bugs), at_most=15)


def _cost(words: Sequence[Any], folder: Path, env: dict[str, str]) -> tuple[float, float]:
    """The peak megabytes and the CPU seconds of a command that fails, with all its processes."""
    import psutil

    ourselves, peak, earlier = psutil.Process(), 0, set()
    before, others = ourselves.cpu_times(), set(ourselves.children(recursive=True))
    with ThreadPoolExecutor(1) as pool:
        job = pool.submit(run, *words, cwd=folder, env=env, status=1)
        while not job.done():
            # A process that has only just started shows its parent's memory as its own.
            with contextlib.suppress(psutil.Error):  # and one may end at any time
                children = set(ourselves.children(recursive=True)) - others
                settled, earlier = children & earlier, children
                peak = max(peak, sum(child.memory_full_info().pss for child in settled))
            time.sleep(0.05)
    job.result()
    after = ourselves.cpu_times()
    used = (x.children_user + x.children_system for x in (after, before))
    return peak / 1e6, next(used) - next(used)


def cold_grading(bench: Bench) -> Iterator[Row]:
    """With no compiled code, as on Gradescope, and with bugs, whose diagnosis compiles more."""
    words = _grade_words(Tracer.build(bench.folder), UCSD, THREE_BUGS)
    empty = {"RAYTRACER_CACHE_DIR": tempfile.mkdtemp(dir=bench.folder)}
    megabytes, seconds = _cost(words, bench.folder, empty)
    yield Row("Peak MB of a cold run", f"{UCSD}, with three bugs", megabytes, at_most=768)
    minutes = seconds / HALF_A_CORE / 60
    yield Row(
        "Minutes of a cold run on half a core", f"{seconds:.0f} s of CPU", minutes, at_most=10
    )


def class_memory(bench: Bench) -> Iterator[Row]:
    """On a few stages, to be quick. One program in ten has a bug."""
    tracer = Tracer.build(bench.folder)
    stages = _graded(tracer, [Case(UCSD)])[0]["stages"][1::12]
    options = [f"--stage={stage['name']}" for stage in stages]

    def megabytes(count: int) -> float:
        root = Path(tempfile.mkdtemp(dir=bench.folder))
        folders = [root / f"learner-{number}" for number in range(count)]
        for number, folder in enumerate(folders):
            folder.mkdir()
            bug = "" if number % 10 else "left_handed_camera"
            script = f'exec {shlex.quote(str(tracer.path))} {UCSD} "$@" {bug}\n'
            (folder / "run.sh").write_text(script, encoding="utf-8")
        outputs = ("-o", "class.html", "--csv", "class.csv", "--json", "class.json")
        words = (*RAYTRACE, "grade", UCSD, *folders, "--run", "sh run.sh {scene} {output}")
        return _cost((*words, *options, *outputs), root, {})[0]

    megabytes(1)  # compiles
    few, many = (megabytes(count) for count in ((2, 4) if bench.smoke else (20, 200)))
    detail = f"{many:.0f} MB against {few:.0f} MB, on {len(stages)} stages"
    yield Row("Peak memory for 200 folders, over that for 20", detail, many / few, at_most=1.05)
