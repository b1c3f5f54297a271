"""Measures how strong each light and each term is in an image.

Light adds up, so with one layer k times as strong the image is ours + (k − 1) · layer.
"""

import math
from collections.abc import Callable, Collection, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from raytracer.core.color import Floats
from raytracer.metrics.difference import worst
from raytracer.reports.labels import light_label
from raytracer.tools.diagnose.finding import Area
from raytracer.tools.diagnose.hypothesis import Hypothesis
from raytracer.tools.diagnose.measurements.naming import (
    USUAL_FACTORS,
    listed,
    measured,
    rounded_within,
    roundest,
    times,
)
from raytracer.tools.diagnose.measurements.sample import MOST_LIGHTS, PixelSample, Trial
from raytracer.tools.diagnose.mistakes import Mistake, MistakeVariant
from raytracer.tools.diagnose.mistakes.shading import has, scaled

_TERM = measured(
    "term-strength",
    "shading",
    "Check the term's coefficient: that it is read from the scene, and applied exactly once.",
)
_LIGHT = measured(
    "light-strength",
    "lights",
    "Check each factor of a light's colour, and that the diffuse and specular coefficients are "
    "applied exactly once.",
)
_SHADOW = measured(
    "pale-shadows", "shadows", "A light that is blocked adds nothing. Only the ambient term stays."
)
_BRIGHTNESS = measured(
    "brightness",
    "output",
    "Look for a factor on the whole colour: the count of samples or of lights, or the 255.",
    "bytes",
)
_LARGEST = 1000.0  # factor
_AS_MANY = 0.98  # of the pixels that the best factor fits, a round one must fit this fraction
_REWEIGHTINGS = 20


class _Layer(NamedTuple):
    subject: str  # with its verb
    scale: Callable[[float, Hypothesis], Hypothesis]
    mistake: Mistake
    area: Area
    listed_as: dict[float, str]  # the factors that are a listed mistake, with its id

    def variant(self, factor: float) -> MistakeVariant:
        mistake = listed(self.listed_as[factor]) if factor in self.listed_as else self.mistake
        how = f"{times(factor)} as {'bright' if mistake is _BRIGHTNESS else 'strong'}"
        says = f"{self.subject} {f'{how} as this scene asks' if factor else 'missing'}."
        return MistakeVariant(mistake, says, partial(self.scale, factor), self.area)


def strength_trials(sample: PixelSample) -> Iterator[Trial]:
    """Fit each layer alone. If none is enough, fit all the terms together, and all the lights."""
    direct, others, lights = _direct_terms(), list(_other_terms(sample)), list(_lights(sample))
    layers = [*others, *direct, *_groups(sample), *lights]
    images = {
        x.subject: sample.our_light - sample.light(x.scale(0, sample.hypothesis)) for x in layers
    }
    trials = [trial for x in layers for trial in _alone(sample, x, images[x.subject])]
    yield from trials
    if not any(sample.mends_nearly_all(trial.mended) for trial in trials):
        for parts in filter(None, (direct, lights)):
            shown = [x for x in (*parts, *others) if images[x.subject].any()]
            yield from _together(sample, shown, [images[x.subject] for x in shown])


def _alone(sample: PixelSample, layer: _Layer, image: Floats) -> Iterator[Trial]:
    factor = _agreed_factor(sample, image)
    if not sample.is_promising(sample.hypothesis.levels(sample.our_light + (factor - 1) * image)):
        return
    if factor not in (0, 1):  # bounces and clamps are not linear, so measure again from nearby
        there = sample.light(layer.scale(factor, sample.hypothesis))
        factor = _agreed_factor(sample, (there - sample.our_light) / (factor - 1))
    if factor != 1 and (factor or factor in layer.listed_as):
        yield from sample.tried(layer.variant(factor), fitted=factor not in USUAL_FACTORS)


def _agreed_factor(sample: PixelSample, image: Floats) -> float:
    """The factor that the most pixels agree with. Each pixel allows an interval of factors."""
    slope = np.where(np.abs(image) < 1e-9, 1e-9, image)
    ends = [1 + (bound - sample.our_light) / slope for bound in sample.light_range]
    least = worst(np.minimum(*ends)).clip(min=0)
    most = -worst(-np.maximum(*ends)).clip(min=-_LARGEST)
    if not (possible := least <= most).any():
        return 1
    least, most, weights = least[possible], most[possible], sample.weights[possible]

    def votes(factor: float) -> float:
        return float(weights[(least <= factor) & (factor <= most)].sum())

    order = np.argsort(bounds := np.concatenate([least, most]), kind="stable")
    peak = np.concatenate([weights, -weights])[order].cumsum().argmax()
    best = float(bounds[order[peak : peak + 2]].mean())
    indifferent = weights[(least <= min(best, 1)) & (max(best, 1) <= most)].sum()
    enough = indifferent + _AS_MANY * (votes(best) - indifferent)
    return roundest(best, lambda factor: votes(factor) >= enough, USUAL_FACTORS)


