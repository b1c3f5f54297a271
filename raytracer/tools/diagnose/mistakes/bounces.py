"""Mistakes in following mirrors and glass."""

from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.tools.diagnose.hypothesis import Hypothesis
from raytracer.tools.diagnose.mistakes import Change, Variants, change, mistake
from raytracer.tools.diagnose.mistakes.shading import has, per_light


@mistake("depth", "bounces")
def _depth(prepared: PreparedScene) -> Variants:
    """The depth counts bounces after the eye ray. Check where your count starts, and <
    against ≤."""
    right = prepared.scene.render.max_depth
    near = {0, 1, 2, 3, 4, 5, right - 2, right - 1, right + 1, right + 2, right + 5}
    if has(prepared, "reflectivity") or has(prepared, "transparency"):
        for depth in sorted((d for d in near if 0 <= d != right), key=lambda d: abs(d - right)):
            bounces = f"{depth} bounce{'s' * (depth != 1)}"
            says = f"Rays stop after {bounces}, and this scene asks for {right}."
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


@mistake("bounce-clamp", "bounces", is_convention=True)
def _bounce_clamp(prepared: PreparedScene) -> Variants:
    """Courses differ in this, and it shows only where a mirror shows something too bright."""
    clamps = prepared.scene.render.clamp_bounces
    if has(prepared, "reflectivity") or has(prepared, "transparency"):
        own, scenes = ("not clamped", "are") if clamps else ("clamped", "are not")
        says = f"Its bounces are {own} to 1, and this scene's {scenes}: that is a convention."
        yield says, change(Hypothesis.with_render, clamp_bounces=not clamps)
