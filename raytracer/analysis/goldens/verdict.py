"""Holds one image to its golden, and to the pixels that its scene expects."""

import dataclasses
import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from raytracer.analysis.difference import Difference, Tolerance, difference
from raytracer.color import linear
from raytracer.errors import SceneError
from raytracer.files import shown
from raytracer.formats.shown import Shown, read_shown
from raytracer.image import Image
from raytracer.scene.checks import ExpectedPixel

Status = Literal["passed", "updated", "failed", "missing", "error"]
_LIGHT_TOLERANCE, _BYTE_TOLERANCE = 0.002, 1


@dataclass(frozen=True)
class Case:
    name: str
    golden: Path
    tolerance: Tolerance
    pixels: Sequence[ExpectedPixel] = ()
    arguments: Sequence[str] = ()  # the scene and its options, as `raytrace explain` takes them


@dataclass(frozen=True, eq=False)
class Result:
    """Only a failure keeps its pictures."""

    name: str
    status: Status
    message: str = ""
    seconds: float = 0.0
    expected: Shown | None = None
    actual: Shown | None = None
    difference: Difference | None = None
    explain: str = ""

    @property
    def ok(self) -> bool:
        return self.status in ("passed", "updated")


def judge(case: Case, image: Image, update: bool, update_flag: str) -> Result:
    """A golden is written only with `update`, and never from an image that is known to be wrong."""
    actual, faults = image.stored(), dict(_faults(image, case.pixels))
    try:
        expected = read_shown(case.golden) if case.golden.exists() else None
    except SceneError as error:
        if not update:
            return Result(case.name, "error", f"{error}, or run with {update_flag}", actual=actual)
        expected = None
    found = None if expected is None else difference(expected, actual, case.tolerance)
    if not faults and found and not found.differs:
        return Result(case.name, "passed")
    if not faults and update:
        dataclasses.replace(image, bit_depth=8).save(case.golden)
        return Result(case.name, "updated", f"wrote {shown(case.golden)}")
    missing = f"there is no golden at {shown(case.golden)}; write it with {update_flag}"
    lines = [*faults.values(), *([missing] if not found else [str(found)] if found.differs else [])]
    worst = found.worst_pixel if found and found.differs else next(iter(faults), None)
    status: Status = "failed" if found or faults else "missing"
    return Result(
        case.name, status, "\n".join(lines), 0, expected, actual, found, _explain(case, worst)
    )


def _explain(case: Case, pixel: tuple[int, int] | None) -> str:
    if pixel is None or not case.arguments:
        return ""
    return shlex.join(
        ["raytrace", "explain", case.arguments[0], *map(str, pixel), *case.arguments[1:]]
    )


def _faults(image: Image, pixels: Sequence[ExpectedPixel]) -> Iterator[tuple[tuple[int, int], str]]:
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
