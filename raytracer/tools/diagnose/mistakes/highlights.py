"""Mistakes in the highlight, and in the vectors that it is made from."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytracer.packing.materials import model_for
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.scene.lights import DirectionalLight
from raytracer.scene.material import Material
from raytracer.scene.values import grey
from raytracer.tools.diagnose.hypothesis import Hypothesis
from raytracer.tools.diagnose.mistakes import Change, Variants, bugs, change, mistake
from raytracer.tools.diagnose.mistakes.shading import has, has_bounces
from raytracer.tools.diagnose.mistakes.shadows import skipped_whole
from raytracer.tracing.effects.injected_bugs.flags import BLINN, OTHER_MODEL, PHONG

_OTHER_HIGHLIGHT = {"phong": "blinn-phong", "blinn-phong": "phong"}
_KINDS = {"phong": PHONG, "blinn-phong": BLINN}
_MOST_EXPONENTS = 4


def _highlight_kinds(prepared: PreparedScene) -> NDArray[np.uint8]:
    names = (model_for(material, prepared.model).name for material in prepared.materials)
    return np.array([_KINDS.get(name, OTHER_MODEL) for name in names], np.uint8)


def _exponents(prepared: PreparedScene, *kinds: int) -> list[float]:
    """The distinct exponents of the highlights of these kinds that can be seen."""
    pairs = zip(prepared.materials, _highlight_kinds(prepared), strict=True)
    shiny = (m.shininess for m, kind in pairs if kind in kinds and m.specular != grey(0))
    return list(dict.fromkeys(shiny)) if prepared.lights else []


def _highlight(**flags: Any) -> Change:
    return bugs(highlights=_highlight_kinds, **flags)


def unclamped(change: Change) -> Change:
    """For a change that lengthens N or V: unlike our models, let R·V and N·H exceed 1."""
    return lambda hypothesis: _highlight()(change(hypothesis))


@mistake("half-vector", "shading")
def _half_vector(prepared: PreparedScene) -> Variants:
    """Phong's highlight is (R·V)^n, with R = 2(N·L)N − L. Blinn's is (N·H)^n, with H =
    unit(L + V)."""
    names = {model_for(material, prepared.model).name for material in prepared.materials}
    shiny = has(prepared, "specular") or has(prepared, "vertex_specular")
    if shiny and names & set(_OTHER_HIGHLIGHT):
        used, wanted = ("N·H", "R·V") if "phong" in names else ("R·V", "N·H")

        def other(material: Material) -> dict[str, Any]:
            name = model_for(material, prepared.model).name
            return {"model": _OTHER_HIGHLIGHT.get(name, material.model)}

        says = f"The highlight uses {used}, and this scene asks for {wanted}."
        yield says, change(Hypothesis.with_materials, other)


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


@mistake("view-vector", "shading")
def _view_vector(prepared: PreparedScene) -> Variants:
    """V is the opposite of the present ray's direction, after a bounce too."""
    if not has(prepared, "specular"):
        return
    or_r = ", or else R is reversed" * bool(_exponents(prepared, PHONG))
    yield f"V points along the ray, and not back{or_r}.", bugs(view_reversed=True)
    if has_bounces(prepared) or has_bounces(prepared, "transparency"):
        says = "After a bounce, V still points to the camera."
        yield says, bugs(view_to_camera=True), "bounces"
        says = "After a bounce, V points along the ray, and not back."
        yield says, bugs(view_reversed_after_bounce=True), "bounces"


@mistake("view-from-eye-position", "shading", order=1)
def _view_from_eye_position(prepared: PreparedScene) -> Variants:
    """V is a direction: unit(eye − point), or the opposite of the ray's. H is unit(L + V)."""
    distance = math.hypot(*(prepared.camera.position or ()))
    if distance and has(prepared, "specular"):
        yield "The highlight takes the eye's position for V.", bugs(view_is_eye=1 / distance)
        if _exponents(prepared, BLINN):
            yield "H is made from the eye's position, in place of V.", bugs(view_is_eye=1)


