"""Mistakes in the lighting equation. Those in its highlight alone are in `highlights.py`."""

from raytracer.packing.shapes import kind_of
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.scene.values import grey
from raytracer.tools.diagnose.hypothesis import Hypothesis
from raytracer.tools.diagnose.mistakes import Change, Variants, bugs, change, mistake

_NONE = grey(0)


def has(prepared: PreparedScene, key: str) -> bool:
    return any(getattr(material, key) != _NONE for material in prepared.materials)


def has_bounces(prepared: PreparedScene, key: str = "reflectivity") -> bool:
    return prepared.scene.render.max_depth > 0 and has(prepared, key)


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
        yield "Nothing is reflected.", scaled(0, "reflectivity"), "bounces"
    if has(prepared, "transparency"):
        keys = {"reflectivity": _NONE, "total_reflection": False}
        yield "Nothing is reflected.", change(Hypothesis.with_materials, lambda m: keys), "bounces"
        opaque = change(Hypothesis.with_patch, lambda world: world.materials.set(transparency=0))
        yield "Nothing is refracted.", opaque, "bounces"
        yield "Nothing is refracted.", scaled(0, "transparency"), "bounces"
    if prepared.world.materials["absorption"].any():
        yield "No light is absorbed inside glass.", _without("absorption", _NONE), "bounces"
    if prepared.world.materials["blur"].any():
        yield "Reflection and refraction are not blurred.", _without("blur", 0), "bounces"


def _without(key: str, nothing: object) -> Change:
    return change(Hypothesis.with_materials, lambda m: {key: nothing} if m.uses(key) else {})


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


@mistake("negative-cosine", "shading")
def _negative_cosine(prepared: PreparedScene) -> Variants:
    """Use max(N·L, 0), or skip a light that is behind the surface."""
    darkens = "N·L is not held at 0, so a light behind a surface takes light away."
    lights = "N·L is not held at 0, but made positive, so a light behind a surface lights it."
    for says, sign in ((darkens, 1), (lights, -1)) if prepared.lights else ():
        for shiny in (False, True)[: 1 + has(prepared, "specular")]:
            for unshadowed in (False, True)[: 1 + prepared.scene.render.shadows]:
                behind = {"highlight_behind": shiny, "unshadowed_behind": unshadowed}
                yield says, bugs(lit_from_behind=True, diffuse_behind=sign, **behind)


@mistake("back-face", "shading", is_convention=True)
def _back_face(prepared: PreparedScene) -> Variants:
    """Programs differ in whether they turn a normal round to face the ray."""
    is_open = any(
        kind_of(x.obj) in ("mesh", "triangle", "plane") or not getattr(x.obj, "closed", True)
        for x in prepared.geometry.placed
    )
    if prepared.lights and (is_open or has(prepared, "transparency")):
        says = "Its back faces keep the front's normal, and are not lit from their own side"
        yield f"{says}: that is a convention.", bugs(outward=True)
