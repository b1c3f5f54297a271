"""Mistakes about which lights there are, and how much of each arrives."""

import itertools
import math
from collections.abc import Callable, Collection, Iterator
from types import SimpleNamespace
from typing import Any

from raytracer.core.color import linear
from raytracer.core.vector import Vec3
from raytracer.lighting.attenuation import POLYNOMIAL, radial
from raytracer.packing.world import PackedWorld
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.scene.lights import (
    DirectionalLight,
    PointLight,
    Polynomial,
    PositionalLight,
    Range,
    SpotLight,
)
from raytracer.scene.values import grey
from raytracer.tools.diagnose.hypothesis import Hypothesis
from raytracer.tools.diagnose.mistakes import Change, Variants, bugs, change, mistake
from raytracer.tools.diagnose.mistakes.shading import has

_ALL_SUBSETS, _EACH_ALONE = 4, 16  # lights: with more, only the likeliest are tried
_HELD_AT_1 = {"constant": 1, "linear": 0, "quadratic": 0}  # what a clamp leaves of an inverted law


def setting(chosen: Collection[int], **keys: Any) -> Change:
    return change(Hypothesis.with_lights, lambda number, light: keys if number in chosen else {})


def of_kind(prepared: PreparedScene) -> dict[str, list[int]]:
    kinds = dict.fromkeys(light.type for light in prepared.lights)
    return {kind: [i for i, x in enumerate(prepared.lights) if x.type == kind] for kind in kinds}


def has_positions(prepared: PreparedScene) -> bool:
    return any(isinstance(light, PositionalLight) for light in prepared.lights)


def _subsets(prepared: PreparedScene) -> Iterator[tuple[int, ...]]:
    every = range(len(prepared.lights))
    if len(every) <= _ALL_SUBSETS:
        for size in every:
            yield from itertools.combinations(every, size + 1)
    else:
        yield from itertools.combinations(every[:_EACH_ALONE], 1)
        yield from map(tuple, (every[1:], every[:-1], *of_kind(prepared).values()))


def _losing(numbers: Collection[int], **keys: Any) -> Change:
    return lambda hypothesis: setting(numbers, **keys)(hypothesis).but(lost=len(numbers))


def _only_one_left(lost: tuple[int, ...], count: int) -> str:
    ends = {tuple(range(1, count)): "first", tuple(range(count - 1)): "last"}
    return f": only the {ends[lost]} light is used" if lost in ends else ""


@mistake("missing-light", "lights", claims_absence=True)
def _missing_light(prepared: PreparedScene) -> Variants:
    """Check that your loop visits every light, of every kind, and adds with += and not =.
    L points towards a light, so it is the opposite of a directional light's direction."""
    for numbers in dict.fromkeys(_subsets(prepared)):
        names = ", ".join(f"lights.{i} ({prepared.lights[i].type})" for i in numbers)
        says = f"No light comes from {names}{_only_one_left(numbers, len(prepared.lights))}."
        yield says, _losing(numbers, diffuse=grey(0), specular=grey(0))
        if any(prepared.lights[i].ambient != grey(0) for i in numbers):
            yield says, _losing(numbers, intensity=0)


def _polynomials(edit: Callable[[Polynomial], dict[str, Any]], **flags: float) -> Change:
    def keys(number: int, light: Any) -> dict[str, Any]:
        if (law := getattr(light, "attenuation", None)) == "inverse-square":
            law = Polynomial(constant=0, quadratic=1)
        if not isinstance(law, Polynomial):
            return {}
        return {"attenuation": law.model_copy(update=edit(law))}

    return lambda hypothesis: hypothesis.with_lights(keys).with_bugs(**flags)


@mistake("attenuation", "lights")
def _attenuation(prepared: PreparedScene) -> Variants:
    """Divide a point light by constant + linear·d + quadratic·d², where d is the distance to it."""
    laws = [getattr(light, "attenuation", "none") for light in prepared.lights]
    if not (faded := {i for i, law in enumerate(laws) if law != "none"}):
        return
    yield "Lights do not fade with distance.", setting(faded, attenuation="none")
    for kind, numbers in of_kind(prepared).items():
        if set() < (some := faded.intersection(numbers)) < faded:
            says = f"The {kind} lights do not fade with distance."
            yield says, setting(some, attenuation="none")
    ranges = sum(isinstance(law, Range) for law in laws)
    inverted = "Attenuation is inverted: it multiplies where it should divide."
    squared = "Attenuation takes d² for d."
    for spared in (False, True)[: 1 + (0 < ranges < len(faded))]:
        yield squared, bugs(distance_squared=True, ranges_spared=spared)
        flags = {"falloff_inverted": True, "ranges_spared": spared}
        yield inverted, bugs(**flags)
        if any(getattr(law, "clamp", False) for law in laws):
            yield inverted, _polynomials(lambda law: {"clamp": False}, **flags)
            yield inverted, _polynomials(lambda law: _HELD_AT_1 if law.clamp else {}, **flags)
    if ranges:
        yield inverted, bugs(falloff_inverted=True, beyond_range=1e6)
    if ranges < len(faded):
        yield squared, _polynomials(lambda x: {"linear": 0, "quadratic": x.linear + x.quadratic})
        says = "Attenuation takes d for d²."
        yield says, _polynomials(lambda x: {"linear": x.linear + x.quadratic, "quadratic": 0})
    if any(isinstance(law, Polynomial) and law.clamp and law.constant < 1 for law in laws):
        says = "Attenuation is not held at 1, so it brightens what is near a light."
        yield says, _polynomials(lambda law: {"clamp": False})


