"""Mistakes in following mirrors and glass."""

from typing import Any

import numpy as np

from raytracer.metrics.difference import FULL
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.scene.material import Material
from raytracer.tools.diagnose.hypothesis import Hypothesis
from raytracer.tools.diagnose.mistakes import Change, Variants, bugs, change, mistake
from raytracer.tools.diagnose.mistakes.shading import has, has_bounces, per_light, scaled
from raytracer.tools.diagnose.mistakes.shadows import has_hard_shadows
from raytracer.tracing.effects.injected_bugs.flags import FOR_EACH_LIGHT_SEEN, IF_ANY_LIGHT_SEEN

_LOCAL_TERMS = ("ambient", "diffuse", "specular", "emission")


@mistake("depth", "bounces")
def _depth(prepared: PreparedScene) -> Variants:
    """The depth counts bounces after the eye ray. Check where your count starts, and <
    against ≤."""
    right = prepared.scene.render.max_depth
    halved = {right // 2, (right + 1) // 2} - {0, right - 1}
    near = {0, 1, 2, 3, 4, 5, right - 2, right - 1, right + 1, right + 2, right + 5} | halved
    if has(prepared, "reflectivity") or has(prepared, "transparency"):
        for depth in sorted((d for d in near if 0 <= d != right), key=lambda d: abs(d - right)):
            bounces = f"{depth} bounce{'s' * (depth != 1)}"
            says = f"Rays stop after {bounces}, and this scene asks for {right}."
            says += " Each bounce may be counted twice." * (depth in halved)
            yield says, change(Hypothesis.with_render, max_depth=depth)


def _unnested(**flags: bool) -> Change:
    return lambda hypothesis: hypothesis.with_render(nested_glass=False).with_bugs(**flags)


@mistake("ior", "bounces")
def _ior(prepared: PreparedScene) -> Variants:
    """Snell's ratio is the index that the ray leaves over the one it enters: 1/ior on
    the way in."""
    if has(prepared, "transparency"):
        says = "The ratio of the indices of refraction is inverted."
        yield says, change(Hypothesis.with_materials, lambda m: {"ior": 1 / m.ior})
        yield f"{says[:-1]} on the way in.", _unnested(always_leaving=True)
        yield f"{says[:-1]} on the way out.", _unnested(always_entering=True)


@mistake("mirror-per-light", "bounces", order=1)
def _mirror_per_light(prepared: PreparedScene) -> Variants:
    """Add the reflected ray once, outside the loop over the lights."""
    if has(prepared, "reflectivity") and len(prepared.lights) > 1:
        says = "The mirror ray is added once for each light."
        yield says, per_light("reflectivity")
        yield f"{says[:-1]}, and blended with the sum so far.", _blended_per_light
    if has_bounces(prepared) and has_hard_shadows(prepared):
        says = "The mirror ray is added once for each light that is not blocked."
        yield says, bugs(mirror_when=FOR_EACH_LIGHT_SEEN)
        if len(prepared.lights) > 1:
            says = "The mirror ray is added only where some light is not blocked."
            yield says, bugs(mirror_when=IF_ANY_LIGHT_SEEN)


def _kept(hypothesis: Hypothesis, material: Material, *keys: str) -> Any:
    """1 − kr, or 1 − kr − kt."""
    return np.maximum(1 - np.sum([hypothesis.product(getattr(material, k)) for k in keys], 0), 0)


def _blended_per_light(hypothesis: Hypothesis) -> Hypothesis:
    def keys(m: Material) -> dict[str, Any]:
        kept = _kept(hypothesis, m, "reflectivity") ** len(hypothesis.lights)
        unlit = {key: hypothesis.product(getattr(m, key), kept) for key in ("ambient", "emission")}
        return unlit | {"reflectivity": hypothesis.product(1 - kept)}

    return hypothesis.with_materials(keys).with_bugs(blended_per_light=True)


@mistake("bounce-blended", "bounces")
def _bounce_blended(prepared: PreparedScene) -> Variants:
    """Add kr times the mirror ray's colour to the surface's own. Do not scale that by 1 − kr."""

    def blended(*weights: str) -> Change:
        return lambda hypothesis: hypothesis.with_materials(
            lambda m: {
                key: hypothesis.product(getattr(m, key), _kept(hypothesis, m, *weights))
                for key in _LOCAL_TERMS
            }
        )

    says = "A surface's own light is multiplied by"
    if has_bounces(prepared):
        yield f"{says} 1 − kr.", blended("reflectivity")
    if has_bounces(prepared, "transparency"):
        yield f"{says} 1 − kt.", blended("transparency")
        if has_bounces(prepared):
            yield f"{says} 1 − kr − kt.", blended("reflectivity", "transparency")


@mistake("bounce-times-255", "bounces", order=1)
def _bounce_times_255(prepared: PreparedScene) -> Variants:
    """Keep colours from 0 to 1 while you trace, and multiply by 255 once, to store the pixel."""

    def brightened(overflows: bool, **flags: float) -> Change:
        return lambda hypothesis: (
            scaled(FULL, "reflectivity")(hypothesis)
            .with_render(clamp_bounces=False)
            .but(overflows=overflows or hypothesis.overflows)
            .with_bugs(**flags)
        )

    if has_bounces(prepared):
        says = "The colour is multiplied by 255 at every bounce, so reflections"
        yield f"{says} are far too bright.", brightened(overflows=False)
        yield f"{says} wrap around.", brightened(overflows=True)
        # Magnified so much, even the usual small step off the surface changes the bytes.
        yield f"{says} wrap around.", brightened(overflows=True, mirror_lift=0.001)


@mistake("mirror-direction", "bounces", order=1)
def _mirror_direction(prepared: PreparedScene) -> Variants:
    """The mirror ray's direction is D − 2(D·N)N, where D is the direction of the present ray."""
    if not has_bounces(prepared):
        return
    forms = {"D − (D·N)N": (1, -1), "D + 2(D·N)N": (1, 2), "2(D·N)N − D": (-1, 2), "N": (0, -1)}
    for formula, (ray, normal) in forms.items():
        wrong = bugs(mirror_along_ray=ray, mirror_along_normal=normal)
        yield f"The mirror ray's direction is {formula}.", wrong
    # That ray points into the surface, and so meets it again if it starts above it.
    lifted = bugs(mirror_along_ray=-1, mirror_along_normal=2, mirror_lift=1e-4)
    yield "The mirror ray is reversed, so it hits its own surface.", lifted
    if prepared.scene.render.max_depth > 1:
        says = "After a bounce, the next mirror ray still reflects the direction from the camera."
        yield says, bugs(mirrors_eye_ray=True)


@mistake("mirror-offset", "bounces", order=1)
def _mirror_offset(prepared: PreparedScene) -> Variants:
    """Start a mirror ray only just off the surface, such as 0.0001 along the normal."""
    if has_bounces(prepared):
        for start in (0.1, 1):
            says = f"Mirror rays start {start} along themselves, and miss what is nearer."
            yield says, bugs(mirror_start=start)
        yield "Mirror rays start 0.1 above the surface.", bugs(mirror_lift=0.1)


@mistake("mirror-acne", "bounces", order=1)
def _mirror_acne(prepared: PreparedScene) -> Variants:
    """Start each mirror ray a little way off the surface, on the side from which the ray came."""
    if has_bounces(prepared):
        for outward in (True, False):  # whether the normal at that second hit is the first one's
            says = "Mirror rays hit their own surface."
            yield says, bugs(mirror_starts_beneath=True, outward=outward)


@mistake("bounce-clamp", "bounces", is_convention=True)
def _bounce_clamp(prepared: PreparedScene) -> Variants:
    """Courses differ in this, and it shows only where a mirror shows something too bright."""
    clamps = prepared.scene.render.clamp_bounces
    if has(prepared, "reflectivity") or has(prepared, "transparency"):
        own, scenes = ("not clamped", "are") if clamps else ("clamped", "are not")
        says = f"Its bounces are {own} to 1, and this scene's {scenes}: that is a convention."
        yield says, change(Hypothesis.with_render, clamp_bounces=not clamps)


@mistake("bounce-bytes", "bounces", is_convention=True, order=1)
def _bounce_bytes(prepared: PreparedScene) -> Variants:
    """A program that keeps colours in bytes loses up to a level at each bounce."""
    scene, image = prepared.scene, prepared.scene.image
    stores_light = (image.encoding, image.tone_map, image.exposure) == ("linear", "none", 0)
    only_mirrors = scene.render.ambient_light == "constant" and not (
        has(prepared, "transparency") or any(m.opacity < 1 for m in prepared.materials)
    )
    if has_bounces(prepared) and stores_light and only_mirrors:
        says = (
            "Each bounce is truncated to bytes, so mirrors are a little dark: that is a convention."
        )
        yield says, bugs(adds_bytes=True)
        yield says, lambda x: x.with_render(clamp_bounces=False).with_bugs(returns_bytes=True)
