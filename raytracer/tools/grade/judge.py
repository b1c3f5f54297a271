"""Grades one program: runs every stage, finds the problems, and gives each stage its status."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path

import numpy as np
import PIL.Image

from raytracer.errors import SceneError, brief, suggest
from raytracer.metrics.difference import FULL
from raytracer.rendering.renderer import share_of
from raytracer.tools.diagnose.hypothesis_renderer import NO_MISTAKES, size_of
from raytracer.tools.grade.assignment import Assignment, Stage
from raytracer.tools.grade.attempts import Attempt, attempt_each, sentence
from raytracer.tools.grade.expected import OUR_TURN, Expected
from raytracer.tools.grade.outcomes import Problem, Run, StageResult, Status, Submission
from raytracer.tools.grade.problems import Entry, Findings
from raytracer.tools.grade.runner import Program
from raytracer.util.output_files import writing

_WITHOUT_CONVENTIONS = "whitted"  # its specification leaves nothing open
_CARRIED = "The expected picture here has the earlier mistake too, so that only this one shows."


class Grader:
    """Grades any number of programs, on any threads, and renders each expected picture once."""

    def __init__(self, assignment: Assignment, seed: int = 0, suffix: str = ".png") -> None:
        self.assignment, self.seed, self.suffix = assignment, seed, suffix
        self._expected: dict[tuple[str, int], Expected] = {}
        # malloc keeps what a thread frees for that thread, so a class is best judged on only one.
        self.judging_thread: Executor | None = None

    def stages(self, only: Iterable[str] | None = None) -> list[Stage]:
        """All the stages, or those that are named. A hidden one cannot be asked for."""
        visible = [stage.name for stage in self.assignment.stages if not stage.hidden]
        for name in (wanted := list(only or ())):
            if name not in visible:
                raise SceneError(
                    f"no stage {brief(name)} can be run alone; {suggest(name, visible)}"
                )
        return [stage for stage in self.assignment.stages if not wanted or stage.name in wanted]

    def grade(
        self,
        program: Program,
        only: Iterable[str] | None = None,
        keep: Path | None = None,
        progress: Callable[[float], None] = lambda done: None,
    ) -> Submission:
        """`keep` gets a folder for each stage that is not hidden, with its scene and pictures."""
        stages, attempts = self.stages(only), []
        for attempt in attempt_each(program, stages, self._expected_of, keep):
            attempts.append(attempt)
            progress(len(attempts) / (2 * len(stages)))
        if self.judging_thread:
            return self.judging_thread.submit(self._judge, attempts, keep, progress).result()
        return self._judge(attempts, keep, progress)

    def _judge(
        self, attempts: list[Attempt], keep: Path | None, progress: Callable[[float], None]
    ) -> Submission:
        with OUR_TURN:
            allows_conventions = self.assignment.course != _WITHOUT_CONVENTIONS
            findings = Findings(attempts, allows_conventions, share_of(progress, 1, 2))
            results = tuple(_result(attempt, findings) for attempt in attempts)
        if keep:
            _keep_expected(keep, results)
        problems = tuple(_problem(entry, attempts, findings) for entry in findings.entries)
        return Submission("", results, problems, tuple(_notes(attempts, findings)))

    def unrun(self, failed: Run, only: Iterable[str] | None = None) -> Submission:
        """The submission of a program that could not be built or started."""
        (first, *rest), says = self.stages(only), sentence(failed.failure)
        results = [replace(_outline(first, "failed"), says=says, output=failed.output, hint="")]
        results += [replace(_outline(x, "blocked"), says=says, blocked_by=first.name) for x in rest]
        problem = Problem(first.name, "output", None, says, spoils=tuple(x.name for x in rest))
        return Submission("", tuple(results), (problem,))

    def fingerprint(self, only: Iterable[str] | None = None) -> str:
        """Text that changes with the stages' scenes, points and words."""
        parts = [
            (_outline(stage, "passed"), stage.needs, self._expected_of(stage, 1).written)
            for stage in self.stages(only)
        ]
        return hashlib.sha256(repr((parts, self.assignment.time_limit)).encode()).hexdigest()

    def _expected_of(self, stage: Stage, scale: int) -> Expected:
        with OUR_TURN:
            if (key := (stage.name, scale)) not in self._expected:
                output = f"{stage.name}{self.suffix}"
                written = stage.written(self.assignment.course, self.seed, output, scale)
                self._expected[key] = Expected.of(written)
            return self._expected[key]


def _outline(stage: Stage, status: Status) -> StageResult:
    return StageResult(
        stage.name, stage.title, stage.area, stage.points, stage.hint, stage.hidden, status
    )


def _result(attempt: Attempt, findings: Findings) -> StageResult:
    shown, expected = findings.shown[attempt.stage.name], attempt.expected
    own = [entry for entry in shown if entry.attempt is attempt]
    blocker = None if own else _blocker(attempt, shown, findings)
    carried, comparison = own[0].carried if own else NO_MISTAKES, findings.comparisons.get(attempt)
    says = attempt.says or " ".join(_says(entry, attempt) for entry in own or shown)
    theirs = attempt.theirs
    return replace(
        _outline(attempt.stage, "passed" if not shown else "blocked" if blocker else "failed"),
        says=says,
        blocked_by=blocker,
        scene_text=expected.scene_text,
        output=attempt.run.output,
        expected=expected.stored(comparison.match(carried).ours if comparison else expected.levels),
        got=None if theirs is None else np.round(theirs).clip(0, FULL).astype(np.uint8),
    )


def _says(entry: Entry, attempt: Attempt) -> str:
    if entry.attempt is attempt:
        return entry.problem.says
    return f"It shows the same mistake as {entry.problem.stage}."


def _blocker(attempt: Attempt, shown: list[Entry], findings: Findings) -> str | None:
    """A stage that this one needs, and that shows one of its problems: if it can, their own."""
    sources = [entry.problem.stage for entry in shown]
    needed = [name for name in attempt.needs if set(shown) & set(findings.shown[name])]
    blockers = sources if attempt.fault == "not-run" else needed
    return min(blockers, key=lambda name: name not in sources, default=None)


def _problem(entry: Entry, attempts: Sequence[Attempt], findings: Findings) -> Problem:
    advice = " ".join(filter(None, (entry.problem.advice, _CARRIED * bool(size_of(entry.carried)))))
    others = (x.stage.name for x in attempts if x is not entry.attempt)
    spoils = tuple(name for name in others if entry in findings.shown[name])
    return replace(entry.problem, advice=advice, spoils=spoils)


def _notes(attempts: Sequence[Attempt], findings: Findings) -> Iterator[str]:
    if enlarged := [attempt for attempt in attempts if attempt.is_enlarged]:
        yield (
            f"The program failed on {len(enlarged)} of the small pictures, and drew them when they "
            "were made larger. Check what it assumes about the picture's size."
        )
    for cause in findings.conventions:
        yield f"Not counted as a mistake: {cause.variant.says}"


def _keep_expected(keep: Path, results: Iterable[StageResult]) -> None:
    """They are written only when the program has run for the last time."""
    for result in results:
        if not result.hidden and result.expected is not None:
            with writing(keep / result.name / "expected.png") as stream:
                PIL.Image.fromarray(result.expected).save(stream, "PNG")