def _of_type(kind: type, edit: Callable[[Any], dict[str, Any]]) -> Change:
    """`edit` gives new keys for each light of one class."""
    return change(Hypothesis.with_lights, lambda _, x: edit(x) if isinstance(x, kind) else {})


def _spots(prepared: PreparedScene) -> list[SpotLight]:
    return [light for light in prepared.lights if isinstance(light, SpotLight)]


def _angles(wrong: Callable[[float], float], *keys: str) -> Change:
    return _of_type(SpotLight, lambda x: {key: min(wrong(getattr(x, key)), 180) for key in keys})


@mistake("spot-angle", "lights")
def _spot_angle(prepared: PreparedScene) -> Variants:
    """A spot's angle runs from its axis to its edge: it is half of the whole cone."""
    spots = _spots(prepared)
    choices = [("cutoff",), ("cutoff", "penumbra")][: bool(spots) + any(x.penumbra for x in spots)]
    for keys in choices:
        yield "A spot's cone is half as wide as it should be.", _angles(lambda a: a / 2, *keys)
        yield "A spot's cone is twice as wide as it should be.", _angles(lambda a: a * 2, *keys)


@mistake("spot-radians", "lights", order=1)
def _spot_radians(prepared: PreparedScene) -> Variants:
    """Turn a spot's angles into radians exactly once, before you compare them or take a cosine."""
    if _spots(prepared):
        says = "A spot's angle is in degrees where its cosine is taken."
        yield says, _angles(lambda a: math.degrees(math.acos(math.cos(a))), "cutoff")
        says = "A spot has no edge, as when radians are compared with its angle in degrees."
        yield says, _of_type(SpotLight, lambda x: {"cutoff": 180, "penumbra": 0})
        says = "A spot's angle is turned into radians twice."
        yield says, _angles(math.radians, "cutoff", "penumbra")


def _with_axes_as_given(hypothesis: Hypothesis) -> Hypothesis:
    def patch(world: PackedWorld) -> None:
        world.lights = world.lights.copy()
        world.struct.set(lights=world.lights)
        for number, light in enumerate(hypothesis.lights):
            if isinstance(light, SpotLight):
                world.lights["direction"][number] *= math.hypot(*light.axis)

    return hypothesis.with_patch(patch)


def _with_nan_angles(hypothesis: Hypothesis) -> Hypothesis:
    unclamped = hypothesis.with_render(clamp_bounces=False)  # the clamp would turn NaN into 1
    return _with_axes_as_given(unclamped).with_bugs(spot_arccosine=True)


@mistake("spot-direction-length", "lights", order=1)
def _spot_direction_length(prepared: PreparedScene) -> Variants:
    """Normalise a spot's direction. Its dot product with −L is a cosine only then, and the
    arccosine of more than 1 is NaN."""
    lengths = [math.hypot(*spot.axis) for spot in _spots(prepared)]
    says = "A spot's direction is not normalised, so"
    if any(not math.isclose(length, 1, rel_tol=1e-3) for length in lengths):
        yield f"{says} its cone has the wrong width.", _with_axes_as_given
    if any(length > 1.001 for length in lengths):
        yield f"{says} the angle to it is NaN, and what it lights is black.", _with_nan_angles


@mistake("spot-falloff", "lights")
def _spot_falloff(prepared: PreparedScene) -> Variants:
    """A spot is brightest on its axis, and fades towards the edge of its cone."""
    spots = _spots(prepared)
    if any(spot.exponent for spot in spots):
        says = "A spot does not fade away from its axis."
        yield says, _of_type(SpotLight, lambda x: {"exponent": 0})
    if any(spot.penumbra for spot in spots):
        says = "A spot's edge is hard: its penumbra is"
        yield f"{says} fully lit.", _of_type(SpotLight, lambda x: {"penumbra": 0})
        inner = _of_type(
            SpotLight, lambda x: {"penumbra": 0, "cutoff": max(x.cutoff - x.penumbra, 0)}
        )
        yield f"{says} dark.", inner
        if not any(spot.exponent for spot in spots):
            yield "A spot's penumbra brightens outwards.", bugs(penumbra_inverted=True)


