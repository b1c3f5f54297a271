"""Heat maps of errors. The scale goes by the square root, so that small errors show too."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

_STOPS = ((0, 0, 0), (62, 24, 120), (176, 48, 104), (244, 130, 40), (255, 250, 190))
_AT = np.linspace(0, 1, 256), np.linspace(0, 1, len(_STOPS))
RAMP = np.column_stack([np.interp(*_AT, c) for c in np.transpose(_STOPS)]).round().astype(np.uint8)


def scale_top(largest: float) -> int:
    """The scale's maximum: a square, for round ticks, and high enough that noise stays dark."""
    roots = (4, 8, 12, 16)
    return min(next((root**2 for root in roots if largest <= root**2), 255), 255)


def ticks(top: int) -> list[tuple[float, str]]:
    """Places along the scale, from 0 to 1, and the error at each."""
    return [(step / 4, str(math.ceil(top * step**2 / 16))) for step in range(5)]


def heat_map(errors: NDArray[Any], top: int) -> NDArray[np.uint8]:
    return np.asarray(RAMP[(np.sqrt(np.minimum(errors / top, 1)) * 255).astype(np.uint8)])
