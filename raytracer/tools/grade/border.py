"""Finds the outer rows and columns that a program never writes, which would spoil every stage."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from raytracer.core.color import Floats
from raytracer.tools.diagnose.evidence import PixelMask

# Each side, and the line just inside it.
_SIDES: dict[str, tuple[Any, Any]] = {
    "top row": (np.s_[0], np.s_[1:2]),
    "bottom row": (np.s_[-1], np.s_[-2:-1]),
    "left column": (np.s_[:, 0], np.s_[:, 1:2]),
    "right column": (np.s_[:, -1], np.s_[:, -2:-1]),
}


def unwritten_sides(pictures: Sequence[Floats]) -> list[str]:
    """The sides that are black in every picture, even where the line beside them is lit."""
    return [
        name
        for name, (side, inside) in _SIDES.items()
        if not any(picture[side].any() for picture in pictures)
        and any(2 * picture[inside].any(axis=2).sum() > len(picture[side]) for picture in pictures)
    ]


def mask_of(sides: Sequence[str], picture: Floats) -> PixelMask:
    mask = np.zeros(picture.shape[:2], bool)
    for name in sides:
        mask[_SIDES[name][0]] = True
    return mask
