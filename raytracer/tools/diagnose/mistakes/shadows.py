"""Mistakes about shadow rays, and about what follows when one is blocked."""

import numpy as np
from numpy.typing import NDArray

from raytracer.packing.shapes import kind_of
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.tools.diagnose.geometry_patches import shapes_in, with_unmoved_shadow_directions
from raytracer.tools.diagnose.hypothesis import Hypothesis
from raytracer.tools.diagnose.mistakes import Variants, bugs, change, mistake
from raytracer.tools.diagnose.mistakes.lights import has_positions, of_kind, setting
from raytracer.tools.diagnose.mistakes.shading import has, has_bounces
from raytracer.tracing.effects.injected_bugs.flags import (
    FOR_EACH_LIGHT_SEEN,
    IF_ALL_LIGHTS_SEEN,
    IF_ANY_LIGHT_SEEN,
)

_MOST_OBJECTS = 64  # more take too long to test without a BVH
_SOFT = {"area", "sky", "emission"}  # the lights that can be partly hidden


def _has_shadows(prepared: PreparedScene) -> bool:
    return prepared.scene.render.shadows and any(x.casts_shadow for x in prepared.lights)


def has_hard_shadows(prepared: PreparedScene) -> bool:
    """Whether each light is simply seen or hidden."""
    return _has_shadows(prepared) and _SOFT.isdisjoint(of_kind(prepared))


def skipped_whole(prepared: PreparedScene) -> NDArray[np.uint8]:
    """Which primitives are one object to a learner's program, in which a triangle is one."""
    return np.array([kind_of(x.obj) != "mesh" for x in prepared.geometry.placed], np.uint8)


@mistake("no-shadows", "shadows")
def _no_shadows(prepared: PreparedScene) -> Variants:
    """Before adding a light, send a ray towards it. For a directional light that ray has no end."""
    if prepared.scene.render.shadows:
        yield "Nothing casts a shadow.", change(Hypothesis.with_render, shadows=False)
        for kind, numbers in of_kind(prepared).items():
            if len(numbers) < len(prepared.lights):
                yield f"The {kind} lights cast no shadows.", setting(numbers, casts_shadow=False)


@mistake("acne", "shadows", "bytes")
def _acne(prepared: PreparedScene) -> Variants:
    """Start each shadow ray a little way off the surface, along the normal."""
    if prepared.scene.render.shadows:
        yield "Shadow rays hit their own surface at random.", change(Hypothesis.but, speckled=True)


@mistake("shadow-past-light", "shadows")
def _shadow_past_light(prepared: PreparedScene) -> Variants:
    """A shadow ray's hit counts only if it is nearer than the light."""
    if _has_shadows(prepared) and has_positions(prepared):
        says = "Things beyond a light cast shadows from it."
        yield says, bugs(shadow_past_light=True)


@mistake("shadow-ray-space", "shadows", order=2)
def _shadow_ray_space(prepared: PreparedScene) -> Variants:
    """Take a shadow ray into an object's space as you take an eye ray: its origin as a point,
    and its direction as a vector."""
    suns = [x for x in prepared.lights if x.type == "directional" and x.casts_shadow]
    if suns and _has_shadows(prepared) and 0 < len(prepared.geometry.placed) <= _MOST_OBJECTS:
        matrices = shapes_in(prepared.geometry).to_world[:, :3, :3]
        if not np.allclose(matrices, np.abs(matrices[:, :1, :1]) * np.eye(3)):
            says = "The direction of a shadow ray to a directional light stays in world space."
            yield says, with_unmoved_shadow_directions()


@mistake("shadow-ray-short", "shadows", order=1)
def _shadow_ray_short(prepared: PreparedScene) -> Variants:
    """A shadow ray runs from just off the surface all the way to the light. Its limit is the
    light's distance, or 1 if its direction is light − point and is not normalised."""
    if _has_shadows(prepared):
        says = "A shadow ray's hit counts only if it is nearer than the incoming ray's t."
        yield says, bugs(shadow_as_long_as_ray=True)
        yield "Shadow rays end at a distance of 1.", bugs(shadow_length=1)
        says = "Shadow rays start 0.1 along themselves, so light leaks where things touch."
        yield says, bugs(shadow_start=0.1)


@mistake("later-lights-lost", "shadows")
def _later_lights_lost(prepared: PreparedScene) -> Variants:
    """Set the visibility flag anew for each light, and skip a light with continue, not break."""
    if len(prepared.lights) < 2 or _SOFT.intersection(of_kind(prepared)):
        return
    if _has_shadows(prepared):
        says = (
            "Where one light is blocked, the later ones are lost too: "
            "a visibility flag is not reset, or the loop has break for continue."
        )
        yield says, bugs(stops_at_shadow=True, stops_behind=True)
        yield says, bugs(stops_at_shadow=True)
    says = "Where a light is behind the surface, the later ones are lost, as by break for continue."
    yield says, bugs(stops_behind=True), "lights"


@mistake("black-shadows", "shadows", order=1)
def _black_shadows(prepared: PreparedScene) -> Variants:
    """A shadow takes away only that light's diffuse and specular terms. The ambient term, the
    other lights and the mirror ray remain."""
    if not has_hard_shadows(prepared):
        return
    several, glows = len(prepared.lights) > 1, has(prepared, "ambient") or has(prepared, "emission")
    terms = ("direct_when", "ambient_when", "emission_when", "mirror_when")
    for seen_behind in (False, True):
        if glows or several or has_bounces(prepared):
            black = bugs(seen_behind=seen_behind, **dict.fromkeys(terms, IF_ALL_LIGHTS_SEEN))
            yield "A point that is hidden from a light is black.", black
        if has_bounces(prepared):
            unlit = bugs(seen_behind=seen_behind, **dict.fromkeys(terms[:-1], IF_ALL_LIGHTS_SEEN))
            yield "A point that is hidden from a light shows only what it reflects.", unlit
        if has(prepared, "ambient") and (
            several or has_bounces(prepared) or has(prepared, "emission")
        ):
            says = "Shadows are black: they take away the ambient term too."
            yield says, bugs(seen_behind=seen_behind, ambient_when=IF_ANY_LIGHT_SEEN)
    if several:
        says = "A point that is hidden from one light loses them all."
        yield says, bugs(direct_when=IF_ALL_LIGHTS_SEEN)
        if has(prepared, "ambient"):
            says = (
                "Shadows are black: the ambient term is added for each light that is not blocked."
            )
            yield says, bugs(ambient_when=FOR_EACH_LIGHT_SEEN)
