"""Mistakes about lights and their shadows."""

import itertools
from collections.abc import Callable, Collection, Iterator
from typing import Any

from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.scene.lights import DirectionalLight, Polynomial, Range, SpotLight
from raytracer.scene.values import grey
from raytracer.tools.diagnose.hypothesis import Hypothesis
from raytracer.tools.diagnose.mistakes import Change, Variants, change, mistake

_ALL_SUBSETS, _EACH_ALONE = 4, 16  # lights: with more, only the likeliest are tried
_HELD_AT_1 = {"constant": 1, "linear": 0, "quadratic": 0}  # what a clamp leaves of an inverted law


def _setting(chosen: Collection[int], **keys: Any) -> Change:
    return change(Hypothesis.with_lights, lambda number, light: keys if number in chosen else {})


def _of_kind(prepared: PreparedScene) -> dict[str, list[int]]:
    kinds = dict.fromkeys(light.type for light in prepared.lights)
    return {kind: [i for i, x in enumerate(prepared.lights) if x.type == kind] for kind in kinds}


@mistake("no-shadows", "shadows")
def _no_shadows(prepared: PreparedScene) -> Variants:
    """Before adding a light, send a ray towards it. For a directional light that ray has no end."""
    if prepared.scene.render.shadows:
        yield "Nothing casts a shadow.", change(Hypothesis.with_render, shadows=False)
        for kind, numbers in _of_kind(prepared).items():
            if len(numbers) < len(prepared.lights):
                yield f"The {kind} lights cast no shadows.", _setting(numbers, casts_shadow=False)


@mistake("acne", "shadows", "bytes")
def _acne(prepared: PreparedScene) -> Variants:
    """Start each shadow ray a little way off the surface, along the normal."""
    if prepared.scene.render.shadows:
        yield "Shadow rays hit their own surface at random.", change(Hypothesis.but, speckled=True)


@mistake("shadow-past-light", "shadows")
def _shadow_past_light(prepared: PreparedScene) -> Variants:
    """A shadow ray's hit counts only if it is nearer than the light."""
    if not all(isinstance(light, DirectionalLight) for light in prepared.lights):
        says = "Things beyond a light cast shadows from it."
        yield says, change(Hypothesis.with_bugs, shadow_past_light=True)


def _subsets(prepared: PreparedScene) -> Iterator[tuple[int, ...]]:
    every = range(len(prepared.lights))
    if len(every) <= _ALL_SUBSETS:
        for size in every:
            yield from itertools.combinations(every, size + 1)
    else:
        yield from itertools.combinations(every[:_EACH_ALONE], 1)
        yield from map(tuple, (every[1:], every[:-1], *_of_kind(prepared).values()))


def _losing(numbers: Collection[int], **keys: Any) -> Change:
    return lambda hypothesis: _setting(numbers, **keys)(hypothesis).but(lost=len(numbers))


@mistake("missing-light", "lights", claims_absence=True)
def _missing_light(prepared: PreparedScene) -> Variants:
    """Check that your loop visits every light, of every kind, and adds with += and not =.
    L points towards a light, so it is the opposite of a directional light's direction."""
    for numbers in dict.fromkeys(_subsets(prepared)):
        names = ", ".join(f"lights.{i} ({prepared.lights[i].type})" for i in numbers)
        says = f"No light comes from {names}."
        yield says, _losing(numbers, diffuse=grey(0), specular=grey(0))
        if any(prepared.lights[i].ambient != grey(0) for i in numbers):
            yield says, _losing(numbers, intensity=0)


def _polynomials(edit: Callable[[Polynomial], dict[str, Any]], **bugs: float) -> Change:
    def keys(number: int, light: Any) -> dict[str, Any]:
        if (law := getattr(light, "attenuation", None)) == "inverse-square":
            law = Polynomial(constant=0, quadratic=1)
        if not isinstance(law, Polynomial):
            return {}
        return {"attenuation": law.model_copy(update=edit(law))}

    return lambda hypothesis: hypothesis.with_lights(keys).with_bugs(**bugs)


@mistake("attenuation", "lights")
def _attenuation(prepared: PreparedScene) -> Variants:
    """Divide a point light by constant + linear·d + quadratic·d², where d is the distance to it."""
    laws = [getattr(light, "attenuation", "none") for light in prepared.lights]
    if not (faded := {i for i, law in enumerate(laws) if law != "none"}):
        return
    yield "Lights do not fade with distance.", _setting(faded, attenuation="none")
    for kind, numbers in _of_kind(prepared).items():
        if set() < (some := faded.intersection(numbers)) < faded:
            says = f"The {kind} lights do not fade with distance."
            yield says, _setting(some, attenuation="none")
    ranges = sum(isinstance(law, Range) for law in laws)
    inverted = "Attenuation is inverted: it multiplies where it should divide."
    squared = "Attenuation takes d² for d."
    for spared in (False, True)[: 1 + (0 < ranges < len(faded))]:
        yield squared, change(Hypothesis.with_bugs, distance_squared=True, ranges_spared=spared)
        bugs = {"falloff_inverted": True, "ranges_spared": spared}
        yield inverted, change(Hypothesis.with_bugs, **bugs)
        if any(getattr(law, "clamp", False) for law in laws):
            yield inverted, _polynomials(lambda law: {"clamp": False}, **bugs)
            yield inverted, _polynomials(lambda law: _HELD_AT_1 if law.clamp else {}, **bugs)
    if ranges:
        yield inverted, change(Hypothesis.with_bugs, falloff_inverted=True, beyond_range=1e6)
    if ranges < len(faded):
        yield squared, _polynomials(lambda x: {"linear": 0, "quadratic": x.linear + x.quadratic})
        says = "Attenuation takes d for d²."
        yield says, _polynomials(lambda x: {"linear": x.linear + x.quadratic, "quadratic": 0})


@mistake("spot-angle", "lights")
def _spot_angle(prepared: PreparedScene) -> Variants:
    """A spot's angle runs from its axis to its edge: it is half of the whole cone."""

    def widened(factor: float, keys: tuple[str, ...]) -> Change:
        def edit(number: int, light: Any) -> dict[str, float]:
            spot = isinstance(light, SpotLight)
            return {key: min(getattr(light, key) * factor, 180) for key in keys if spot}

        return change(Hypothesis.with_lights, edit)

    spots = [light for light in prepared.lights if isinstance(light, SpotLight)]
    choices = [("cutoff",), ("cutoff", "penumbra")][: bool(spots) + any(x.penumbra for x in spots)]
    for keys in choices:
        yield "A spot's cone is half as wide as it should be.", widened(0.5, keys)
        yield "A spot's cone is twice as wide as it should be.", widened(2, keys)
