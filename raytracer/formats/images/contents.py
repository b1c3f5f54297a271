"""What a reader finds in a picture file, and the checks that all readers share."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytracer.core.color import Encoding
from raytracer.errors import Place, SceneError, over_limit
from raytracer.util import limits

FULL = 255


@dataclass(frozen=True)
class Contents:
    """`values` is height × width × grey or RGB, then perhaps alpha.

    They run from 0 to 255; or they are light, where 1 is white, already multiplied by its alpha.
    """

    values: NDArray[Any]
    is_light: bool = False
    encoding: Encoding | None = None  # what its tag says
    doubts: tuple[str, ...] = ()  # warnings about the whole file


def check_size(width: int, height: int, place: Place) -> None:
    if min(width, height) < 1:
        raise SceneError(f"a picture cannot be {width}x{height}; correct its size", place)
    if width * height > limits.IMAGE_PIXELS:
        message = over_limit("the number of pixels", limits.IMAGE_PIXELS, "scale it down")
        raise SceneError(message, place)


def white_of(samples: NDArray[Any]) -> int:
    """Floats are light, and whole numbers fill their range."""
    return 1 if samples.dtype.kind == "f" else int(np.iinfo(samples.dtype).max)


def levels(samples: NDArray[Any], white: int) -> NDArray[Any]:
    """Samples from 0 to `white`, on the scale of 0 to 255 and with none of their precision lost."""
    if white == FULL and samples.dtype == np.uint8:
        return samples
    return np.asarray(samples * (FULL / white), np.float32)


def upright(values: NDArray[Any], orientation: int) -> NDArray[Any]:
    """Turned as the orientation tag of TIFF and Exif says."""
    if orientation in (5, 6, 7, 8):
        values = values.swapaxes(0, 1)
    return values[
        :: -1 if orientation in (3, 4, 7, 8) else 1, :: -1 if orientation in (2, 3, 6, 7) else 1
    ]


def only_the_first(several: bool) -> tuple[str, ...]:
    return ("this file holds several pictures, and only the first is compared",) * several
