"""What a reader finds in an image file, and the checks that all readers share."""

from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytracer.core.color import Encoding
from raytracer.errors import Place, SceneError, over_limit
from raytracer.util import limits

FULL = 255
# A caller that expects a small image lowers this, so that a huge one is refused before it is read.
MAX_PIXELS = ContextVar("MAX_PIXELS", default=limits.IMAGE_PIXELS)


@dataclass(frozen=True)
class Contents:
    """`values` is height × width × grey or RGB, then perhaps alpha.

    The values run from 0 to 255. If `is_light`, they are premultiplied radiance, and 1 is white.
    """

    values: NDArray[Any]
    is_light: bool = False
    encoding: Encoding | None = None  # from the file's gamma tag
    warnings: tuple[str, ...] = ()  # warnings about the whole file
    undeclared_alpha: bool = False  # the last channel looks like alpha, but the header denies it
    stored_straight: bool = False  # the reader has multiplied the light by its alpha


def check_size(width: int, height: int, place: Place) -> None:
    if min(width, height) < 1:
        raise SceneError(f"an image cannot be {width}x{height}; correct its size", place)
    if width * height > MAX_PIXELS.get():
        message = over_limit("the number of pixels", MAX_PIXELS.get(), "scale it down")
        raise SceneError(message, place)


def white_of(samples: NDArray[Any]) -> int:
    """The sample value of white: 1 for floats, and the type's maximum for integers."""
    return 1 if samples.dtype.kind == "f" else int(np.iinfo(samples.dtype).max)


def levels(samples: NDArray[Any], white: int) -> NDArray[Any]:
    """Rescale samples from 0..`white` to 0..255, with no loss of precision."""
    if white == FULL and samples.dtype == np.uint8:
        return samples
    return np.asarray(samples * (FULL / white), np.float32)


def apply_orientation(values: NDArray[Any], orientation: int) -> NDArray[Any]:
    """Rotate and flip the pixels as the orientation tag of TIFF and Exif says."""
    if orientation in (5, 6, 7, 8):
        values = values.swapaxes(0, 1)
    return values[
        :: -1 if orientation in (3, 4, 7, 8) else 1, :: -1 if orientation in (2, 3, 6, 7) else 1
    ]


def multi_image_warning(several: bool) -> tuple[str, ...]:
    return ("this file holds several images, and only the first is read",) * several
