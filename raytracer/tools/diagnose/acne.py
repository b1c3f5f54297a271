"""Acne's own test, since no render can repeat another program's rounding errors."""

import numpy as np

from raytracer.core.color import Floats
from raytracer.metrics.difference import worst
from raytracer.scene.values import grey
from raytracer.tools.diagnose.evidence import SPECKLE, Match, PixelMask, contrast, patches, spread
from raytracer.tools.diagnose.hypothesis import Hypothesis
from raytracer.tools.diagnose.hypothesis_renderer import HypothesisRenderer

_FEWEST, _FEWEST_SHARE = 30, 0.001  # specks, and their share of the picture
_SCATTERED, _SHADOWS, _BETWEEN = 0.4, 0.8, 0.3  # shares of the specks
_DEEP = 0.3  # the share of its neighbours' level that a speck lacks
_CLEAR = 8  # and the fewest levels


def has_acne(studio: HypothesisRenderer, trial: Hypothesis, match: Match) -> bool:
    """Whether dark specks are scattered over smooth surfaces, and are no darker than shadows."""
    gaps = worst(match.ours - match.evidence.theirs) - match.evidence.tolerance
    return _specks(studio, trial, match, gaps).any().item()


def specks_alone(studio: HypothesisRenderer, trial: Hypothesis, match: Match) -> PixelMask:
    """The same test where the shading is wrong too: specks are known by their neighbours."""
    lit = spread(spread(match.evidence.theirs, 2), 2, np.minimum)
    gaps = worst(lit - match.evidence.theirs) - match.evidence.tolerance
    deep = gaps > np.maximum(_DEEP * worst(lit), _CLEAR)
    # A lamp is either hidden or not, while other noise takes every value in between.
    between = (gaps > _CLEAR / 2) & ~deep & _closed(deep)
    specks = _specks(studio, trial, match, gaps * deep)
    return np.asarray(specks & (between.sum() < _BETWEEN * specks.sum()))


def _specks(studio: HypothesisRenderer, trial: Hypothesis, match: Match, gaps: Floats) -> PixelMask:
    """None, unless they pass. `gaps` is how much too dark each pixel is."""
    theirs, tolerance = match.evidence.theirs, match.evidence.tolerance
    among_lit = _closed(gaps <= 0)  # unlike a dark patch
    specks = (gaps > contrast(match.ours)) & among_lit
    # An outline or a crack is neither a broad field of specks, nor specks that stand alone.
    broad = spread(spread(_closed(specks), SPECKLE + 1, np.minimum), 2 * SPECKLE)
    scattered = specks & (broad | ~patches(gaps > 0))
    if scattered.sum() < max(_FEWEST, _FEWEST_SHARE * specks.size, _SCATTERED * specks.sum()):
        return np.zeros_like(specks)
    unlit = trial.with_lights(lambda *_: {"diffuse": grey(0), "specular": grey(0)})
    darkest = trial.levels(studio.light(unlit.with_render(max_depth=0, shadows=False)))
    return np.asarray(
        scattered & ((worst(darkest - theirs) <= tolerance)[scattered].mean() >= _SHADOWS)
    )


def _closed(pixels: PixelMask) -> PixelMask:
    """With the gaps between them filled."""
    return spread(spread(pixels, SPECKLE), SPECKLE, np.minimum)
