"""Knows acne by its colour, where the specks are too few or too near an outline for a pattern."""

import numpy as np

from raytracer.core.color import Floats
from raytracer.scene.values import grey
from raytracer.tools.diagnose.evidence import PixelMask, contrast, count, distance, patches, spread
from raytracer.tools.diagnose.finding import Area
from raytracer.tools.diagnose.hypothesis import Hypothesis
from raytracer.tools.diagnose.hypothesis_renderer import Guess
from raytracer.tools.diagnose.mistakes import MistakeVariant
from raytracer.tools.grade.comparison import Comparison

# Fractions of the differing pixels.
_MOST_JOINED, _MOST_BY_SHADOWS, _FEWEST_SELF_HITS = 0.5, 0.5, 0.9


def are_self_hits(
    comparison: Comparison, guess: Guess, acne: MistakeVariant, stage_area: Area
) -> bool:
    """Whether a picture differs only in specks with the colour that a self-hit gives."""
    renderer, match = comparison.renderer, comparison.match(guess)
    specks, hypothesis = match.differing, renderer.hypothesis(guess)
    if not specks.any() or count(patches(specks)) > _MOST_JOINED * count(specks):
        return False

    def is_like(other: Hypothesis, levels: Floats) -> PixelMask:
        return distance(other.levels(renderer.light(other)), levels) <= match.evidence.tolerance

    if stage_area != acne.area:  # on an outline, a dark speck may be a ray that missed
        outlines = contrast(renderer.light(hypothesis, layer="object")) > 0
        if not (specks & ~outlines).any():
            return False
    if acne.mistake.id == "acne":
        shadows = ~is_like(hypothesis.with_render(shadows=False), match.ours)
        if count(specks & spread(shadows, 1)) > _MOST_BY_SHADOWS * count(specks):
            return False  # a shadow's edge has moved
        self_hit = hypothesis.with_lights(lambda *_: {"diffuse": grey(0), "specular": grey(0)})
    else:
        self_hit = acne.change(hypothesis)
    reproduced = is_like(self_hit, match.evidence.theirs)[specks]
    return bool(np.mean(reproduced) >= _FEWEST_SELF_HITS)
