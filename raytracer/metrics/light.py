"""Display values back as light, in which noise leaves a mean unchanged."""

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from raytracer.core.color import Encoding, decode
from raytracer.formats.images.contents import FULL
from raytracer.formats.images.displayed import DisplayValues

Plane = NDArray[np.float32]  # one number for each pixel, or for each cell of pixels
_BRIGHTEST = 1e12  # keeps a sum of squares within float32
# Between two float images, a pixel below the first level is compared as if it were brightened to
# that level, so that a change of 4% is a level. The second level counts as black.
_SHADOW, _BLACK = 25, 0.03


@functools.cache
def _light_of_bytes(encoding: Encoding) -> Plane:
    return decode(np.arange(FULL + 1) / FULL, encoding).astype(np.float32)


def light_of(image: DisplayValues, channel: int, encoding: Encoding) -> Plane:
    """One channel's light over black, or the alpha if `channel` is 3. NaN and infinity give 0."""
    values = image[..., channel] if channel < image.shape[2] else np.full(image.shape[:2], FULL)
    curve: Encoding = "linear" if channel == 3 else encoding
    if values.dtype == np.uint8:
        light = _light_of_bytes(curve).take(values, mode="wrap")
    else:
        finite = np.where(np.isfinite(values), values, 0)
        light = decode(finite / FULL, curve).clip(-_BRIGHTEST, _BRIGHTEST).astype(np.float32)
    if channel < 3 and image.shape[2] == 4:
        light *= light_of(image, 3, encoding)
    return light


def level_gap(expected: DisplayValues, actual: DisplayValues, channel: int) -> Plane:
    """Actual minus expected in one channel, of 255. It is 0 where either is NaN or infinite."""
    a, b = (x[..., channel] if channel < x.shape[2] else FULL for x in (expected, actual))
    with np.errstate(all="ignore"):
        gap: Plane = np.subtract(b, a, dtype=np.float32)
    if "f" in (expected.dtype.kind, actual.dtype.kind):
        gap[~np.isfinite(gap)] = 0
    return gap


def _mean_light(image: DisplayValues, encoding: Encoding) -> float:
    if image.dtype == np.uint8 and image.shape[2] == 3:  # counting is several times quicker
        counts = np.reshape(Image.fromarray(image).histogram(), (3, -1)).sum(axis=0)
        return float(counts @ _light_of_bytes(encoding) / image.size)
    return sum(float(light_of(image, c, encoding).mean(dtype=float)) for c in range(3)) / 3


def mean_ratio(expected: DisplayValues, actual: DisplayValues, encoding: Encoding) -> float:
    """The actual image's mean light over the expected one's."""
    before, after = _mean_light(expected, encoding), _mean_light(actual, encoding)
    if before == after:
        return 1
    return after / before if before else math.inf


def shadow_gain(a: DisplayValues, b: DisplayValues) -> NDArray[Any]:
    """How much each pixel's error is magnified between two float images: 1, but in deep shadow."""
    both = np.fmax(np.abs(a), np.abs(b))
    brightest = np.fmax(np.fmax(both[..., 0], both[..., 1]), np.fmax(both[..., 2], _BLACK))
    return np.asarray(np.maximum(_SHADOW / brightest, 1))
