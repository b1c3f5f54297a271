"""Converts the Challenge's materials to ours."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from raytracer.formats.scenes.challenge.definitions import Definitions
from raytracer.formats.scenes.challenge.entry import MATERIAL_KEYS, listed
from raytracer.formats.scenes.challenge.patterns import pattern_of
from raytracer.formats.scenes.document import Map, Mark, Seq

SHADOW_KEYS = "shadow/shadows/casts_shadow/casts_shadows/cast_shadow/cast_shadows/has_shadow"
_DEFAULTS = {"ambient": 0.1, "diffuse": 0.9, "specular": 0.9, "shininess": 200}
_KEYS = f"{MATERIAL_KEYS} {SHADOW_KEYS} extend/extends"


class ChallengeMaterial(NamedTuple):
    given: Map  # only what the file says, by our keys
    casts_shadow: Any = None
    name: str | None = None

    def material(self) -> Map:
        values = Map(self.given.mark, **(_DEFAULTS | self.given))
        values.marks.update(self.given.marks)
        if "pattern" in values:  # it replaces the colour
            values.pop("color", None)
        if values.get("transparency"):
            values.setdefault("ior", 1)
            values.update(fresnel=bool(values.get("reflectivity")), total_reflection=False)
        return values


def merge_materials(materials: Iterable[ChallengeMaterial | None]) -> ChallengeMaterial | None:
    """Merge materials in order: a later one overrides the keys that it gives."""
    if len(layers := [material for material in materials if material]) < 2:
        return layers[0] if layers else None
    given, shadow = Map(layers[-1].given.mark), None
    for layer in layers:
        given.update(layer.given)
        given.marks.update(layer.given.marks)
        shadow = shadow if layer.casts_shadow is None else layer.casts_shadow
    return ChallengeMaterial(given, shadow)


def material_of(value: Any, mark: Mark, definitions: Definitions) -> ChallengeMaterial | None:
    """Read a material from a name, a map, or a list of both."""
    if isinstance(value, Seq):
        return merge_materials(
            material_of(item, at, definitions) for item, at in listed(value, mark)
        )
    if not isinstance(value, Map):
        found: ChallengeMaterial = definitions.find("material", value)
        return found
    entry, given = definitions.entry(value, mark, _KEYS), Map(mark)
    base = entry.get("extend", lambda names: material_of(names, mark, definitions))
    entry.copy(given, definitions.color, color="color")
    entry.copy(
        given, definitions.coefficient, ambient="ambient", diffuse="diffuse", specular="specular"
    )
    entry.copy(
        given, definitions.coefficient, reflectivity="reflective", transparency="transparency"
    )
    entry.copy(given, definitions.number, shininess="shininess", ior="refractive_index")
    entry.copy(
        given, lambda v: pattern_of(v, entry.mark_of("pattern"), definitions), pattern="pattern"
    )
    return merge_materials([base, ChallengeMaterial(given, entry.get("shadow"))])
