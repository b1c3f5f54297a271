"""Compares one image with its golden, and with the pixels that its scene expects."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from raytracer.core.color import linear
from raytracer.errors import SceneError
from raytracer.formats.images.displayed import DisplayValues, read_display_values
from raytracer.metrics.difference import Difference, Tolerance, difference
from raytracer.metrics.flips_and_gamma import describe_flip_or_gamma
from raytracer.rendering.image import Image
from raytracer.rendering.prepared_scene import SampleId
from raytracer.rendering.renderer import Job
from raytracer.scene.checks import ExpectedPixel
from raytracer.tools.goldens.record import Record, described, read_record, write_golden
from raytracer.util.output_files import display_path, writing

Status = Literal["passed", "updated", "failed", "missing", "error", "orphan"]
Pixel = tuple[int, int] | None
_LIGHT_TOLERANCE, _BYTE_TOLERANCE = 0.002, 1


@dataclass(frozen=True)
class Case:
    name: str
    golden: Path
    tolerance: Tolerance
    pixels: Sequence[ExpectedPixel] = ()
    job: Job | None = None  # what made the image, if a command can make it again
    record: Record | None = None  # None if the options are part of the test, as in pytest
    force: bool = False  # an update may replace a golden that other overrides made
    backup: Path | None = None  # for the old golden, if nothing says what made it


@dataclass(frozen=True, eq=False)
class Result:
    """The outcome of one golden test. Only a failure keeps its images."""

    name: str
    status: Status
    message: str = ""
    seconds: float = 0.0
    expected: DisplayValues | None = None
    actual: DisplayValues | None = None
    difference: Difference | None = None
    explain: str = ""
    pixel: Pixel = None  # the worst, which `explain` is about

    @property
    def ok(self) -> bool:
        return self.status in ("passed", "updated", "orphan")


def judge(case: Case, image: Image, update: bool, update_flag: str) -> Result:
    """A golden is written only with `update`, and never from an image that is known to be wrong."""
    actual, failures = image.stored(), dict(_pixel_failures(image, case.pixels))
    try:
        expected = read_display_values(case.golden) if case.golden.exists() else None
    except SceneError as error:
        if not update:
            return Result(case.name, "error", f"{error}, or run with {update_flag}", actual=actual)
        expected = None
    found = None if expected is None else difference(expected, actual, case.tolerance)
    if not failures and found and not found.differs:
        return Result(case.name, "passed")
    made_with = read_record(case.golden)
    mismatch = _overrides_mismatch(made_with, case.record, update_flag)
    if not failures and update and (case.force or not mismatch):
        unknown = expected is not None and made_with is None
        kept = _back_up_golden(case) if unknown and case.record and not case.force else ""
        write_golden(case.golden, image, case.record)
        return Result(case.name, "updated", f"wrote {display_path(case.golden)}{kept}")
    missing = f"there is no golden at {display_path(case.golden)}; write it with {update_flag}"
    lines = [*failures.values(), *filter(None, [mismatch])]
    if expected is not None and found and found.differs:
        lines += filter(None, [str(found), describe_flip_or_gamma(expected, actual, found)])
    elif not found and not mismatch:
        lines.append(missing)
    worst = found.worst_pixel if found and found.differs else next(filter(None, failures), None)
    status: Status = "failed" if found or failures or mismatch else "missing"
    message, explain = "\n".join(lines), _explain(case, worst)
    return Result(case.name, status, message, 0, expected, actual, found, explain, worst)


def _overrides_mismatch(made_with: Record | None, now: Record | None, update_flag: str) -> str:
    if made_with is None or now is None or made_with == now:
        return ""
    return (
        f"the golden was made with {described(made_with)}, but this run has {described(now)}\n"
        f"keep both with --goldens DIR or --models, or replace it with {update_flag} --force"
    )


def _back_up_golden(case: Case) -> str:
    if case.backup is None:
        return ""
    with writing(case.backup) as stream:
        stream.write(case.golden.read_bytes())
    backup = display_path(case.backup)
    return f"\nthe old one had no record of its overrides, so it is kept as {backup}"


def _explain(case: Case, pixel: Pixel) -> str:
    if pixel is None or case.job is None:
        return ""
    (x, y), region = pixel, case.job.region
    return case.job.command_to_explain(
        SampleId(region.top + y, region.left + x, sample=0, samples=1)
    )


def _pixel_failures(image: Image, pixels: Sequence[ExpectedPixel]) -> Iterator[tuple[Pixel, str]]:
    if dropped := image.stats.get("non_finite_samples"):
        yield None, f"{dropped:,} samples had a non-finite colour, and were dropped"
    for y, x in np.argwhere(~np.isfinite(image.pixels))[:1, :2].tolist():
        yield (x, y), f"pixel ({x}, {y}) has a non-finite colour"
    stored = image.stored() if pixels else image.pixels
    for pixel in pixels:
        at = pixel.x, pixel.y
        if pixel.x >= image.width or pixel.y >= image.height:
            yield at, f"pixel {at} is outside the {image.width}x{image.height} image"
            continue
        wanted: Sequence[float] = pixel.bytes or linear(pixel.color or (0, 0, 0), image.encoding)
        got = (stored if pixel.bytes else image.pixels)[pixel.y, pixel.x, :3].astype(float)
        allowed = _BYTE_TOLERANCE if pixel.bytes else _LIGHT_TOLERANCE
        if not np.abs(got - wanted).max() <= (
            allowed if pixel.tolerance is None else pixel.tolerance
        ):
            yield (
                at,
                f"pixel {at} is {_listed(got.tolist())}, but the scene expects {_listed(wanted)}",
            )


def _listed(values: Sequence[float]) -> str:
    return f"[{', '.join(f'{value:.4g}' for value in values)}]"
