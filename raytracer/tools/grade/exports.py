"""Grades for other programs: JSON, JUnit XML, CSV and Gradescope's `results.json`."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from raytracer.errors import Place, SceneError, printable
from raytracer.reports.junit import Case, write_suites
from raytracer.reports.spreadsheet import write_rows
from raytracer.tools.grade import audience, text
from raytracer.tools.grade.outcomes import StageResult, Submission
from raytracer.tools.grade.tally import Tally
from raytracer.util.output_files import display_path, write_text, writing

_STAGE_KEYS = ("name", "area", "status")
_MORE_STAGE_KEYS = ("title", "points", "hidden", "says", "blocked_by")
_CSV_COLUMNS = ("folder", "score", "max_score", "mistakes", "fix_first", "notes")


def to_json(submissions: Sequence[Submission], is_class: bool) -> dict[str, Any]:
    if not is_class:
        return _data(audience.for_learner(submissions[0]), _STAGE_KEYS + _MORE_STAGE_KEYS)
    return _class_data(Tally(submissions)) | {"folders": list(map(_folder_data, submissions))}


def write_class_json(path: Path, submissions: Sequence[Submission]) -> None:
    """Write `to_json`'s data for a class, one folder at a time, and each on one line."""
    start = json.dumps(_class_data(Tally(submissions))).removesuffix("}")
    with writing(path) as stream:
        stream.write(f'{start}, "folders": ['.encode())
        for index, submission in enumerate(submissions):
            stream.write(f"{',' * bool(index)}\n{json.dumps(_folder_data(submission))}".encode())
        stream.write(b"\n]}\n")


def _folder_data(submission: Submission) -> dict[str, Any]:
    return {"folder": submission.name} | _data(submission, _STAGE_KEYS)


def _class_data(tally: Tally) -> dict[str, Any]:
    return {
        "right": all(folder.right for folder in tally.folders),
        "stages": [
            {key: getattr(x.stage, key) for key in ("name", "area", "title", "points", "hidden")}
            | {"failed": len(x.failed), "blocked": len(x.blocked)}
            for x in tally.stages.values()
        ],
        "counts": {example.id: len(folders) for example, folders in tally.mistakes},
    }


def _data(submission: Submission, stage_keys: Sequence[str]) -> dict[str, Any]:
    return {
        "right": submission.right,
        "score": submission.score,
        "max_score": submission.max_score,
        "stages": [{key: getattr(x, key) for key in stage_keys} for x in submission.stages],
        "problems": [asdict(problem) for problem in submission.problems],
        "notes": list(submission.notes),
    }


def _as_read(submissions: Sequence[Submission]) -> Sequence[Submission]:
    """The submissions, without what their reader may not see."""
    return submissions if audience.is_class(submissions) else [audience.for_learner(submissions[0])]


def _explanation(submission: Submission, stage: StageResult) -> str:
    if stage.status == "passed":
        return ""
    own = [problem for problem in submission.problems if problem.stage == stage.name]
    lines = [line for problem in own for line in text.details(problem, stage)]
    return printable("\n".join(lines) or text.reason(stage))


def write_junit(path: Path, submissions: Sequence[Submission]) -> None:
    """A suite for each submission. A blocked stage earns nothing, so it is a failure too."""

    def cases(submission: Submission) -> list[Case]:
        return [
            Case(x.name, None if x.status == "passed" else "failure", _explanation(submission, x))
            for x in submission.stages
        ]

    write_suites(path, ((x.name or "raytrace", cases(x)) for x in _as_read(submissions)))


def write_csv(path: Path, submissions: Sequence[Submission]) -> None:
    """A row for each submission, with a column for each stage."""

    def rows() -> Iterator[Sequence[object]]:
        names = [stage.name for stage in submissions[0].stages] if submissions else []
        yield (*_CSV_COLUMNS, *names)
        for each in _as_read(submissions):
            mistakes = " ".join(problem.id or problem.stage for problem in each.problems)
            first = each.problems[0].says if each.problems else ""
            words = map(text.one_line, (mistakes, first, " ".join(each.notes)))
            statuses = (each.stage(name).status for name in names)
            yield (each.name, each.score, each.max_score, *words, *statuses)

    write_rows(path, rows())


def write_gradescope(path: Path, submissions: Sequence[Submission]) -> None:
    """Write the file of gradescope-autograders.readthedocs.io/en/latest/specs/."""
    if len(submissions) != 1:
        message = "Gradescope's file holds one submission; give one folder, or use --csv"
        raise SceneError(message, Place(display_path(path)))
    submission = _for_gradescope(submissions[0])
    results = {
        "score": submission.score,
        "output": _gradescope_summary(submission),
        # Without this, Gradescope reads the summary as HTML.
        "output_format": "text",
        "test_output_format": "text",
        "test_name_format": "text",
        "visibility": "visible",
        "stdout_visibility": "hidden",
        "tests": [_gradescope_test(submission, stage) for stage in submission.stages],
    }
    write_text(path, json.dumps(results, indent=2) + "\n")


def _for_gradescope(submission: Submission) -> Submission:
    """A copy that does not tell which hidden stages fail, nor the seed, which a command would."""
    shown = audience.for_learner(submission)
    visible = {stage.name for stage in shown.stages if not stage.hidden}
    problems = (
        replace(x, spoils=tuple(name for name in x.spoils if name in visible), command="")
        for x in shown.problems
    )
    return replace(shown, problems=tuple(problems))


def _gradescope_summary(submission: Submission) -> str:
    """Of the visible stages alone, since it is shown at once."""
    visible = tuple(stage for stage in submission.stages if not stage.hidden)
    problems = tuple(x for x in submission.problems if not submission.stage(x.stage).hidden)
    shown = replace(submission, stages=visible, problems=problems)
    lines = [text.summary(shown)]
    if hidden := len(submission.stages) - len(visible):
        lines.append(f"That leaves out {text.counted(hidden, 'hidden stage')}.")
    return printable("\n".join([*lines, *text.advice(shown)]))


def _gradescope_test(submission: Submission, stage: StageResult) -> dict[str, Any]:
    passed, output = stage.status == "passed", _explanation(submission, stage)
    if stage.status == "failed" and stage.scene_text:
        output += f"\n\nThe scene:\n{text.plain(stage.scene_text)}"
    return {
        "name": text.one_line(f"{stage.title} ({stage.name})"),
        "score": stage.points if passed else 0,
        "max_score": stage.points,
        "status": "passed" if passed else "failed",  # or a stage of no points would always pass
        "output": output,
        "tags": [stage.area],
        "visibility": "after_published" if stage.hidden else "visible",
    }
