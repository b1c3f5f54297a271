"""Measures the exponent of each material's highlight.

A highlight is ks · cosⁿ, so its logarithm is linear in n, and a few renders give it for every n.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from raytracer.metrics.difference import worst
from raytracer.scene.material import Material
from raytracer.scene.values import grey
from raytracer.tools.diagnose.evidence import PixelMask
from raytracer.tools.diagnose.hypothesis import Hypothesis
from raytracer.tools.diagnose.measurements.naming import (
    USUAL_FACTORS,
    measured,
    rounded_within,
    times,
)
from raytracer.tools.diagnose.measurements.sample import FEWEST_PIXELS, PixelSample, Trial
from raytracer.tools.diagnose.mistakes import MistakeVariant, change
from raytracer.tools.diagnose.mistakes.shading import has

_SHININESS = measured(
    "shininess",
    "shading",
    "The highlight's exponent is the shininess of the material that was hit.",
)
_RENDERED = 2.0 ** np.arange(-1, 12, 1.5)
_TRIED = np.geomspace(_RENDERED[0], _RENDERED[-1], 400)
_MOST_MATERIALS = 4
_PRECISION = 0.025  # of an exponent


class _Fit(NamedTuple):
    material: Material
    pixels: PixelMask
    exponent: float


def exponent_trials(sample: PixelSample) -> Iterator[Trial]:
    if not has(sample.prepared, "specular") or not (fits := list(_fits(sample))):
        return
    first, asked = fits[0], {material.shininess for material, _ in sample.materials}

    def variant(says: str, exponent: Callable[[Material], float]) -> MistakeVariant:
        edit = change(Hypothesis.with_materials, lambda m: {"shininess": exponent(m)})
        return MistakeVariant(_SHININESS, says, edit)

    def own(fit: _Fit) -> MistakeVariant:
        n = _rounded(fit.exponent)
        says = f"The highlight on {sample.label(fit.pixels)} has an exponent of {n:g}"
        says += f", not {fit.material.shininess:g}."
        return variant(says, lambda m: n if m == fit.material else m.shininess)

    trials = [trial for fit in fits for trial in sample.tried(own(fit))]
    if not any(sample.mends_nearly_all(trial.mended) for trial in trials):
        n, right = _rounded(first.exponent), first.material.shininess
        instead = f", not {right:g}" if len(asked) == 1 else ", whatever its material's shininess"
        says = f"Every highlight has an exponent of {n:g}{instead}."
        yield from sample.tried(variant(says, lambda m: n))
        if len(asked) > 1 and right:
            ratio = first.exponent / right
            factor = rounded_within(ratio, 2 * _PRECISION * ratio, USUAL_FACTORS)
            says = f"Every highlight's exponent is {times(factor)} as large as this scene asks."
            yield from sample.tried(variant(says, lambda m: factor * m.shininess))
    yield from trials


def _rounded(value: float) -> float:
    return rounded_within(value, _PRECISION * value)


def _fits(sample: PixelSample) -> Iterator[_Fit]:
    """For the materials that are most wrong, the exponent that fits most of their pixels."""
    matte = sample.light(sample.hypothesis.with_lights(lambda number, light: {"specular": grey(0)}))
    least, most = (bound - matte for bound in sample.light_range)
    if sample.fraction(worst(-most) > 0, sample.wrong) > 0.5:
        return  # the image is darker than it would be with no highlight at all
    shinier = (sample.hypothesis.with_materials(_setting(n)) for n in _RENDERED.tolist())
    logs = np.log(np.maximum([sample.light(each) - matte for each in shinier], 1e-7), dtype="f")
    above = np.searchsorted(_RENDERED, _TRIED).clip(1, len(_RENDERED) - 1)
    along = ((_TRIED - _RENDERED[above - 1]) / np.diff(_RENDERED)[above - 1]).astype("f")
    for material, pixels in sample.materials[:_MOST_MATERIALS]:
        if (wrong := pixels & sample.wrong).sum() < FEWEST_PIXELS:
            break
        before, after = logs[:, wrong][above - 1], logs[:, wrong][above]
        highlights = np.exp(before + (after - before) * along[:, None, None])
        votes = (worst(np.maximum(least[wrong] - highlights, highlights - most[wrong])) <= 0).sum(1)
        if votes.max() > wrong.sum() / 2:
            yield _Fit(material, pixels, float(np.median(_TRIED[votes >= 0.98 * votes.max()])))


def _setting(exponent: float) -> Callable[[Material], dict[str, float]]:
    return lambda material: {"shininess": exponent}
