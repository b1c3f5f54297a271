"""Mistakes in the lighting equation."""

from typing import Any

from raytracer.packing.materials import model_for
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.scene.material import Material
from raytracer.scene.values import grey
from raytracer.tools.diagnose.hypothesis import Hypothesis
from raytracer.tools.diagnose.mistakes import Change, Variants, change, mistake

_NONE = grey(0)
_OTHER_HIGHLIGHT = {"phong": "blinn-phong", "blinn-phong": "phong"}


def has(prepared: PreparedScene, key: str) -> bool:
    return any(getattr(material, key) != _NONE for material in prepared.materials)


def scaled(factor: float, *keys: str) -> Change:
    return lambda hypothesis: hypothesis.with_materials(
        lambda m: {key: hypothesis.product(getattr(m, key), factor) for key in keys}
    )


def per_light(*keys: str, extra: int = 0, scene_ambient: bool = False) -> Change:
    """Multiply materials' keys, and optionally the scene's ambient, by the number of lights."""

    def changed(hypothesis: Hypothesis) -> Hypothesis:
        times = len(hypothesis.lights) - hypothesis.lost + extra
        ambient = hypothesis.product(hypothesis.scene.ambient, times if scene_ambient else 1)
        return scaled(times, *keys)(hypothesis).with_scene(ambient=ambient)

    return changed


def _lights_have_ambient(prepared: PreparedScene) -> bool:
    return any(light.ambient != _NONE for light in prepared.lights)


@mistake("missing-term", "shading", claims_absence=True, repeats=True, order=-1)
def _missing_term(prepared: PreparedScene) -> Variants:
    """Check that the term is added to the sum, and that its coefficient is read from the scene."""
    if has(prepared, "ambient"):
        yield "There is no ambient light.", scaled(0, "ambient")
        if _lights_have_ambient(prepared):
            says = "The scene's own ambient light is left out."
            yield says, change(Hypothesis.with_scene, ambient=_NONE)
        if has(prepared, "emission"):
            yield "There is no ambient light, and no emission.", scaled(0, "ambient", "emission")
    for term in ("diffuse", "specular"):
        if has(prepared, term):
            dark = change(Hypothesis.with_lights, lambda number, light, term=term: {term: _NONE})
            yield f"There is no {term} light.", dark
    if has(prepared, "reflectivity"):
        yield "Nothing is reflected.", scaled(0, "reflectivity")
    if has(prepared, "transparency"):
        keys = {"reflectivity": _NONE, "total_reflection": False}
        yield "Nothing is reflected.", change(Hypothesis.with_materials, lambda m: keys)
        opaque = change(Hypothesis.with_patch, lambda world: world.materials.set(transparency=0))
        yield "Nothing is refracted.", opaque
        yield "Nothing is refracted.", scaled(0, "transparency")


@mistake("half-vector", "shading")
def _half_vector(prepared: PreparedScene) -> Variants:
    """Phong's highlight is (R·V)^n, with R = 2(N·L)N − L. Blinn's is (N·H)^n, with H =
    unit(L + V)."""
    names = {model_for(material, prepared.model).name for material in prepared.materials}
    if names & set(_OTHER_HIGHLIGHT):
        used, wanted = ("N·H", "R·V") if "phong" in names else ("R·V", "N·H")

        def other(material: Material) -> dict[str, Any]:
            name = model_for(material, prepared.model).name
            return {"model": _OTHER_HIGHLIGHT.get(name, material.model)}

        says = f"The highlight uses {used}, and this scene asks for {wanted}."
        yield says, change(Hypothesis.with_materials, other)


@mistake("negative-cosine", "shading")
def _negative_cosine(prepared: PreparedScene) -> Variants:
    """Use max(N·L, 0), or skip a light that is behind the surface."""
    darkens = "N·L is not held at 0, so a light behind a surface takes light away."
    lights = "N·L is not held at 0, but made positive, so a light behind a surface lights it."
    for says, sign, matte in ((darkens, 1, True), (darkens, 1, False), (lights, -1, True)):
        for unshadowed in (False, True)[: 1 + prepared.scene.render.shadows]:
            bug_flags = {
                "light_behind": sign,
                "matte_behind": matte,
                "unshadowed_behind": unshadowed,
            }
            yield says, change(Hypothesis.with_bugs, **bug_flags)


@mistake("specular-tinted", "shading")
def _specular_tinted(prepared: PreparedScene) -> Variants:
    """The surface's colour multiplies the ambient and diffuse terms, and not the highlight."""

    def tinted(*keys: str) -> Change:
        return lambda hypothesis: hypothesis.with_materials(
            lambda m: {
                "specular": hypothesis.product(m.specular, *(getattr(m, key) for key in keys)),
                "specular_map": m.specular_map or m.pattern,
            }
        )

    if has(prepared, "specular"):
        yield "The highlight is multiplied by the surface's colour.", tinted("color")
        yield "The highlight is multiplied by the diffuse colour.", tinted("color", "diffuse")


@mistake("ambient-per-light", "shading", order=1)
def _ambient_per_light(prepared: PreparedScene) -> Variants:
    """Add the ambient term once, outside the loop over the lights."""
    says, several = "The ambient term is added once for each light.", len(prepared.lights) > 1

    def repeated(*others: str, extra: int = 0) -> Variants:
        yield says, per_light("ambient", *others, extra=extra)
        if _lights_have_ambient(prepared):
            yield says, per_light(*others, extra=extra, scene_ambient=True)

    if has(prepared, "ambient"):
        yield from repeated() if several else ()
        yield from repeated(extra=1)  # before the loop, and in it too
    if several and has(prepared, "emission"):
        yield from repeated("emission")


@mistake("view-vector", "shading")
def _view_vector(prepared: PreparedScene) -> Variants:
    """V is the opposite of the present ray's direction, after a bounce too."""
    if has(prepared, "specular"):
        yield (
            "V points along the ray, and not back.",
            change(Hypothesis.with_bugs, view_reversed=True),
        )
        says = "After a bounce, V still points to the camera."
        yield says, change(Hypothesis.with_bugs, view_to_camera=True)
