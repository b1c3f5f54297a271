"""A learner's image, and how far a render is from it once harmless differences are set aside."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytracer.core.color import Floats
from raytracer.metrics.difference import worst

PixelMask = NDArray[np.bool_]
TOLERANCE = 1.55  # levels: truncating, and another program's float32
SPECKLE = 3  # pixels: among acne, one this near is taken to be fully lit
_SMOOTH, EDGE = 10, 24  # levels of contrast: below one a pixel is on no edge, above the other it is
_EXACT_WEIGHT = 0.25  # of an error that a neighbouring pixel would excuse
_STRIP = 1 << 15  # pixels, whose temporary arrays fit in the processor's cache


def in_strips(
    function: Callable[..., NDArray[Any]], *images: NDArray[Any], margin: int = 0
) -> NDArray[Any]:
    """`function(*images)`, found a few rows at a time, which is quicker on a large image.

    margin: how many rows away a pixel of the images can affect the result.
    """
    height, width = images[0].shape[:2]
    rows = max(_STRIP // width, 8 * margin, 1)
    if height <= rows:
        return function(*images)
    strips = []
    for top in range(0, height, rows):
        first = max(top - margin, 0)
        strip = function(*(image[first : top + rows + margin] for image in images))
        strips.append(strip[top - first :][:rows])
    return np.concatenate(strips)


def spread(values: NDArray[Any], radius: int, pick: Any = np.maximum) -> NDArray[Any]:
    """The largest value within `radius` of each pixel, or what else `pick` gives."""
    for axis in (0, 1):
        rows, values = values.swapaxes(0, axis), values.copy()
        picked = values.swapaxes(0, axis)
        for step in range(1, radius + 1):
            pick(picked[step:], rows[:-step], out=picked[step:])
            pick(picked[:-step], rows[step:], out=picked[:-step])
    return values


def count(pixels: PixelMask) -> int:
    return int(np.count_nonzero(pixels))


def contrast(levels: Floats, radius: int = 1) -> Floats:
    return in_strips(
        lambda x: worst(spread(x, radius) - spread(x, radius, np.minimum)), levels, margin=radius
    )


def distance(a: Floats, b: Floats) -> Floats:
    """How far apart two images are at each pixel, in its worst channel."""
    return in_strips(lambda a, b: worst(np.abs(a - b)), a, b)


def patches(wrong: PixelMask) -> PixelMask:
    """Remove from a mask the stray pixels, which have fewer than two neighbours in it."""
    return np.asarray(wrong & (spread(wrong.astype(np.uint8), 1, np.add) > 2))


def squares(pixels: PixelMask) -> PixelMask:
    """The top left corners of the full squares of four."""
    return np.pad(pixels[1:, 1:] & pixels[:-1, 1:] & pixels[1:, :-1] & pixels[:-1, :-1], (0, 1))


@dataclass(frozen=True, eq=False)
class Evidence:
    """The learner's image, or some of its pixels, in levels from 0 to 255."""

    theirs: Floats
    low: Floats  # among each pixel's neighbours
    high: Floats
    unspeckled: Floats
    tolerance: Floats
    smooth: PixelMask

    @staticmethod
    def of(theirs: Floats, noise: Floats | float = 0) -> Evidence:
        low, high = spread(theirs, 1, np.minimum), spread(theirs, 1)
        unspeckled = in_strips(lambda x: spread(x, SPECKLE - 1), high, margin=SPECKLE - 1)
        tolerance = np.full(theirs.shape[:2], TOLERANCE + noise, np.float32)
        return Evidence(theirs, low, high, unspeckled, tolerance, distance(high, low) < _SMOOTH)

    def at(self, pixels: NDArray[np.intp]) -> Evidence:
        return Evidence(*(x.reshape(-1, *x.shape[2:])[pixels] for x in vars(self).values()))

    def errors(self, ours: Floats, speckled: bool) -> tuple[Floats, Floats]:
        """The errors beyond the tolerance: from each pixel, and from its neighbours' range."""
        top, high = (self.unspeckled, self.unspeckled) if speckled else (self.theirs, self.high)
        itself = in_strips(_outside, ours, self.theirs, top)
        around = in_strips(_outside, ours, self.low, high)
        return np.maximum(itself - self.tolerance, 0), np.maximum(around - self.tolerance, 0)

    def cost(self, ours: Floats, speckled: bool) -> float:
        return cost_of(self.errors(ours, speckled))


def cost_of(errors: tuple[Floats, Floats]) -> float:
    """A render's distance from the image, which falls most when pixels agree."""
    itself, around = (np.log1p(x).sum() + count(x > 0) for x in errors)
    return float(_EXACT_WEIGHT * itself + around)


def _outside(levels: Floats, low: Floats, high: Floats) -> Floats:
    """How far each pixel lies outside a range, in its worst channel."""
    return worst(np.maximum(low - levels, levels - high))


@dataclass(frozen=True, eq=False)
class Match:
    """A whole render, beside the whole image."""

    evidence: Evidence
    ours: Floats
    speckled: bool
    judged: PixelMask | None = None  # the wrong pixels, if the scene's edges have decided them

    @functools.cached_property
    def _errors(self) -> tuple[Floats, Floats]:
        return self.evidence.errors(self.ours, self.speckled)

    @functools.cached_property
    def cost(self) -> float:
        return cost_of(self._errors)

    @functools.cached_property
    def differing(self) -> PixelMask:
        return self._errors[0] > 0

    @property
    def brighter(self) -> PixelMask:
        """Where the image is brighter than the render."""
        return np.asarray((self.evidence.theirs - self.ours).sum(axis=2) > 0)

    @functools.cached_property
    def between_neighbours(self) -> PixelMask:
        """Where the image has a colour within the range of the render's pixels around it."""
        return self._beyond_neighbours <= 1

    @property
    def _beyond_neighbours(self) -> Floats:
        return self._around[..., 0]

    @property
    def contrast(self) -> Floats:
        """Of the render, around each pixel."""
        return self._around[..., 1]

    @functools.cached_property
    def _around(self) -> Floats:
        """The two figures that need the range of the render's pixels around each one."""

        def figures(theirs: Floats, ours: Floats) -> Floats:
            low, high = spread(ours, 1, np.minimum), spread(ours, 1)
            outside = worst(theirs - high) if self.speckled else _outside(theirs, low, high)
            return np.stack([outside, worst(high - low)], axis=-1)

        return in_strips(figures, self.evidence.theirs, self.ours, margin=1)

    @functools.cached_property
    def wrong(self) -> PixelMask:
        """The differences that a slightly shifted edge cannot explain, wherever the edges lie."""
        if self.judged is not None:
            return self.judged
        smooth = (self.contrast < _SMOOTH) & self.evidence.smooth
        outside = (self._beyond_neighbours > self.evidence.tolerance) | (self._errors[1] > 0)
        wrong = outside | (self.differing & smooth)
        return patches(wrong & ~self._in_thick_acne() if self.speckled else wrong)

    def _in_thick_acne(self) -> PixelMask:
        """Where it is heavy or anti-aliased, even the brightest pixel nearby is partly dark."""
        evidence = self.evidence
        grain = spread(evidence.high - evidence.low, 2, np.minimum)  # which an edge has not
        brightest = evidence.unspeckled + spread(grain, SPECKLE)
        errors = np.maximum(evidence.theirs - self.ours, self.ours - brightest)
        return np.asarray(worst(errors) <= evidence.tolerance)
