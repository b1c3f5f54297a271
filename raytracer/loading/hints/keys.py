"""What an unknown key or word stands for: by meaning, then by place, and last by spelling."""

import itertools
from typing import Any, get_args

from raytracer.errors import suggest
from raytracer.formats.scenes.suggestions import remedy_for, slip_for, words_in
from raytracer.loading.hints.forms import components, flow, is_mesh, is_picture, rotations
from raytracer.loading.hints.meanings import (
    BY_VALUE,
    CHOICES,
    FILLERS,
    KEYS,
    TYPES,
    meaning,
    squeezed,
)
from raytracer.scene.base import SceneModel, UnknownKey, spelling
from raytracer.scene.lights import Polynomial, Range, _Light, _Placed
from raytracer.scene.material import MAPS, Material, parameter_names
from raytracer.scene.objects import SceneObject
from raytracer.scene.patterns import ColorPattern, CubePattern, ImagePattern
from raytracer.scene.scene import Scene
from raytracer.scene.settings import Camera, ImageSettings, RenderSettings
from raytracer.scene.transform import Step

# Each place, and how a key is written there.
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
# Where the keys that stray into a part most often come from.
_NEIGHBOURS: dict[type[SceneModel], tuple[type[SceneModel], ...]] = {
    Scene: _SECTIONS,
    **dict.fromkeys(_SECTIONS, (*_SECTIONS, Scene)),
    SceneObject: (Step, Material),
    Material: (SceneObject,),
    _Placed: (Polynomial, Range),
    **dict.fromkeys((ColorPattern, ImagePattern, CubePattern), (Step,)),
}


def keys_of(part: type[SceneModel]) -> list[str]:
    return [name for name, field in part.model_fields.items() if not field.exclude]


def key_remedy(stray: UnknownKey) -> str:
    key, value, owner = spelling(stray.key), stray.value, stray.owner
    known = keys_of(owner) + (parameter_names() if owner is Material else [])
    places = (owner, *(place for base in owner.__mro__ for place in _NEIGHBOURS.get(base, ())))
    for shortened in (False, True):
        for place in places:
            words = _without_fillers(stray.key, place) if shortened else [key]
            if meant := next(filter(None, (_meant(place, word, value) for word in words)), None):
                if place is owner:
                    return f"did you mean '{meant}'?" if meant in known else meant
                return _moved(place, meant, value) if meant in keys_of(place) else meant
        if not slip_for(key, known) and (home := _home_of(key, value, owner)):
            return home
    return remedy_for(stray.key, known)


def _without_fillers(key: str, place: type[SceneModel]) -> list[str]:
    """What is left of specular_color_strength, or of camera_up in a camera; its start first."""
    idle = FILLERS | {word for base in place.__mro__ for word in words_in(base.__name__)}
    choices = ((word, "") if word in idle else (word,) for word in words_in(key)[:6])
    return list(map("".join, itertools.product(*choices)))[1:]


def _home_of(key: str, value: Any, owner: type[SceneModel]) -> str | None:
    """The remedy for a key that is right in some farther place."""
    if owner is Scene and (listed := _list_for(key)):
        return listed
    if key in keys_of(Scene) and key != "image":
        return _moved(Scene, key, value)
    if others := _types_with(key, owner):
        return f"it is a key of type {' or '.join(others)}; change the type, or remove it"
    return None


def _meant(part: type[SceneModel], key: str, value: Any) -> str | None:
    """The key of `part` that `key` stands for, or else advice, or None."""
    tables = [{name: squeezed(name) for name in keys_of(part)}]
    tables += [table for kind, suits, table in BY_VALUE if issubclass(part, kind) and suits(value)]
    tables += [KEYS.get(base, {}) for base in part.__mro__]
    meant = next(filter(None, (meaning(table, key) for table in tables)), None)
    if meant in MAPS and is_picture(value):
        return f"a material takes a picture as {meant}: {{type: image, file: {flow(value)}}}"
    return meant and meant.replace("$turns", rotations(value)).replace("$", flow(value))


def _moved(place: type[SceneModel], key: str, value: Any) -> str:
    if key == "model" and is_mesh(value):
        return f"a mesh is an object, as in objects: [{{type: mesh, file: {flow(value)}}}]"
    return _PLACES[place] % f"{key}: {flow(components(value) or value)}"


def _list_for(word: str) -> str | None:
    """The remedy for a light or an object that was typed as a section of its own."""
    for section, base in (("lights", _Light), ("objects", SceneObject)):
        for one in (word, word.removesuffix("s"), word.removesuffix("es")):
            if (kind := meaning(TYPES[section], one) or one) in types_of(base):
                return f"list it under '{section}', as in {section}: [{{type: {kind}, ...}}]"
    if _types_with(word, SceneObject) or word in keys_of(Material) + keys_of(_Light):
        return "it belongs to an object, a material or a light; indent it under that entry"
    return None


def types_of(base: type[SceneModel]) -> dict[str, type[SceneModel]]:
    """The parts that descend from `base`, by each `type` that they take."""
    field = base.model_fields.get("type")
    found = dict.fromkeys(get_args(field.annotation) if field else (), base)
    for child in base.__subclasses__():
        found = types_of(child) | found
    return found


def _types_with(key: str, owner: type[SceneModel]) -> list[str]:
    family = next((base for base in (SceneObject, _Light) if issubclass(owner, base)), None)
    parts = types_of(family) if family else {}
    return sorted(name for name, part in parts.items() if key in keys_of(part))


def choice_remedy(key: str, value: Any, choices: list[str]) -> str:
    meant = meaning(CHOICES.get(key, {}), value)
    if meant and meant not in choices:
        return meant
    if key == "attenuation" and not isinstance(value, str):
        return "write none, inverse-square, or {constant: 1, linear: 0.1, quadratic: 0.01}"
    if key == "ambient_light" and not isinstance(value, str):
        return f"its strength is the top-level 'ambient' key, as in ambient: {flow(value)}"
    return suggest(meant or value, choices)