@mistake("highlight-behind", "shading")
def _highlight_behind(prepared: PreparedScene) -> Variants:
    """Add the highlight only where N·L > 0. A shadow ray need not stop a light that is behind
    its own surface."""
    if not _exponents(prepared, PHONG, BLINN):
        return
    says = "The highlight is added where N·L ≤ 0, so it passes into the unlit side."
    forms: list[dict[str, Any]] = [{"unshadowed_behind": True}]
    if prepared.scene.render.shadows:
        forms.insert(0, {"skipped_whole": skipped_whole})
    for form in forms:
        yield says, bugs(lit_from_behind=True, highlight_behind=True, **form)


@mistake("negative-highlight", "shading")
def _negative_highlight(prepared: PreparedScene) -> Variants:
    """Take max(R·V, 0) before the power. An odd power of a negative number is negative, an even
    one is positive, and a fractional one is NaN."""
    if exponents := _exponents(prepared, PHONG):
        yield "R·V is not held at 0 before its power is taken.", _highlight(negative_base=True)
        if any(exponent % 2 for exponent in exponents):
            yield "R·V is not held at 0, but made positive.", _highlight(absolute_base=True)


def _light_lengths(prepared: PreparedScene) -> NDArray[np.float64]:
    """The length of each directional light's direction, as the scene gives it. Others have 0."""
    return np.array(
        [
            math.hypot(*x.direction) if isinstance(x, DirectionalLight) else 0
            for x in prepared.lights
        ],
        np.float64,
    )


@mistake("shading-vector-length", "shading")
def _shading_vector_length(prepared: PreparedScene) -> Variants:
    """A dot product is a cosine only between unit vectors. Normalise L and V, and then H."""
    if not np.allclose(lengths := _light_lengths(prepared), 1):
        says = "L, the vector to the light, is not normalised."
        yield says, _highlight(light_lengths=_light_lengths)
    if (given := lengths[lengths > 0]).size < lengths.size and not np.allclose(given, 1):
        says = "A directional light's L is its direction as given, and is not normalised."
        as_given = _highlight(light_lengths=lambda x: np.where(y := _light_lengths(x), y, 1.0))
        yield says, as_given, "lights"
        says = "L, from a point to a light's position, is not normalised."
        yield says, _highlight(light_lengths=lambda x: np.sign(_light_lengths(x)))
    if _exponents(prepared, PHONG, BLINN):
        yield "V, the vector to the eye, is not normalised.", _highlight(view_not_unit=True)
    if _exponents(prepared, BLINN):
        yield "H is L + V, and is not normalised.", _highlight(half_scale=1)
        yield "H is (L + V)/2, and is not normalised.", _highlight(half_scale=0.5)


@mistake("reflected-light-vector", "shading", order=1)
def _reflected_light_vector(prepared: PreparedScene) -> Variants:
    """R = 2(N·L)N − L, where L points towards the light."""
    forms = (("(N·L)N − L", 1, -1), ("2(N·L)N + L", 2, 1)) if _exponents(prepared, PHONG) else ()
    for formula, normal, light in forms:
        for made_unit in (True, False):
            wrong = _highlight(r_along_normal=normal, r_along_light=light, r_made_unit=made_unit)
            yield f"The highlight's R is {formula}.", wrong


@mistake("one-shininess", "shading", order=1)
def _one_shininess(prepared: PreparedScene) -> Variants:
    """Store the shininess with each object as it is read, and not in one variable."""
    shown = _exponents(prepared, PHONG, BLINN)
    listed = [material.shininess for material in prepared.materials]
    candidates = dict.fromkeys([*listed[-1:], *shown[:1], *shown[::-1]]) if shown else {}
    for n in list(candidates)[:_MOST_EXPONENTS]:
        if shown != [n]:
            same = change(Hypothesis.with_materials, lambda m, n=n: {"shininess": n})
            yield f"Every highlight has the exponent {n:g}, which belongs to one material.", same