@mistake("light-ignored-property", "lights")
def _light_ignored_property(prepared: PreparedScene) -> Variants:
    """Multiply both the diffuse and the specular term by the light's colour and its intensity."""
    every, encoding = range(len(prepared.lights)), prepared.scene.image.encoding
    if any(light.intensity != 1 for light in prepared.lights):
        yield "The lights' intensities are ignored.", setting(every, intensity=1)
        if any(light.ambient != grey(0) for light in prepared.lights):
            yield (
                "The diffuse and specular terms ignore the lights' intensities.",
                _at_full_strength,
            )
    if any(linear(light.color, encoding) != grey(1) for light in prepared.lights):
        yield (
            "The lights' colours are ignored, as if all were white.",
            setting(every, color=grey(1)),
        )
        if has(prepared, "specular"):
            yield "The highlight ignores the light's colour.", _with_white_highlights, "shading"


def _at_full_strength(hypothesis: Hypothesis) -> Hypothesis:
    return hypothesis.with_lights(
        lambda _, x: {"intensity": 1, "ambient": hypothesis.product(x.ambient, x.intensity)}
    )


def _with_white_highlights(hypothesis: Hypothesis) -> Hypothesis:
    def keys(number: int, light: Any) -> dict[str, Any]:
        tinted = {
            k: hypothesis.product(light.color, getattr(light, k)) for k in ("ambient", "diffuse")
        }
        return tinted | {"color": grey(1)}

    return hypothesis.with_lights(keys)


@mistake("light-reversed", "lights")
def _light_reversed(prepared: PreparedScene) -> Variants:
    """L points from the surface towards the light. Check which way your format's direction
    points."""
    kinds = of_kind(prepared)
    if "directional" in kinds:
        turned = _of_type(DirectionalLight, lambda x: {"direction": tuple(-Vec3(*x.direction))})
        yield "Directional lights come from the opposite side.", turned
    if "spot" in kinds:
        turned = _of_type(
            SpotLight, lambda x: {"direction": tuple(-Vec3(*x.axis)), "look_at": None}
        )
        yield "Spot lights shine backwards.", turned
    if has_positions(prepared):
        yield "L points from the light's position to the surface.", bugs(from_the_light=True)


@mistake("directional-as-point", "lights", order=1)
def _directional_as_point(prepared: PreparedScene) -> Variants:
    """A directional light has no position: its L is the same everywhere, and it never fades."""
    if "directional" not in of_kind(prepared):
        return
    laws = (getattr(light, "attenuation", None) for light in prepared.lights)
    law = next((law for law in laws if isinstance(law, Polynomial)), Polynomial())

    def as_points(hypothesis: Hypothesis) -> Hypothesis:
        lights = (_point_at(x, law) if x.type == "directional" else x for x in hypothesis.lights)
        return hypothesis.but(lights=tuple(lights))

    yield "A directional light's direction is taken for a position.", as_points
    says = "Directional lights are attenuated as point lights are."
    suns = [light for light in prepared.lights if light.type == "directional"]
    for reach in (0, 1):  # the distance is left at 0, or is the length of the direction
        if any(_faded(sun, law, reach) != sun.intensity for sun in suns):
            faded = _of_type(DirectionalLight, lambda x, r=reach: {"intensity": _faded(x, law, r)})  # type: ignore[misc]
            yield says, faded


def _point_at(sun: DirectionalLight, law: Polynomial) -> PointLight:
    kept = {key: value for key, value in sun if key not in ("type", "direction")}
    return PointLight.model_construct(
        position=tuple(-Vec3(*sun.direction)), attenuation=law, **kept
    )


def _faded(sun: DirectionalLight, law: Polynomial, reach: float) -> float:
    falloff: Any = SimpleNamespace(law=POLYNOMIAL, **dict(law))
    return sun.intensity * radial(falloff, reach * math.hypot(*sun.direction))


@mistake("left-out-lights", "lights", is_convention=True, order=-2)
def _left_out_lights(prepared: PreparedScene) -> Variants:
    """A program that has grown past an assignment draws the lights that the assignment omits."""
    if more := prepared.scene.left_out_lights:
        says = "It draws the point and spot lights that this assignment leaves out"
        yield f"{says}: that is a convention.", lambda x: x.but(lights=(*x.lights, *more))
