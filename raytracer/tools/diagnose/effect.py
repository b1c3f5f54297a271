"""What one mistake of a guess does to the render, and whether the image bears that out."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from raytracer.metrics.difference import FULL, worst
from raytracer.tools.diagnose.evidence import (
    TOLERANCE,
    Match,
    PixelMask,
    count,
    distance,
    in_strips,
    patches,
)
from raytracer.tools.diagnose.thresholds import (
    FEWEST,
    FEWEST_TO_REFUTE,
    is_minor,
    is_most,
    is_negligible,
)

_CLEAR = 2  # tolerances: after a smaller change, a pixel can agree both with and without a mistake
_CLOSE = 3  # tolerances: around a chance agreement, many pixels miss by less than this
_SLACK = 0.01  # levels: the error of float32
_EXACT = 0.98  # of the bytes, which a way of rounding must give, since any way gives many of them
_ENOUGH = 30_000  # pixels, on which that fraction is measured


@dataclass(frozen=True, eq=False)
class Effect:
    without: Match
    match: Match  # with the mistake

    @cached_property
    def _change(self) -> np.ndarray:
        return distance(self.match.ours, self.without.ours)

    @cached_property
    def acts(self) -> PixelMask:
        """The pixels that the mistake changes visibly."""
        return self.mended if self.match.speckled > self.without.speckled else self._change > 1

    @cached_property
    def mended(self) -> PixelMask:
        return self.without.differing & ~self.match.differing

    @cached_property
    def spoiled(self) -> PixelMask:
        return self.match.differing & ~self.without.differing

    def is_exact(self, informative: PixelMask) -> bool:
        """Whether the prediction holds where the mistake acts, whatever else is wrong."""
        tolerance = self.match.evidence.tolerance
        zone = informative & (self._change > _CLEAR * tolerance)
        errors = (distance(self.match.evidence.theirs, self.match.ours) / tolerance)[zone]
        agreeing, missed = count(errors <= 1), count(errors > 1)  # another mistake may cause misses
        close = count(errors <= _CLOSE) - agreeing
        return agreeing >= max(FEWEST, missed) and is_minor(close, agreeing) and self.is_harmless()

    def builds_on(self, other: "Effect") -> bool:
        """Whether this mends little but pixels on which a larger mistake acts too."""
        shared = count(self.mended & other.acts)
        return count(other.acts) > count(self.acts) and is_most(shared, count(self.mended))

    def is_harmless(self) -> bool:
        return is_negligible(count(self.spoiled), count(self.mended))

    def helps(self) -> bool:
        return bool(self.mended.any()) and is_minor(count(self.spoiled), count(self.mended))

    def is_a_near_miss(self) -> bool:
        """Whether an image that is exact to the byte elsewhere is only close where this acts."""
        agreeing = ~self.match.differing
        lift = rounding_of(self.match, agreeing & (self._change < _SLACK))
        zone = agreeing & self.acts
        if lift is None or count(zone & informative(self.match)) < FEWEST_TO_REFUTE:
            return False
        return not is_most(_exact_fraction(self.match, lift, zone), 1)

    def leaves_a_trace(self) -> bool:
        """Whether light that the mistake takes away is there, although within the tolerance."""
        if (lift := rounding_of(self.match, ~self.match.differing)) is None:
            return False
        gaps = worst(self.match.evidence.theirs - self.match.ours)
        brighter = patches(gaps > lift + _SLACK) & ~self.match.differing
        zone = self._change > _SLACK
        there, elsewhere = count(brighter & zone), count(brighter & ~zone)
        return there > FEWEST and is_minor(elsewhere, there)

    def is_only_partly_absent(self) -> bool:
        """Whether what is left is that very light, in some of the places that should lack it."""
        there = count(self.match.wrong & self.acts & self.match.brighter)
        return there > FEWEST_TO_REFUTE and is_most(there, count(self.match.wrong))


def informative(match: Match) -> PixelMask:
    """The pixels at which agreement tells something: many mistakes give black, or clip."""
    return in_strips(lambda levels: worst(_unclipped(levels)), match.ours)


def rounding_of(match: Match, zone: PixelMask) -> float | None:
    """What the image's program adds before it drops the fraction, if the zone is that exact."""
    return next((x for x in (0.5, 0.0) if _exact_fraction(match, x, zone) > _EXACT), None)


def _unclipped(levels: np.ndarray) -> np.ndarray:
    return (levels > TOLERANCE) & (levels < FULL - TOLERANCE)


def _exact_fraction(match: Match, lift: float, zone: PixelMask) -> float:
    """Of the zone's unclipped bytes, those that adding `lift` and dropping the fraction gives."""
    pixels = np.flatnonzero(zone & informative(match))
    pixels = pixels[:: len(pixels) // _ENOUGH + 1]
    theirs, ours = (x.reshape(-1, 3).take(pixels, 0) for x in (match.evidence.theirs, match.ours))
    chosen, exact = _unclipped(ours), np.abs(theirs - ours + (0.5 - lift)) <= 0.5 + _SLACK
    return count(exact & chosen) / max(count(chosen), 1)
