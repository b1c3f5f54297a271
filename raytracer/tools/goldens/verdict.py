"""Compares one picture with its golden, updates the golden if asked, and says what to do next."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, NamedTuple

from raytracer.core.color import Encoding
from raytracer.errors import SceneError
from raytracer.formats.images.contents import Contents
from raytracer.formats.images.displayed import DisplayValues, load, read_display_values, shown_pair
from raytracer.metrics.difference import Difference, Tolerance, difference
from raytracer.metrics.flips_and_gamma import describe_flip_or_gamma
from raytracer.tools.goldens.picture import Picture, Pixel
from raytracer.tools.goldens.record import Record, described, read_record
from raytracer.tools.goldens.storing import golden_bytes
from raytracer.util.output_files import display_path, writing
from raytracer.util.shell import command_line

Status = Literal["passed", "updated", "failed", "missing", "error", "orphan"]


class Step(NamedTuple):
    """What the user can do about a failure, and the command that does it."""

    text: str
    command: str = ""


@dataclass(frozen=True)
class Case:
    name: str
    golden: Path
    tolerance: Tolerance
    update_command: Sequence[str]  # the words of the command that updates this golden
    stem: Path | None = None  # of the images that a failure leaves in the report's folder
    encoding: Encoding | None = None  # of light, where it meets bytes
    explain: Callable[[Pixel], Step] | None = None
    record: Record | None = None  # None if the options are part of the test, as in pytest
    force: bool = False  # an update may replace a golden that other overrides made


@dataclass(frozen=True, eq=False)
class Result:
    """The outcome of one golden test. Only a failure or an orphan keeps its images."""

    name: str
    status: Status
    message: str = ""
    steps: Sequence[Step] = ()
    stem: Path | None = None
    seconds: float = 0.0
    expected: DisplayValues | None = None
    actual: DisplayValues | None = None
    difference: Difference | None = None
    pixel: Pixel | None = None  # the worst
    updatable: bool = False  # a plain update would make it pass

    @property
    def ok(self) -> bool:
        return self.status in ("passed", "updated", "orphan")

    @property
    def needs_attention(self) -> bool:
        return self.status not in ("passed", "updated")

    @property
    def text(self) -> str:
        """The message and the steps. Each command has a line to itself, to be copied."""
        steps = (f"{text}:\n  {command}" if command else f"{text}." for text, command in self.steps)
        return "\n".join(filter(None, [self.message, *steps]))


def judge(case: Case, picture: Picture, update: bool) -> Result:
    """A golden is written only with `update`, and never from a picture that has a fault."""
    golden, unreadable = None, ""
    try:
        golden = load(case.golden) if case.golden.exists() else None
    except SceneError as error:
        unreadable = str(error)
    result = _compared(case, golden, picture)
    if result.status == "passed":
        return result
    made_with = read_record(case.golden)
    mismatch = _overrides_mismatch(made_with, case.record)
    if update and not picture.faults and (case.force or not mismatch):
        return _updated(case, picture, golden, made_with) or _not_updated(case, result)
    if unreadable:
        result = replace(result, status="error", message=unreadable)
    faults = [fault.message for fault in picture.faults]
    return replace(
        result,
        status="failed" if result.status == "missing" and faults else result.status,
        message="\n".join(filter(None, [*faults, mismatch, result.message])),
        steps=list(_steps(case, result, bool(faults), bool(mismatch))),
        updatable=not (faults or mismatch),
    )


def _compared(case: Case, golden: Contents | None, picture: Picture) -> Result:
    expected, actual, coding = shown_pair(
        golden or picture.contents, picture.contents, case.encoding
    )
    at_fault = next((fault.pixel for fault in picture.faults if fault.pixel), None)
    result = Result(case.name, "failed", stem=case.stem, actual=actual, pixel=at_fault)
    if golden is None:
        message = f"there is no golden at {display_path(case.golden)}"
        return replace(result, status="missing", message=message)
    found = difference(expected, actual, case.tolerance, coding)
    result = replace(result, expected=expected, difference=found)
    if found.differs:
        lines = filter(None, [str(found), describe_flip_or_gamma(expected, actual, found)])
        return replace(result, message="\n".join(lines), pixel=at_fault or found.worst_pixel)
    if picture.faults:
        return result
    # A noisy pass says how small a change it could have seen.
    return Result(case.name, "passed", str(found) if case.tolerance.noisy else "", stem=case.stem)


def _overrides_mismatch(made_with: Record | None, now: Record | None) -> str:
    if made_with is None or now is None or made_with == now:
        return ""
    return f"the golden was made with {described(made_with)}, but this run has {described(now)}"


def _steps(case: Case, result: Result, has_faults: bool, mismatch: bool) -> Iterator[Step]:
    if case.explain and result.pixel:
        yield case.explain(result.pixel)
    if result.difference and result.difference.errors is None:
        (width, height), got = result.difference.sizes
        swapped = "; the width and the height are swapped" * (got == (height, width))
        yield Step(f"To compare the pixels, render at the golden's size, {width}x{height}{swapped}")
    command = command_line([*case.update_command, *["--force"] * mismatch])
    if has_faults:
        yield Step("Correct this first: an update never keeps a picture that is known to be wrong")
    elif mismatch:
        keep = "Keep both goldens with --goldens DIR or --models"
        yield Step(f"{keep}. If the change is intended, replace this one", command)
    elif result.expected is None:
        yield Step("If the picture is right, keep it as the golden", command)
    else:
        yield Step("If the change is intended, update the golden", command)


def _updated(
    case: Case, picture: Picture, old: Contents | None, made_with: Record | None
) -> Result | None:
    suffix = case.golden.suffix
    data = golden_bytes(picture, suffix, old, case.tolerance, case.encoding, case.record)
    if data is None:
        return None
    message = f"wrote {display_path(case.golden)}"
    if old and made_with is None and case.record and not case.force and case.stem:
        with writing(backup := Path(f"{case.stem}.replaced.png")) as stream:
            stream.write(case.golden.read_bytes())
        kept = display_path(backup)
        message += f"\nthe old one had no record of its overrides, so it is kept as {kept}"
    with writing(case.golden) as stream:
        stream.write(data)
    return Result(case.name, "updated", message, stem=case.stem)


def _not_updated(case: Case, result: Result) -> Result:
    golden = display_path(case.golden)
    message = f"{golden} was not written: this picture cannot be stored faithfully in its format"
    if case.golden.exists():
        remedy = "Save the picture in that format; or delete the golden, and update the folder"
    else:
        remedy = "Give the golden the picture's own format, and keep an array's integers in range"
    return replace(result, status="error", message=message, steps=[Step(remedy)])


def orphan(golden: Path, fails: bool, message: str, remedy: str) -> Result:
    """The result for a golden that has nothing to be compared with. It shows the golden."""
    try:
        expected = read_display_values(golden)
    except SceneError:
        expected = None
    status: Status = "failed" if fails else "orphan"
    return Result(display_path(golden), status, message, [Step(remedy)], expected=expected)
