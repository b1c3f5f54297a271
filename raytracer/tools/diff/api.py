"""`raytracer.diff`, and its result."""

import os
from dataclasses import dataclass
from typing import Any

from raytracer.core.color import Encoding, as_encoding
from raytracer.errors import Place, SceneError
from raytracer.formats.images.displayed import ImageSource, load, shown_pair
from raytracer.metrics.difference import FULL, Difference, Tolerance, checked_limit, difference
from raytracer.metrics.flips_and_gamma import describe_flip_or_gamma
from raytracer.reports.contact_sheet import (
    check_sheet_path,
    difference_sheet,
    draw_sheet,
    save_sheet,
)
from raytracer.reports.result import Result, escaped, html_image, path_of


@dataclass(frozen=True, eq=False, repr=False)
class Diff(Result):
    """How two images differ. It is true if they do."""

    _found: Difference
    _hint: str

    @property
    def differs(self) -> bool:
        return bool(self._found.differs)

    def __bool__(self) -> bool:
        return self.differs

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write expected, actual and a heat map, side by side."""
        check_sheet_path(path := path_of(path))
        save_sheet(difference_sheet(*self._found.pair, self._found), path)

    def _data(self) -> dict[str, Any]:
        return self._found.figures() | ({"hint": self._hint} if self._hint else {})

    def _text(self) -> str:
        hint = f"\n{self._hint[0].upper()}{self._hint[1:]}." if self._hint else ""
        return f"The images {'differ' if self.differs else 'match'}: {self._found}{hint}"

    def _repr_html_(self) -> str:
        sheet = draw_sheet(difference_sheet(*self._found.pair, self._found))
        html = html_image(sheet, "expected, actual and their difference")
        return f"<div>{html}<p>{escaped(self._text())}</p></div>"


def diff(
    expected: ImageSource,
    actual: ImageSource,
    *,
    tolerance: float | None = None,
    max_percent: float | None = None,
    encoding: Encoding | None = None,
    noisy: bool = False,
) -> Diff:
    """Compare two images: files, Images, Pillow images, or arrays (whose floats are light).

    tolerance: a pixel differs when a channel is off by more than this, of 255; by default 1.
    max_percent: this percentage of the pixels may differ; by default 0.01, if none touch.
    encoding: for light: "srgb", "linear" or a gamma; by default the other image's tag, or sRGB.
    noisy: ask whether the images differ by more than their sampling noise.
    """
    limit = Tolerance().but(
        checked_limit("tolerance", tolerance, FULL),
        checked_limit("max_percent", max_percent, 100),
        noisy,
    )
    try:
        encoding = None if encoding is None else as_encoding(encoding)
    except ValueError as error:
        raise SceneError(str(error), Place("encoding")) from None
    before, after, coding = shown_pair(load(expected), load(actual), encoding)
    found = difference(before, after, limit, coding)
    return Diff(found, describe_flip_or_gamma(before, after, found))
