"""Detects shadow acne by its pattern, since no render can repeat another program's rounding."""

import numpy as np

from raytracer.core.color import Floats
from raytracer.metrics.difference import worst
from raytracer.scene.values import grey
from raytracer.tools.diagnose.evidence import (
    SPECKLE,
    Match,
    PixelMask,
    count,
    patches,
    spread,
)
from raytracer.tools.diagnose.hypothesis import Hypothesis
from raytracer.tools.diagnose.hypothesis_renderer import HypothesisRenderer

_FEWEST, _FEWEST_FRACTION = 30, 0.001  # specks, and their fraction of the image
_SCATTERED, _SHADOWS, _BETWEEN = 0.4, 0.8, 0.3  # fractions of the specks
_DEEP = 0.3  # the fraction of its neighbours' level that a speck lacks
_CLEAR = 8  # and the fewest levels
_PLAINLY = 0.2  # the fraction of the specks that must be plainly a shadow ray's
_MOST_LIGHTS = 8
_UNLIT = {"diffuse": grey(0), "specular": grey(0)}


def has_acne(renderer: HypothesisRenderer, hypothesis: Hypothesis, match: Match) -> bool:
    """Whether dark specks are scattered over smooth surfaces, and are no darker than shadows."""
    gaps = worst(match.ours - match.evidence.theirs) - match.evidence.tolerance
    return _specks(renderer, hypothesis, match, gaps).any().item()


def specks_alone(renderer: HypothesisRenderer, hypothesis: Hypothesis, match: Match) -> PixelMask:
    """Find acne where the shading is wrong too, by comparing pixels with their neighbours."""
    lit = spread(spread(match.evidence.theirs, 2), 2, np.minimum)
    gaps = worst(lit - match.evidence.theirs) - match.evidence.tolerance
    deep = gaps > np.maximum(_DEEP * worst(lit), _CLEAR)
    # A light is either hidden or not, while other noise takes every value in between.
    between = (gaps > _CLEAR / 2) & ~deep & _closed(deep)
    # The gaps between specks that are too bright are dark too, but no darker than they should be.
    too_dark = worst(match.ours - match.evidence.theirs) > match.evidence.tolerance
    specks = _specks(renderer, hypothesis, match, gaps * deep)
    if count(specks & too_dark) < _SHADOWS * count(specks):
        return np.zeros_like(specks)
    return np.asarray(specks & (between.sum() < _BETWEEN * specks.sum()))


def _specks(
    renderer: HypothesisRenderer, hypothesis: Hypothesis, match: Match, gaps: Floats
) -> PixelMask:
    """The mask of acne specks, empty if they fail the test. `gaps` is how much too dark each is."""
    theirs, tolerance = match.evidence.theirs, match.evidence.tolerance
    among_lit = _closed(gaps <= 0)  # unlike a dark patch
    specks = (gaps > match.contrast) & among_lit
    # An outline or a crack is neither a broad field of specks, nor specks that stand alone.
    broad = spread(spread(_closed(specks), SPECKLE + 1, np.minimum), 2 * SPECKLE)
    scattered = specks & (broad | ~patches(gaps > 0))
    if scattered.sum() < max(_FEWEST, _FEWEST_FRACTION * specks.size, _SCATTERED * specks.sum()):
        return np.zeros_like(specks)
    unlit = hypothesis.with_lights(lambda *_: _UNLIT)
    darkest = hypothesis.levels(renderer.light(unlit.with_render(max_depth=0, shadows=False)))
    are_shadows = (worst(darkest - theirs) <= tolerance)[scattered].mean() >= _SHADOWS
    return np.asarray(
        scattered & (are_shadows and _lack_lights(renderer, hypothesis, match, scattered))
    )


def _lack_lights(
    renderer: HypothesisRenderer, hypothesis: Hypothesis, match: Match, specks: PixelMask
) -> bool:
    """Whether the specks are the shadow rays' doing, and not that of mirror or refracted rays.

    They are if they also lie where no ray bounces, or have just the colour of a light's shadow.
    """
    wanted = np.ascontiguousarray(specks)
    whole = renderer.light(hypothesis, wanted)[specks]
    first_hit = hypothesis.with_render(max_depth=0)
    local = renderer.light(first_hit, wanted)[specks]
    if (worst(np.abs(whole - local)) < 1e-6).mean() >= _PLAINLY:
        return True
    every = range(len(hypothesis.lights))
    in_shadow = np.zeros(len(whole), bool)
    for hidden in (every, *([number] for number in every[:_MOST_LIGHTS])):
        dark = first_hit.with_lights(lambda i, _, hidden=hidden: _UNLIT if i in hidden else {})  # type: ignore[misc]
        shadow = hypothesis.levels(whole - local + renderer.light(dark, wanted)[specks])
        errors = worst(np.abs(shadow - match.evidence.theirs[specks]))
        in_shadow |= errors <= match.evidence.tolerance[specks]
    return bool(in_shadow.mean() >= _PLAINLY)


def _closed(pixels: PixelMask) -> PixelMask:
    """The morphological closing of a mask, which fills the gaps between its pixels."""
    return spread(spread(pixels, SPECKLE), SPECKLE, np.minimum)
