"""What a render leaves of an image. A difference is forgiven only where its reason can cause it.

- Rounding causes differences within the tolerance, and a few stray pixels anywhere.
- Rays through other points of a pixel give it a neighbour's colour on an edge, and grain of both
  signs elsewhere. They do not move all the edges one way.
- The scene's random samples cause what `diff --noisy` takes for noise.
"""

import dataclasses
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from raytracer.core.color import LIFT
from raytracer.formats.images.displayed import Coding
from raytracer.metrics.difference import FULL, Tolerance, difference, worst
from raytracer.tools.diagnose.edges import scene_edges, shift
from raytracer.tools.diagnose.evidence import (
    EDGE,
    Match,
    PixelMask,
    count,
    in_strips,
    patches,
    spread,
    squares,
)
from raytracer.tools.diagnose.hypothesis import Hypothesis
from raytracer.tools.diagnose.hypothesis_renderer import HypothesisRenderer
from raytracer.tools.diagnose.thresholds import MINOR, is_negligible

# What a right image may have. These are tighter than `thresholds`, since they can pass an image.
STRAY_PIXELS, STRAY_FRACTION = 10, 0.0002  # so many wrong pixels are another program's rounding
SLIVERS = 0.025  # or so many for each one forgiven: other rays see things that ours pass by
CLUSTER = 6  # so many wrong pixels that touch, on a smooth surface, are no strays
SHIFTED = 0.3  # pixels: from here on, edges are nearer to half a pixel off than to their place


class Standard(NamedTuple):
    """What is asked of an image."""

    strict: bool = False  # conventions count as mistakes
    tolerance: float | None = None  # levels, as in `diff`
    compressed: bool = False


@dataclass(frozen=True, eq=False)
class Remainder:
    renderer: HypothesisRenderer
    hypothesis: Hypothesis
    match: Match
    standard: Standard

    @cached_property
    def wrong(self) -> PixelMask:
        """The differences that are not forgiven."""
        if self.match.speckled:
            return self.match.wrong
        if self._is_noisy:
            return self._beyond_noise()
        if not self._forgives_edges:
            return self.differing
        doubtful = self.differing & ~self.match.wrong
        if doubtful.any() and self.is_resampled:
            doubtful &= self._in_patches_of_one_sign()
        return (self.differing & self.match.wrong) | self._off_edges(doubtful)

    @cached_property
    def differing(self) -> PixelMask:
        if self.standard.tolerance is None or self.standard.compressed or self.match.speckled:
            return self.match.differing
        theirs, ours = self.match.evidence.theirs, self.stored
        return np.asarray(worst(np.abs(theirs - ours)) > self.standard.tolerance)

    @cached_property
    def amount(self) -> float:
        """How many pixels are wrong. Thin lines count less: rounding draws them at seams."""
        wrong = count(self.wrong)
        if not self._forgives_edges:
            return wrong
        in_squares = 2 * 2 * count(squares(self.wrong))
        return min(wrong, in_squares + MINOR * wrong)

    @cached_property
    def forgiven(self) -> int:
        return count(self.differing & ~self.wrong)

    @cached_property
    def strays(self) -> float:
        """How many wrong pixels a right image may have."""
        return max(STRAY_PIXELS, STRAY_FRACTION * self.wrong.size, SLIVERS * self.forgiven)

    @cached_property
    def is_nothing(self) -> bool:
        """Whether only strays are left: few, in no solid patch, and in no cluster off the edges."""
        if self.amount > self.strays or spread(self.wrong, 2, np.minimum).any():
            return False
        if self.standard.compressed or self.match.speckled:
            return True
        inside = self._off_edges(patches(self.wrong))[1:-1, 1:-1]  # the border is an edge too
        return count(patches(inside)) < CLUSTER

    @cached_property
    def is_shifted(self) -> bool:
        return shift(self.match.evidence.theirs, self.match.ours) > SHIFTED

    @cached_property
    def is_resampled(self) -> bool:
        """Whether the image's rays pass through other points of the pixels than ours do."""
        if self.standard.compressed:
            return True
        steep = self.match.contrast > EDGE
        differing = steep & self.differing
        return not is_negligible(count(differing & ~self._off_edges(differing)), count(steep))

    @property
    def stored(self) -> np.ndarray:
        """The render's bytes, rounded as the scene asks."""
        lift = LIFT[self.renderer.prepared.scene.image.rounding]
        return in_strips(lambda levels: np.floor(levels + lift).clip(0, FULL), self.match.ours)

    @property
    def judged(self) -> Match:
        """The match, with these wrong pixels in place of its own estimate."""
        return dataclasses.replace(self.match, judged=self.wrong)

    @property
    def _is_noisy(self) -> bool:
        return self.renderer.is_random and not self.standard.compressed

    @cached_property
    def _forgives_edges(self) -> bool:
        """A lens leaves no edge sharp, and a scene with one sample says where each ray passes."""
        if self.standard.strict and self.renderer.prepared.scene.image.samples == 1:
            return self.standard.compressed
        return not ((self._is_noisy and self.renderer.prepared.camera.aperture) or self.is_shifted)

    def _off_edges(self, pixels: PixelMask) -> PixelMask:
        if not pixels.any():
            return pixels
        return pixels & ~scene_edges(self.renderer, self.hypothesis, pixels)

    def _in_patches_of_one_sign(self) -> PixelMask:
        """The pixels in a square of 3 × 3 that is all too bright, or all too dark."""
        brighter = self.match.brighter
        solid = (spread(self.differing & side, 1, np.minimum) for side in (brighter, ~brighter))
        return spread(np.logical_or(*solid), 1)

    def _beyond_noise(self) -> PixelMask:
        theirs, ours = self.match.evidence.theirs, self.stored
        tolerance = Tolerance(noisy=True).but(self.standard.tolerance, None)
        if self._forgives_edges:
            near = self.match.between_neighbours & (worst(np.abs(theirs - ours)) > 1)
            theirs = np.where((near & ~self._off_edges(near))[..., None], ours, theirs)
        coding = Coding(self.renderer.prepared.scene.image.encoding)
        found = difference(ours, theirs, tolerance, coding).mask
        assert found is not None
        return found
