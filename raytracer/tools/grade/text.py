"""Grades in words, for the terminal and the other reports."""

import re
from collections.abc import Iterable, Iterator, Sequence

from raytracer.errors import printable
from raytracer.tools.grade.audience import for_learner, is_class
from raytracer.tools.grade.outcomes import Problem, StageResult, Submission
from raytracer.tools.grade.tally import Tally

FACES = {"passed": ":)", "failed": ":(", "blocked": ":|"}
_COLORS = {":) ": "green", ":( ": "red", ":| ": "yellow"}
_COLOR_CODE = re.compile(r"\x1b\[[\d;]*[mK]")
_LINES_IN_TERMINAL = 15  # of a program's output
_LONGEST_LINE = 200
_MOST_NAMES = 4
_MOST_TALLIES = 10  # in the terminal; the other reports have them all
_WIDEST_COLUMN = 40


def counted(number: float, noun: str) -> str:
    return f"{number:g} {noun}{'s' * (number != 1)}"


def one_line(text: str) -> str:
    return printable(" ".join(text.split()))


def plain(text: str) -> str:
    """Text of several lines, without colours, tabs or other control characters."""
    return printable("\n".join(_COLOR_CODE.sub("", text).expandtabs(4).rstrip().splitlines()))


def tail(output: str, most_lines: int) -> str:
    """The end of a program's output, as plain text."""
    lines = plain(output).split("\n")[-most_lines:]
    cut = (x if len(x) <= _LONGEST_LINE else f"{x[:_LONGEST_LINE]}..." for x in lines)
    return "\n".join(cut)


def color_of(line: str) -> str | None:
    """The terminal's colour for a line of `as_text`."""
    return _COLORS.get(line[:3])


def as_text(submissions: Sequence[Submission]) -> str:
    if is_class(submissions):
        return printable("\n".join(_class_lines(Tally(submissions))))
    submission = for_learner(submissions[0])
    stages = [*_stage_lines(submission), "", summary(submission)]
    return printable("\n".join([*stages, *advice(submission)]))


def summary(submission: Submission) -> str:
    passed = sum(stage.status == "passed" for stage in submission.stages)
    points = f"{submission.score:g} of {counted(submission.max_score, 'point')}"
    return f"Passed {passed} of {counted(len(submission.stages), 'stage')}, for {points}."


def heading(stage: StageResult) -> str:
    """Of a problem. A stage's title would mislead if the program never got its scene."""
    return stage.title if stage.scene_text or stage.hidden else "The program builds and starts"


def reason(stage: StageResult) -> str:
    """Why a stage did not pass."""
    if stage.status == "blocked" and stage.blocked_by:
        return f"Cannot be checked until {stage.blocked_by} passes."
    return stage.says


def spoils(problem: Problem) -> str:
    if not problem.spoils:
        return ""
    names, others = problem.spoils[:_MOST_NAMES], len(problem.spoils[_MOST_NAMES:])
    return f"It also spoils {', '.join(names)}{f' and {others} more' * bool(others)}."


def advice(submission: Submission) -> Iterator[str]:
    """The lines of the notes, the first problem in full, and the others briefly."""
    for note in submission.notes:
        first, *rest = tail(note, 100).split("\n")
        yield from (f"Note: {first}", *(f"  | {line}" for line in rest))
    if not submission.problems:
        return
    problem, *others = submission.problems
    stage = submission.stage(problem.stage)
    yield from ("", f"Fix this first: {one_line(heading(stage))} ({one_line(stage.name)})")
    yield from (f"  {line}" for line in details(problem, stage))
    if others:
        yield from ("", f"Then {counted(len(others), 'more problem')}:")
        yield from _columns(("", other.stage, _cause(other)) for other in others)


def details(problem: Problem, stage: StageResult) -> Iterator[str]:
    """The lines that explain one problem."""
    yield from map(one_line, filter(None, (_cause(problem), problem.advice, spoils(problem))))
    if stage.got is None and stage.output.strip():
        yield "Its output ends with:"
        yield from (f"  | {line}" for line in tail(stage.output, _LINES_IN_TERMINAL).split("\n"))
    if hint := hint_of(problem, stage):
        yield f"Hint: {one_line(hint)}"
    if problem.pixel and problem.pixel_bytes:
        got, expected = problem.pixel_bytes
        pixel = f"pixel {problem.pixel}, from the top left"
        yield f"Check {pixel}: it is {got}, and should be {expected}."
    if problem.command:
        yield from ("Run this stage alone, and keep its files:", f"  {problem.command}")


def hint_of(problem: Problem, stage: StageResult) -> str:
    """The stage's hint, unless the problem has said it already."""
    return "" if stage.hint in f"{problem.says} {problem.advice}" else stage.hint


def _cause(problem: Problem) -> str:
    return f"{problem.says} [{f'{problem.id}, ' * bool(problem.id)}in {problem.area}]"


def remark(submission: Submission, stage: StageResult) -> str:
    """Where to look for a stage that has no problem of its own, or else ""."""
    if stage.blocked_by:
        return f"cannot be checked until {stage.blocked_by} passes"
    if any(problem.stage == stage.name for problem in submission.problems):
        return ""
    first = next((x.stage for x in submission.problems if stage.name in x.spoils), None)
    return f"the same mistake as in {first}" if first else ""


def _stage_lines(submission: Submission) -> Iterator[str]:
    width = max((len(stage.name) for stage in submission.stages), default=0)
    for stage in submission.stages:
        remarks = filter(None, ("hidden" * stage.hidden, remark(submission, stage)))
        title = one_line(stage.title + "".join(f" ({words})" for words in remarks))
        yield f"{FACES[stage.status]} {one_line(stage.name):{width}}  {title}"


def class_summary(tally: Tally) -> str:
    right = sum(folder.right for folder in tally.folders)
    most = max((folder.max_score for folder in tally.folders), default=0)
    passing = f"{right} of {counted(len(tally.folders), 'folder')} passed every stage."
    return f"{passing} The median score is {tally.median_score:g} of {most:g}."


def _class_lines(tally: Tally) -> Iterator[str]:
    rows = [(folder.name, f"{folder.score:g}", folder.first) for folder in tally.folders]
    faces = ("  ", *(FACES["passed" if x.right else "failed"] for x in tally.folders))
    lines = _columns([("folder", "score", "the first thing to fix"), *rows])
    yield from (f"{face} {line}" for face, line in zip(faces, lines, strict=True))
    yield from ("", class_summary(tally))
    if stages := tally.failed_stages[:_MOST_TALLIES]:
        yield from ("", "failed  blocked  the stages that fail most")
        counts = (f"{len(x.failed):6}  {len(x.blocked):7}" for x in stages)
        names = _columns((x.stage.name, x.stage.title) for x in stages)
        yield from (f"{count}  {name}" for count, name in zip(counts, names, strict=True))
    if mistakes := tally.mistakes[:_MOST_TALLIES]:
        yield from ("", "folders  the commonest mistakes, each with an example")
        for example, folders in mistakes:
            yield f"{len(folders):7}  {example.id}: {one_line(example.says)}"


def _columns(rows: Iterable[Sequence[str]]) -> Iterator[str]:
    cells = [[one_line(cell) for cell in row] for row in rows]
    widths = [min(max(map(len, column)), _WIDEST_COLUMN) for column in zip(*cells, strict=True)]
    return ("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)