def _together(sample: PixelSample, layers: list[_Layer], images: list[Floats]) -> Iterator[Trial]:
    """Regress on several layers by least absolute error. Unless that mends all, it is noise."""
    if len(layers) < 2 or not sample.unclipped.any():
        return
    columns = np.stack([image[sample.unclipped] for image in images], axis=1)
    gaps = (sample.their_light().clip(0, _LARGEST) - sample.our_light)[sample.unclipped]
    weights, level = np.ones(len(gaps)), 1 / 255
    for _ in range(_REWEIGHTINGS):
        weighted = columns.T * weights
        changes = np.linalg.lstsq(weighted @ columns, weighted @ gaps, rcond=1e-8)[0]
        weights = 1 / np.maximum(np.abs(columns @ changes - gaps), level / 2)

    def rounded(factor: float, column: Floats) -> float:
        slack = level / max(float(np.abs(column).max()), 1e-9)
        return rounded_within(factor, slack, USUAL_FACTORS)

    factors = [rounded(max(1 + x, 0), column) for x, column in zip(changes, columns.T, strict=True)]
    variants = [layer.variant(k) for layer, k in zip(layers, factors, strict=True) if k != 1]
    foreseen = sample.our_light + np.tensordot(np.subtract(factors, 1), images, 1)
    if len(variants) > 1 and sample.is_promising(sample.hypothesis.levels(foreseen)):
        yield from (x for x in sample.tried(*variants) if sample.mends_nearly_all(x.mended))


def _direct_terms() -> list[_Layer]:
    absent = {0.0: "missing-term"}
    return [
        _Layer(f"The {term} term is", partial(_scale_term, term), _TERM, "shading", absent)
        for term in ("diffuse", "specular")
    ]


def _other_terms(sample: PixelSample) -> Iterator[_Layer]:
    lights = len(sample.hypothesis.lights)
    ambient = {lights: "ambient-per-light", lights + 1: "ambient-per-light", 0.0: "missing-term"}
    mirror = {lights: "mirror-per-light", 0.0: "missing-term"}
    terms: list[tuple[str, str, Area, dict[float, str]]] = [
        ("The ambient term is", "ambient", "shading", ambient),
        ("Emission is", "emission", "shading", {0: "missing-term"}),
        ("Reflected light is", "reflectivity", "bounces", mirror),
        ("Refracted light is", "transparency", "bounces", {0: "missing-term"}),
    ]
    for subject, key, area, listed_as in terms:
        if has(sample.prepared, key):
            yield _Layer(subject, partial(_scale_materials, key), _TERM, area, listed_as)


def _groups(sample: PixelSample) -> Iterator[_Layer]:
    lights, absent = sample.hypothesis.lights, {0.0: "missing-light"}
    every = partial(scale_lights, range(len(lights)))
    yield _Layer(
        "The diffuse and specular light of every source is", every, _LIGHT, "lights", absent
    )
    for kind in dict.fromkeys(light.type for light in lights):
        numbers = [number for number, light in enumerate(lights) if light.type == kind]
        if 1 < len(numbers) < len(lights):
            scale = partial(scale_lights, numbers)
            yield _Layer(f"The {kind} lights are", scale, _LIGHT, "lights", absent)
    if sample.hypothesis.scene.render.shadows:
        yield _Layer("Shadows are", _scale_shadows, _SHADOW, "shadows", {0: "no-shadows"})
    yield _Layer("The whole picture is", _scale_picture, _BRIGHTNESS, "output", {})


def _lights(sample: PixelSample) -> Iterator[_Layer]:
    if (count := len(sample.prepared.lights)) > 1:
        for number in range(min(count, MOST_LIGHTS)):
            subject = f"The light of {light_label(sample.prepared, number)} is"
            scale = partial(scale_lights, [number])
            yield _Layer(subject, scale, _LIGHT, "lights", {0: "missing-light"})


def _scale_term(term: str, factor: float, hypothesis: Hypothesis) -> Hypothesis:
    return hypothesis.with_lights(lambda _, x: {term: hypothesis.product(getattr(x, term), factor)})


def _scale_materials(key: str, factor: float, hypothesis: Hypothesis) -> Hypothesis:
    return scaled(factor, key)(hypothesis)


def scale_lights(numbers: Collection[int], factor: float, hypothesis: Hypothesis) -> Hypothesis:
    return hypothesis.with_lights(
        lambda number, light: {
            term: hypothesis.product(getattr(light, term), factor)
            for term in ("diffuse", "specular")
            if number in numbers
        }
    )


def _scale_shadows(factor: float, hypothesis: Hypothesis) -> Hypothesis:
    """Split each light in two, of which only one casts shadows."""
    casting = hypothesis.with_lights(lambda _, x: {"intensity": x.intensity * factor})
    passing = hypothesis.with_lights(
        lambda _, x: {"intensity": x.intensity * (1 - factor), "casts_shadow": False}
    )
    return hypothesis.but(lights=casting.lights + passing.lights) if factor else passing


def _scale_picture(factor: float, hypothesis: Hypothesis) -> Hypothesis:
    image = hypothesis.scene.image
    exposure = image.exposure + math.log2(max(factor, 1e-9))
    return hypothesis.with_scene(image=image.model_copy(update={"exposure": exposure}))
