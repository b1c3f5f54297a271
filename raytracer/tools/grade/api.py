"""`raytracer.grade`, and its result."""

import math
import os
import re
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from raytracer.errors import Place, SceneError, brief
from raytracer.reports.result import Result, check_format, path_of
from raytracer.tools.grade import exports, page
from raytracer.tools.grade.assignment import load_assignment
from raytracer.tools.grade.classroom import grade_folders
from raytracer.tools.grade.command import CannotStart
from raytracer.tools.grade.judge import Grader
from raytracer.tools.grade.outcomes import Run, Submission
from raytracer.tools.grade.runner import Program
from raytracer.tools.grade.text import as_text
from raytracer.util.output_files import display_path
from raytracer.util.shell import command_line

PathLike = str | os.PathLike[str]
Progress = Callable[[float], None]
FORMATS = (".html", ".htm", ".csv", ".xml")
KEPT = "renders/grade"  # where a problem's command keeps its files


@dataclass(frozen=True, eq=False, repr=False)
class Grade(Result):
    """The stages that a program passes, and its problems; or those of each of a class's."""

    _title: str
    _submissions: Sequence[Submission]
    _is_class: bool

    @property
    def right(self) -> bool:
        """Whether every stage passes, in every folder."""
        return all(submission.right for submission in self._submissions)

    @property
    def score(self) -> float:
        """The points of the stages that pass. For a class, this is the mean."""
        return sum(submission.score for submission in self._submissions) / len(self._submissions)

    @property
    def max_score(self) -> float:
        return self._submissions[0].max_score

    @property
    def causes(self) -> tuple[str, ...]:
        """The ids of the mistakes that were named, in any of the folders."""
        ids = (problem.id for each in self._submissions for problem in each.problems)
        return tuple(dict.fromkeys(filter(None, ids)))

    def save(self, path: PathLike) -> None:
        """Write an .html report, a .csv table, or JUnit's .xml."""
        check_format(path := path_of(path), FORMATS)
        if write := {".csv": exports.write_csv, ".xml": exports.write_junit}.get(
            path.suffix.lower()
        ):
            write(path, self._submissions)
        else:
            page.write_report(path, self._title, self._submissions)

    def _data(self) -> dict[str, Any]:
        return exports.to_json(self._submissions, self._is_class)

    def _text(self) -> str:
        return as_text(self._submissions)


