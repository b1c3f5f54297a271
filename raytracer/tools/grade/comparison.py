"""Decides whether a program's picture is the expected one, or the one that some mistakes draw."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from raytracer.core.color import Floats
from raytracer.metrics.difference import FULL
from raytracer.tools.diagnose.evidence import (
    EDGE,
    Evidence,
    Match,
    PixelMask,
    contrast,
    count,
    spread,
)
from raytracer.tools.diagnose.hypothesis import Hypothesis
from raytracer.tools.diagnose.hypothesis_renderer import NO_MISTAKES, Guess, HypothesisRenderer
from raytracer.tools.diagnose.mistakes.camera import shifted_by
from raytracer.tools.diagnose.noise import sampling_noise
from raytracer.tools.diagnose.pipeline import is_one_color
from raytracer.tools.diagnose.remainder import STRAY_PIXELS, Remainder, Standard
from raytracer.tools.grade.border import mask_of
from raytracer.tools.grade.expected import Expected
from raytracer.util.memo import memo

# The fractions of the pixels beside an edge that may differ. Only rounding moves an outline, but a
# program's epsilon moves the edges of shadows and reflections. Half a pixel changes 12% or more.
OF_OUTLINES, OF_EDGES = 0.02, 0.1
NUDGE = 0.02  # pixels: more than rounding moves a ray
_MOST_MATCHES = 4  # that are kept for a stage, since hundreds may be tried
_WORTH_NUDGING = 0.5  # with a larger fraction, a picture is plainly wrong


class Comparison:
    """A program's picture of one stage, which has the right size.

    The sides that the program leaves `unwritten` are a problem of their own, and are left out.
    """

    def __init__(self, expected: Expected, theirs: Floats, unwritten: Sequence[str] = ()) -> None:
        self.expected, self.left_out = expected, mask_of(unwritten, theirs)
        noise = sampling_noise(theirs, expected.levels) if expected.renderer.is_random else 0
        self.evidence = Evidence.of(theirs, np.where(self.left_out, FULL, noise))
        self._right = Match(self.evidence, expected.levels, False)
        self._fits: dict[Guess, bool] = {}

    @cached_property
    def renderer(self) -> HypothesisRenderer:
        """Its own, since the expected picture's would keep the geometry of a class's mistakes."""
        return HypothesisRenderer(self.expected.renderer.prepared)

    @property
    def is_blank(self) -> bool:
        theirs = self.evidence.theirs
        return not theirs.any() or (is_one_color(theirs) and not is_one_color(self.expected.levels))

    @memo(_MOST_MATCHES)
    def match(self, guess: Guess) -> Match:
        if not guess:
            return self._right
        speckled = self.renderer.hypothesis(guess).speckled
        return Match(self.evidence, self.renderer.levels(guess), speckled)

    @memo()
    def cost(self, guess: Guess) -> float:
        return self.match(guess).cost

    def fits(self, guess: Guess = NO_MISTAKES) -> bool:
        """Whether a program that has just these mistakes could have drawn the picture."""
        if guess not in self._fits:
            self._fits[guess] = not self.match(guess).differing.any() or self._only_strays(guess)
        return self._fits[guess]

    def solid_fraction(self, guess: Guess) -> float:
        """The fraction of the picture that is wrong over whole regions: not in lines or specks."""
        return float(spread(self.match(guess).wrong, 1, np.minimum).mean())

    def _only_strays(self, guess: Guess) -> bool:
        """`diagnose` forgives every edge. A stage says where each ray passes, so it asks more."""
        match, hypothesis = self.match(guess), self.renderer.hypothesis(guess)
        left = Remainder(self.renderer, hypothesis, match, Standard())
        if self.renderer.is_random or hypothesis.scene.image.samples > 1 or match.speckled:
            return left.is_nothing
        if hypothesis.samples > 1:  # the program's own samples may lie anywhere in a pixel
            aliased = frozenset(x for x in guess if x.mistake.id != "sampling")
            return match.cost < self.match(aliased).cost and left.is_nothing
        edges = np.asarray(contrast(match.ours) > EDGE)
        if not _are_few(match.differing, edges, _WORTH_NUDGING):
            return False
        left = replace(left, match=(match := self._nudged(hypothesis, match)))
        outlines = np.asarray(contrast(self.renderer.light(hypothesis, layer="object")) > 0)
        return (
            _are_few(match.differing, edges, OF_EDGES)
            and _are_few(match.differing & outlines, outlines, OF_OUTLINES)
            and left.is_nothing
        )

    def _nudged(self, hypothesis: Hypothesis, match: Match) -> Match:
        """Where a ray passes exactly through an edge, the colour of either side is right."""
        ours, wanted = match.ours.copy(), np.ascontiguousarray(match.differing)
        for across, down in ((NUDGE, 0), (-NUDGE, 0), (0, NUDGE), (0, -NUDGE)):
            nudged = shifted_by(across, down)(hypothesis)
            levels = nudged.levels(self.renderer.light(nudged, wanted))
            agrees = wanted & ~Match(self.evidence, levels, False).differing
            ours[agrees] = levels[agrees]
        return Match(self.evidence, ours, False)


def _are_few(pixels: PixelMask, among: PixelMask, fraction: float) -> bool:
    return count(pixels) <= max(STRAY_PIXELS, fraction * count(among))
