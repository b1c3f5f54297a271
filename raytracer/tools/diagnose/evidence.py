"""A learner's image, and how far a render is from it once harmless differences are set aside."""

from __future__ import annotations

import functools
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


def spread(values: NDArray[Any], radius: int, pick: Any = np.maximum) -> NDArray[Any]:
    """The largest value within `radius` of each pixel, or what else `pick` gives."""
    for axis in (0, 1):
        rows, values = np.moveaxis(values, axis, 0), values.copy()
        picked = np.moveaxis(values, axis, 0)
        for step in range(1, radius + 1):
            pick(picked[step:], rows[:-step], out=picked[step:])
            pick(picked[:-step], rows[step:], out=picked[:-step])
    return values


def count(pixels: PixelMask) -> int:
    return int(np.count_nonzero(pixels))


def contrast(levels: Floats, radius: int = 1) -> Floats:
    return worst(spread(levels, radius) - spread(levels, radius, np.minimum))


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

    @staticmethod
    def of(theirs: Floats, noise: Floats | float = 0) -> Evidence:
        around = spread(theirs, 1, np.minimum), spread(theirs, 1), spread(theirs, SPECKLE)
        return Evidence(theirs, *around, np.full(theirs.shape[:2], TOLERANCE + noise, np.float32))

    def at(self, pixels: NDArray[np.intp]) -> Evidence:
        return Evidence(*(x.reshape(-1, *x.shape[2:])[pixels] for x in vars(self).values()))

    def errors(self, ours: Floats, speckled: bool) -> tuple[Floats, Floats]:
        """The errors beyond the tolerance: from each pixel, and from its neighbours' range."""
        top, high = (self.unspeckled, self.unspeckled) if speckled else (self.theirs, self.high)
        itself = worst(np.maximum(self.theirs - ours, ours - top))
        around = worst(np.maximum(self.low - ours, ours - high))
        return np.maximum(itself - self.tolerance, 0), np.maximum(around - self.tolerance, 0)

    def cost(self, ours: Floats, speckled: bool) -> float:
        """A render's distance from the image, which falls most when pixels agree."""
        itself, around = (
            np.log1p(x).sum() + np.count_nonzero(x) for x in self.errors(ours, speckled)
        )
        return float(_EXACT_WEIGHT * itself + around)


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
        return self.evidence.cost(self.ours, self.speckled)

    @functools.cached_property
    def differing(self) -> PixelMask:
        return self._errors[0] > 0

    @functools.cached_property
    def between_neighbours(self) -> PixelMask:
        """Where the image has a colour within the range of the render's pixels around it."""
        return self._beyond_neighbours <= 1

    @functools.cached_property
    def _beyond_neighbours(self) -> Floats:
        theirs, ours = self.evidence.theirs, self.ours
        outside = theirs - spread(ours, 1)
        if not self.speckled:
            outside = np.maximum(outside, spread(ours, 1, np.minimum) - theirs)
        return worst(outside)

    @functools.cached_property
    def wrong(self) -> PixelMask:
        """The differences that a slightly shifted edge cannot explain, wherever the edges lie."""
        if self.judged is not None:
            return self.judged
        smooth = (contrast(self.ours) < _SMOOTH) & (
            worst(self.evidence.high - self.evidence.low) < _SMOOTH
        )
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