def grade(
    assignment: PathLike,
    *folders: PathLike,
    run: str,
    build: str | None = None,
    seed: int = 0,
    stages: Iterable[str] = (),
    keep: PathLike | None = None,
    time_limit: float | None = None,
    suffix: str = ".png",
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Grade:
    """Run a ray tracer on an assignment's stages, and find what to fix. This is no sandbox.

    assignment: the name of one that is built in, or a YAML file.
    folders: one for each program of a class. With none, the program is in the working folder.
    run: the command, in which `{scene}` and `{output}` become paths.
    build: a command to run first, in each folder.
    seed: varies the stages' numbers.
    stages: the names of the only stages to run.
    keep: a folder for the scenes and pictures of the stages that are not hidden.
    time_limit: the seconds for one stage; by default, the assignment's.
    suffix: that of `{output}`.
    jobs: how many folders to grade at once; by default, one for each core.
    progress: is called with the fraction that is done, from 0 to 1, and may raise to cancel.
    """
    only = (stages,) if isinstance(stages, str) else tuple(stages)
    kept = None if keep is None else path_of(keep)
    request = Request(str(path_of(assignment)), run, build, seed, only, kept, time_limit, suffix)
    return request.grade([path_of(x) for x in folders], jobs, progress or (lambda done: None))


@dataclass(frozen=True)
class Request:
    """What is asked of each program."""

    assignment: str
    run: str
    build: str | None = None
    seed: int = 0
    stages: tuple[str, ...] = ()
    keep: Path | None = None
    time_limit: float | None = None
    suffix: str = ".png"

    def __post_init__(self) -> None:
        if not isinstance(self.run, str) or not isinstance(self.build, str | None):
            raise SceneError('give a command as one string, as in "./raytracer {scene} {output}"')
        if not isinstance(self.seed, int) or self.seed < 0:
            raise SceneError(f"the seed must be a whole number from 0, not {brief(self.seed)}")
        limit = 1 if self.time_limit is None else self.time_limit
        if not isinstance(limit, int | float) or not 0 < limit < math.inf:
            raise SceneError(f"the time limit must be some seconds above 0, not {brief(limit)}")
        if not re.fullmatch(r"\.[A-Za-z0-9]{1,8}", str(self.suffix)):
            raise SceneError(f"expected a suffix such as .png or .ppm, not {brief(self.suffix)}")

    def grade(self, folders: Sequence[Path], jobs: int | None, progress: Progress) -> Grade:
        grader = Grader(load_assignment(self.assignment), self.seed, self.suffix)
        grader.stages(self.stages)  # a wrong name is refused before anything is built
        if folders:
            with ThreadPoolExecutor(1) as grader.judging_thread:
                submissions = self._grade_class(grader, folders, jobs, progress)
        else:
            submissions = [self._grade_one(grader, None, self.keep, progress)]
        return Grade(grader.assignment.name, submissions, bool(folders))

    def _program(self, grader: Grader, folder: Path) -> Program:
        limit = self.time_limit or grader.assignment.time_limit
        return Program(self.run, folder, limit, self.suffix)

    def _grade_one(
        self, grader: Grader, folder: Path | None, keep: Path | None, progress: Progress
    ) -> Submission:
        with self._program(grader, folder or Path()) as program:
            if self.build and (built := program.build(self.build)).failure:
                return grader.unrun(built, self.stages)
            submission = grader.grade(program, self.stages, keep, progress)
        hidden = {stage.name for stage in submission.stages if stage.hidden}
        problems = (
            x if x.stage in hidden else replace(x, command=self._rerun(folder, x.stage))
            for x in submission.problems
        )
        return replace(submission, problems=tuple(problems))

    def _grade_class(
        self, grader: Grader, folders: Sequence[Path], jobs: int | None, progress: Progress
    ) -> Sequence[Submission]:
        if jobs is not None and (not isinstance(jobs, int) or jobs < 1):
            raise SceneError(f"the number of jobs must be 1 or more, not {brief(jobs)}")
        folders = list({folder.resolve(): folder for folder in folders}.values())
        for folder in folders:
            self._program(grader, folder)  # refuses a folder that is missing
        keeps = _keeps(self.keep, folders) if self.keep else {}
        unstarted: list[CannotStart] = []

        def grade_one(folder: Path) -> Submission:
            try:
                submission = self._grade_one(grader, folder, keeps.get(folder), lambda done: None)
            except CannotStart as error:
                unstarted.append(error)
                submission = grader.unrun(Run(None, str(error)), self.stages)
            return replace(submission, name=display_path(folder))

        results = grade_folders(
            folders,
            grade_one,
            command=self.run,
            build=self.build,
            settings=repr((self, grader.fingerprint(self.stages))),
            jobs=jobs,
            progress=lambda done, total: progress(done / total),
        )
        if len(unstarted) == len(folders):  # so the command is at fault, and not a learner
            raise SceneError(str(unstarted[0]))
        return results

    def _rerun(self, folder: Path | None, stage: str) -> str:
        """The command that runs one stage alone, and keeps its files."""
        words = ["raytrace", "grade", self.assignment, *([display_path(folder)] if folder else [])]
        options = {
            "--run": self.run,
            "--build": self.build,
            "--seed": self.seed,
            "--time-limit": self.time_limit and f"{self.time_limit:g}",
            "--suffix": self.suffix != ".png" and self.suffix,
            "--stage": stage,
            "--keep": display_path(self.keep) if self.keep else KEPT,
        }
        pairs = ((option, str(value)) for option, value in options.items() if value)
        return command_line([*words, *(word for pair in pairs for word in pair)])


def _keeps(keep: Path, folders: Sequence[Path]) -> dict[Path, Path]:
    """For each program's folder, one inside `keep`, named by the part in which the paths differ."""
    try:
        common = os.path.commonpath([folder.resolve().parent for folder in folders])
    except ValueError:
        raise SceneError("the folders are on several drives", Place(display_path(keep))) from None
    return {folder: keep / folder.resolve().relative_to(common) for folder in folders}
