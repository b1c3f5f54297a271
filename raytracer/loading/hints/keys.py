"""Suggests a fix for an unknown key or choice: a synonym, another section, or a spelling."""

import itertools
from typing import Any, get_args

from raytracer.errors import suggest
from raytracer.formats.scenes.suggestions import closest_choice, remedy_for, words_in
from raytracer.loading.hints.forms import components, flow_style, is_image_file, is_mesh, rotations
from raytracer.loading.hints.meanings import (
    BY_VALUE,
    CHOICES,
    FILLERS,
    KEYS,
    TYPES,
    meaning,
    normalized,
)
from raytracer.scene.base import SceneModel, UnknownKey, spelling
from raytracer.scene.lights import Polynomial, PositionalLight, Range, _Light
from raytracer.scene.material import MAPS, Material, parameter_names
from raytracer.scene.objects import SceneObject
from raytracer.scene.patterns import ColorPattern, CubePattern, ImagePattern
from raytracer.scene.scene import Scene
from raytracer.scene.settings import Camera, ImageSettings, RenderSettings
from raytracer.scene.transform import Step

# For each class, the message that shows where its keys belong.
_PLACES: dict[type[SceneModel], str] = {
    ImageSettings: "it belongs in the 'image' section, as in image: {%s}",
    RenderSettings: "it belongs in the 'render' section, as in render: {%s}",
    Camera: "it belongs in the 'camera' section, as in camera: {%s}",
    Material: "it belongs in a material, as in material: {%s}",
    Step: "it is a step of a transform, as in transform: [{%s}]",
    SceneObject: "it belongs to the object, beside its 'type', as in {type: sphere, %s}",
    Polynomial: "it belongs in the light's attenuation, as in attenuation: {%s}",
    Range: "it belongs in the light's attenuation, as in attenuation: {%s}",
    Scene: "it belongs at the top level of the file, not indented, as in %s",
}
_SECTIONS = (ImageSettings, RenderSettings, Camera)
# For each class, the classes whose keys are most often misplaced in it.
_NEIGHBOURS: dict[type[SceneModel], tuple[type[SceneModel], ...]] = {
    Scene: _SECTIONS,
    **dict.fromkeys(_SECTIONS, (*_SECTIONS, Scene)),
    SceneObject: (Step, Material),
    Material: (SceneObject,),
    PositionalLight: (Polynomial, Range),
    **dict.fromkeys((ColorPattern, ImagePattern, CubePattern), (Step,)),
}


def keys_of(model_class: type[SceneModel]) -> list[str]:
    return [name for name, field in model_class.model_fields.items() if not field.exclude]


def key_remedy(unknown: UnknownKey) -> str:
    key, value, owner = spelling(unknown.key), unknown.value, unknown.owner
    known = keys_of(owner) + (parameter_names() if owner is Material else [])
    places = (owner, *(place for base in owner.__mro__ for place in _NEIGHBOURS.get(base, ())))
    for shortened in (False, True):
        for place in places:
            words = _without_fillers(unknown.key, place) if shortened else [key]
            if meant := next(filter(None, (_meant(place, word, value) for word in words)), None):
                if place is owner:
                    return f"did you mean '{meant}'?" if meant in known else meant
                return _moved(place, meant, value) if meant in keys_of(place) else meant
        if not closest_choice(key, known) and (home := _misplaced_key_fix(key, value, owner)):
            return home
    return remedy_for(unknown.key, known)


def _without_fillers(key: str, place: type[SceneModel]) -> list[str]:
    """Return `key` with filler words dropped in every way: camera_up in a camera gives up."""
    fillers = FILLERS | {word for base in place.__mro__ for word in words_in(base.__name__)}
    choices = ((word, "") if word in fillers else (word,) for word in words_in(key)[:6])
    return list(map("".join, itertools.product(*choices)))[1:]


def _misplaced_key_fix(key: str, value: Any, owner: type[SceneModel]) -> str | None:
    """Return the fix for a key that is valid in another section or for another type."""
    if owner is Scene and (listed := _list_for(key)):
        return listed
    if key in keys_of(Scene) and key != "image":
        return _moved(Scene, key, value)
    if others := _types_with(key, owner):
        return f"it is a key of type {' or '.join(others)}; change the type, or remove it"
    return None


def _meant(model_class: type[SceneModel], key: str, value: Any) -> str | None:
    """Return the key of `model_class` that `key` is a synonym of, or else advice, or None."""
    tables = [{name: normalized(name) for name in keys_of(model_class)}]
    tables += [
        table for kind, suits, table in BY_VALUE if issubclass(model_class, kind) and suits(value)
    ]
    tables += [KEYS.get(base, {}) for base in model_class.__mro__]
    meant = next(filter(None, (meaning(table, key) for table in tables)), None)
    if meant in MAPS and is_image_file(value):
        return f"a material takes an image as {meant}: {{type: image, file: {flow_style(value)}}}"
    return meant and meant.replace("$turns", rotations(value)).replace("$", flow_style(value))


def _moved(place: type[SceneModel], key: str, value: Any) -> str:
    if key == "model" and is_mesh(value):
        return f"a mesh is an object, as in objects: [{{type: mesh, file: {flow_style(value)}}}]"
    return _PLACES[place] % f"{key}: {flow_style(components(value) or value)}"


def _list_for(word: str) -> str | None:
    """Return the fix for a light or an object that was written as a top-level section."""
    for section, base in (("lights", _Light), ("objects", SceneObject)):
        for one in (word, word.removesuffix("s"), word.removesuffix("es")):
            if (kind := meaning(TYPES[section], one) or one) in types_of(base):
                return f"list it under '{section}', as in {section}: [{{type: {kind}, ...}}]"
    if _types_with(word, SceneObject) or word in keys_of(Material) + keys_of(_Light):
        return "it belongs to an object, a material or a light; indent it under that entry"
    return None


def types_of(base: type[SceneModel]) -> dict[str, type[SceneModel]]:
    """Return `base` and its subclasses, keyed by each `type` value that they accept."""
    field = base.model_fields.get("type")
    found = dict.fromkeys(get_args(field.annotation) if field else (), base)
    for child in base.__subclasses__():
        found = types_of(child) | found
    return found


def _types_with(key: str, owner: type[SceneModel]) -> list[str]:
    family = next((base for base in (SceneObject, _Light) if issubclass(owner, base)), None)
    classes = types_of(family) if family else {}
    return sorted(name for name, model_class in classes.items() if key in keys_of(model_class))


def choice_remedy(key: str, value: Any, choices: list[str]) -> str:
    meant = meaning(CHOICES.get(key, {}), value)
    if meant and meant not in choices:
        return meant
    if key == "attenuation" and not isinstance(value, str):
        return "write none, inverse-square, or {constant: 1, linear: 0.1, quadratic: 0.01}"
    if key == "ambient_light" and not isinstance(value, str):
        return f"its strength is the top-level 'ambient' key, as in ambient: {flow_style(value)}"
    return suggest(meant or value, choices)
