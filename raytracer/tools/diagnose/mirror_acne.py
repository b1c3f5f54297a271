"""Detects mirror rays that hit their own surface at random, which no render can repeat."""

import numpy as np

from raytracer.core.color import Floats
from raytracer.metrics.difference import worst
from raytracer.tools.diagnose.evidence import Match, PixelMask, distance, spread
from raytracer.tools.diagnose.hypothesis import Hypothesis
from raytracer.tools.diagnose.hypothesis_renderer import HypothesisRenderer

_FEWEST = 30  # specks
_SCATTERED = 0.5  # the fraction of the differing pixels that are specks
_ON_MIRRORS, _SELF_HITS = 0.9, 0.3  # fractions of the specks


def mirror_specks(renderer: HypothesisRenderer, hypothesis: Hypothesis, match: Match) -> PixelMask:
    """The mask of the specks, if they lie on mirrors and many have the colour of a self-hit."""
    theirs, tolerance, none = match.evidence.theirs, match.evidence.tolerance, ~match.differing
    gaps = distance(theirs, match.ours) - tolerance
    # A speck stands among right pixels, and is no edge that has moved.
    specks = (gaps > match.contrast) & spread(spread(none, 1), 1, np.minimum)
    if specks.sum() < max(_FEWEST, _SCATTERED * np.count_nonzero(gaps > match.contrast)):
        return np.zeros(specks.shape, bool)
    wanted, as_drawn = np.ascontiguousarray(specks), theirs[specks]

    def is_like(other: Hypothesis, levels: Floats) -> PixelMask:
        drawn = other.levels(renderer.light(other, wanted)[specks])
        return np.asarray(worst(np.abs(drawn - levels)) <= tolerance[specks])

    self_hits = [x.change(hypothesis) for x in renderer.variants if x.mistake.id == "mirror-acne"]
    # What the ray meets after that hit is random too, and is often black.
    self_hits += [each.with_render(max_depth=1) for each in self_hits]
    unaffected = np.all([is_like(each, match.ours[specks]) for each in self_hits], axis=0)
    reproduced = np.any([is_like(each, as_drawn) for each in self_hits], axis=0)
    return np.asarray(
        specks & (1 - np.mean(unaffected) >= _ON_MIRRORS and np.mean(reproduced) >= _SELF_HITS)
    )
