"""Counts over a class, taken in one pass that keeps no submission."""

import statistics
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from raytracer.tools.grade.outcomes import Problem, StageResult, Submission


class Folder(NamedTuple):
    name: str
    score: float
    max_score: float
    right: bool
    first: str  # the first thing to fix


@dataclass
class StageTally:
    stage: StageResult  # for its title, scene and expected image
    failed: list[int] = field(default_factory=list)  # indices of folders
    blocked: list[int] = field(default_factory=list)


class MistakeTally(NamedTuple):
    example: Problem
    folders: list[int]


class Tally:
    def __init__(self, submissions: Iterable[Submission]) -> None:
        self.folders: list[Folder] = []
        self.stages: dict[str, StageTally] = {}
        self._mistakes: dict[str, MistakeTally] = {}
        self._forms: dict[str, dict[str, list[int]]] = {}
        for submission in submissions:
            self._add(submission)

    def _add(self, submission: Submission) -> None:
        index = len(self.folders)
        first = submission.problems[0] if submission.problems else None
        totals = submission.score, submission.max_score, submission.right
        says = f"{first.stage}: {first.says}" if first else ""
        self.folders.append(Folder(submission.name, *totals, says))
        for stage in submission.stages:
            tally = self.stages.setdefault(stage.name, StageTally(replace(stage, got=None)))
            # A failed stage's expected image may show that program's earlier mistake, or be absent.
            if tally.stage.expected is None or stage.status == "passed":
                tally.stage = replace(stage, got=None)
            if stage.status != "passed":
                (tally.failed if stage.status == "failed" else tally.blocked).append(index)
        for id, problem in {x.id: x for x in submission.problems if x.id}.items():
            self._mistakes.setdefault(id, MistakeTally(problem, [])).folders.append(index)
        for id, says in dict.fromkeys((x.id, x.says) for x in submission.problems if x.id):
            self._forms.setdefault(id, {}).setdefault(says, []).append(index)

    def forms(self, id: str) -> list[tuple[str, list[int]]]:
        """Each sentence that a mistake is reported with, and its folders, the commonest first."""
        return sorted(self._forms[id].items(), key=lambda form: -len(form[1]))

    @property
    def mistakes(self) -> list[MistakeTally]:
        """Those whose cause is known, the commonest first."""
        return sorted(self._mistakes.values(), key=lambda mistake: -len(mistake.folders))

    @property
    def failed_stages(self) -> list[StageTally]:
        """Those that any folder fails, the most often failed first."""
        failed = (tally for tally in self.stages.values() if tally.failed)
        return sorted(failed, key=lambda tally: (-len(tally.failed), -len(tally.blocked)))

    @property
    def median_score(self) -> float:
        return statistics.median([folder.score for folder in self.folders] or [0])
