"""Suggests a fix for an object, light, pattern or background whose `type` is unknown or missing."""

from typing import Any

from raytracer.errors import brief, closest, suggest
from raytracer.loading.hints.forms import (
    flow_style,
    is_image_file,
    is_mesh,
    punctuation_fix,
    wrong_value,
)
from raytracer.loading.hints.keys import keys_of, types_of
from raytracer.loading.hints.meanings import TYPES, meaning
from raytracer.scene.base import Invalid, SceneModel, hyphenated, key_in, spelling
from raytracer.scene.lights import _Light
from raytracer.scene.objects import SceneObject

_FAMILIES = {"sphere": "objects", "point": "lights", "checker": "pattern", "gradient": "background"}
_LISTED: dict[str, type[SceneModel]] = {"objects": SceneObject, "lights": _Light}
_TYPE_BY_KEY = {
    "horizon": "gradient",
    "file": "image",
    "colors": "checker",
    "zenith": "gradient",
    "top": "gradient",
}


def wrong_type(value: Any, known: list[str]) -> Invalid:
    family = next(name for first, name in _FAMILIES.items() if first in known)
    if not isinstance(value, dict):
        return Invalid(_not_a_map(value, family, known))
    if (key := key_in(value, "type")) is not None and (name := value[key]) is not None:
        return Invalid(f"unknown type {brief(name)}; {_remedy(name, family, known)}", key)
    for key, inner in value.items():
        if fix := punctuation_fix(key, inner):
            return Invalid(f"unknown key {brief(key)}; {fix}", key, about_key=True)
        if spelling(key) != "type" and closest(key, ["type"]):
            return Invalid(f"unknown key {brief(key)}; did you mean 'type'?", key, about_key=True)
        if spelling(key) in ("kind", "shape", "geometry", "primitive", "object", "light", "add"):
            if kind := _type_for(inner, family, known):
                message = f"'type' is missing; write type: {kind} in place of {brief(key)}"
                return Invalid(message, key, about_key=True)
        elif family == "lights" and spelling(key) == "ambient" and len(value) == 1:
            return Invalid(_remedy(key, family, known))
        elif (isinstance(inner, dict | None) or len(value) == 1) and (
            kind := _type_for(key, family, known)
        ):
            return Invalid(f"'type' is missing; write type: {kind}, with the other keys beside it")
    if family in ("background", "pattern") and (
        plain := wrong_value(family, value, "color", False)
    ):
        return Invalid(plain)
    if fitting := _fitting({spelling(key) for key in value}, family, known):
        lone = family in _LISTED and len(value) == 1 and "file" not in value
        dash = ", or remove the '- ' if this belongs to the entry above" if lone else ""
        return Invalid(f"'type' is missing; add it, as in type: {fitting}{dash}")
    return Invalid(f"'type' is missing; add it, and choose from {', '.join(known)}")


def _type_for(word: Any, family: str, known: list[str]) -> str | None:
    if not isinstance(word, str):
        return None
    return next((x for x in (hyphenated(word), meaning(TYPES[family], word)) if x in known), None)


def _remedy(name: Any, family: str, known: list[str]) -> str:
    if meant := meaning(TYPES[family], name):
        return f"did you mean '{meant}'?" if meant in known else meant
    for section, base in _LISTED.items():
        if section != family in _LISTED and _type_for(name, section, list(types_of(base))):
            return f"list it under '{section}', not '{family}'"
    return suggest(name, known)


def _not_a_map(value: Any, family: str, known: list[str]) -> str:
    if fix := punctuation_fix(value):
        return fix
    example = f"{{type: {_type_for(value, family, known) or known[0]}}}"
    if family == "pattern" and is_image_file(value):
        example = f"{{type: image, file: {flow_style(value)}}}"
    if family == "objects" and is_mesh(value):
        example = f"{{type: mesh, file: {flow_style(value)}}}"
    return f"expected a map with a 'type', as in {example}, not {brief(value)}"


def _fitting(keys: set[str], family: str, known: list[str]) -> str | None:
    """Return the simplest type that accepts `keys`, or None if they point to no type."""
    if family not in _LISTED:
        return next(
            (kind for key, kind in _TYPE_BY_KEY.items() if key in keys and kind in known), None
        )
    classes = types_of(_LISTED[family])
    keys = keys & {key for model_class in classes.values() for key in keys_of(model_class)}
    if keys <= set(keys_of(_LISTED[family])):
        return None
    fitting = [kind for kind in known if kind in classes and keys <= set(keys_of(classes[kind]))]
    return min(fitting, key=lambda kind: len(keys_of(classes[kind])), default=None)
