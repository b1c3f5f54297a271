"""Splits two images into channels of light, and takes their differences."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from raytracer.formats.images.displayed import Coding, DisplayValues
from raytracer.metrics.light import Plane, level_gap, light_of, shadow_gain
from raytracer.metrics.noisy.cells import cell_sums

Signs = NDArray[np.int8]
_STRIP = 2**16  # pixels, which fit the CPU's cache


class Planes(NamedTuple):
    """One channel's light."""

    expected: Plane
    actual: Plane
    gap: Plane  # actual minus expected; 0 where that is within the tolerance


def signs_of(gap: Plane) -> Signs:
    return np.asarray((gap > 0).view(np.int8) - (gap < 0).view(np.int8))


def read_planes(
    expected: DisplayValues, actual: DisplayValues, tolerance: float, coding: Coding, side: int
) -> tuple[list[Planes], list[Signs]]:
    """For red, green, blue and any alpha: the means in bins of `side`, and each pixel's sign."""
    (height, width), channels = expected.shape[:2], max(expected.shape[2], actual.shape[2])
    signs = np.empty((channels, height, width), np.int8)
    bins = np.empty((channels, 3, -(-height // side), -(-width // side)), np.float32)
    step = (_STRIP // width // side + 1) * side
    for top in range(0, height, step):
        a, b = expected[top : top + step], actual[top : top + step]
        limit = tolerance / shadow_gain(a, b) if coding.is_light else tolerance
        for channel in range(channels):
            before, after = (light_of(image, channel, coding.encoding) for image in (a, b))
            counts = np.abs(level_gap(a, b, channel)) > limit
            if channels == 4:
                counts |= np.abs(level_gap(a, b, 3)) > tolerance
            gap = (after - before) * counts
            signs[channel, top : top + step] = signs_of(gap)
            rows = slice(top // side, (top + step) // side)
            for out, values in zip(bins[channel], (before, after, gap), strict=True):
                out[rows] = cell_sums(values, (side, side)) / side**2
    return [Planes(*each) for each in bins], list(signs)
