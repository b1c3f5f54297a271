"""The YAML of Jamis Buck's "The Ray Tracer Challenge": a list of `add` and `define` entries."""

import contextlib
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from raytracer.errors import Place, suggest, warn
from raytracer.formats.scenes.challenge.camera_and_lights import (
    LIGHTS,
    SETTINGS,
    light_of,
    set_camera,
    set_quality,
)
from raytracer.formats.scenes.challenge.definitions import Definitions
from raytracer.formats.scenes.challenge.entry import Entry, listed, normalized, spellings
from raytracer.formats.scenes.challenge.materials import ChallengeMaterial
from raytracer.formats.scenes.challenge.patterns import is_pattern, pattern_of
from raytracer.formats.scenes.challenge.shapes import (
    OWN_KEYS,
    kind_of,
    material_and_transform,
    object_of,
)
from raytracer.formats.scenes.document import Map, Mark, ReadState, Seq, place_of
from raytracer.scene.base import lookup
from raytracer.scene.transform import Transform, matrix_of

_DEFINE_KEYS = "define extend/extends value/values material transform/transforms"
_TERMS = {
    "look_at": "'to'",
    "remove 'camera'": "remove 'from' and 'to'",
    "under 'objects'": "as in '- add: sphere'",
}
_CAMERA_AND_LIGHTS = spellings(f"camera {LIGHTS}")


def translate_challenge(entries: Seq, reading: ReadState) -> Map:
    reading.translated, reading.terms = True, _TERMS
    reader = _ChallengeReader(entries.mark, reading)
    for value, mark in listed(entries, entries.mark):
        reader.take(value, mark)
        reader.definitions.warn_of_unread_keys()
    if not reading.problems:
        for message, mark in reader.definitions.warnings.items():
            warn(message, place_of(mark))
        if not reader.root["lights"]:
            remedy = "add '- {add: light, at: [-10, 10, -10], intensity: [1, 1, 1]}'"
            warn(f"the scene has no light; {remedy}", Place(entries.mark.name.name))
    return reader.finished()


class _ChallengeReader:
    def __init__(self, mark: Mark, reading: ReadState) -> None:
        self.definitions = Definitions(reading)
        self.root = Map(
            mark,
            image=Map(mark, width=800, height=600, samples=1, encoding="linear", gamma_tag=False),
            render=Map(mark, transparent_shadows=False, min_weight=0),
            camera=Map(mark, handedness="left", fov_axis="longer"),
            ambient=0,
            lights=Seq(mark),
            materials=Map(mark),
            shapes=Map(mark),
            objects=Seq(mark),
        )

    def take(self, value: Any, mark: Mark) -> None:
        value = _with_add(value)
        if (kind := kind_of(value)) and (defined := self.definitions.get("viewing", kind)):
            value = _extended(defined, value, without=("add",))
            kind = kind_of(value)
        if lookup(value, "define") is not None:
            self._define(self.definitions.entry(value, mark, _DEFINE_KEYS))
        elif isinstance(output := lookup(value, "file"), Path) and len(value) == 1:
            self.definitions.reading.files.discard(output)  # it is where its author saves the image
        elif kind is None:
            first = next(iter(value), "") if isinstance(value, Map) else value
            remedy = suggest(first, ["add", "define"], "or write our own format, which is a map")
            self.definitions.reading.add_error(
                f"an entry of a Challenge scene starts with 'add:' or 'define:'; {remedy}", mark
            )
        elif normalized(kind) == "camera":
            set_camera(self.root, value, mark, self.definitions)
        elif normalized(kind) in spellings(SETTINGS) and not self.definitions.get("shape", kind):
            set_quality(self.root, value, mark, self.definitions)
        elif normalized(kind) in _CAMERA_AND_LIGHTS:
            self.root["lights"].put(light_of(value, mark, self.definitions), mark)
        else:
            self.root["objects"].put(object_of(value, mark, self.definitions), mark)

    def finished(self) -> Map:
        default = None
        for obj in self.root["objects"]:
            if not self._has_material(obj):
                default = default or self._store(
                    "materials", "default", ChallengeMaterial(Map(obj.mark)).material()
                )
                obj["material"] = default
            if obj["type"] == "plane":
                self._face_the_camera(obj)
        return self.root

    def _define(self, entry: Entry) -> None:
        definitions, name = self.definitions, str(entry.get("define"))
        if "value" not in entry and any(k in entry for k in ("material", "transform", "extend")):
            self._define_material_and_transform(name, entry)
            return
        body, at = entry.require("value", default=Map(entry.mark)), entry.mark_of("value")
        base = entry.values.get("extend")
        if isinstance(body, Map) and kind_of(body) is None and definitions.get("shape", base):
            body = _extended(Map(at, add=entry.get("extend")), body)
        if isinstance(body, Seq) and body and all(lookup(item, "add") for item in body):
            body = Map(at, add="group", children=body)
        if not isinstance(body, Map | Seq):
            self._define_word(name, entry)
        elif isinstance(body, Seq) and _is_triple(body, definitions):
            definitions.define("triple", name, [definitions.number(item) for item in body])
        elif is_pattern(body):
            definitions.define(
                "pattern", name, pattern_of(body, at, definitions) or Map(at, type="checker")
            )
        elif normalized(kind_of(body)) in _CAMERA_AND_LIGHTS:
            definitions.define("viewing", name, body)
        elif kind_of(body) is not None:
            definitions.define(
                "shape", name, self._store("shapes", name, object_of(body, at, definitions))
            )
        else:
            entry.rename("value", "transform" if isinstance(body, Seq) else "material")
            self._define_material_and_transform(name, entry)

    def _define_word(self, name: str, entry: Entry) -> None:
        """Define a number, or an alias of a material."""
        if self.definitions.get("material", entry.values["value"]):
            entry.rename("value", "material")
            self._define_material_and_transform(name, entry)
        else:
            self.definitions.define("number", name, entry.get("value", self.definitions.number, 1))

    def _define_material_and_transform(self, name: str, entry: Entry) -> None:
        material, steps = material_and_transform(entry, self.definitions)
        if material:
            stored = self._store("materials", name, material.material())
            self.definitions.define("material", name, material._replace(name=stored))
        if steps is not None:
            self.definitions.define("transform", name, steps)

    def _store(self, section: str, name: str, value: Map) -> str:
        """Store a value and return its name. A redefinition gets a new name, to keep the old."""
        stored = f"{name}-{len(self.root[section])}" if name in self.root[section] else name
        self.root[section].put(stored, value, (value.mark, value.mark))
        return stored

    def _has_material(self, obj: Map) -> bool:
        while "material" not in obj and obj["type"] == "instance":
            obj = self.root["shapes"][obj["shape"]]
        return "material" in obj

    def _face_the_camera(self, plane: Map) -> None:
        """In the book, a ray enters a transparent plane from whichever side it meets it."""
        material = plane["material"]
        material = self.root["materials"][material] if isinstance(material, str) else material
        if material.get("transparency") and "position" in self.root["camera"]:
            with contextlib.suppress(ValueError):  # a bad transform is reported with the rest
                to_world = matrix_of(
                    TypeAdapter(Transform).validate_python(plane.get("transform", ()))
                )
                if np.linalg.solve(to_world, [*self.root["camera"]["position"], 1])[1] < 0:
                    plane["normal"] = [0, -1, 0]


def _with_add(value: Any) -> Any:
    """Some write `- camera:` for `- add: camera`, with the other keys beside or under it."""
    if not isinstance(value, Map) or kind_of(value) or lookup(value, "define") is not None:
        return value
    kind = next(iter(value), "")
    if normalized(kind) not in _CAMERA_AND_LIGHTS | spellings(f"{SETTINGS} {' '.join(OWN_KEYS)}"):
        return value
    if not isinstance(under := value[kind] or Map(value.mark), Map):
        return value
    return _extended(_extended(Map(value.mark, add=kind), under), value, without=(kind,))


def _extended(base: Map, more: Map, without: tuple[str, ...] = ()) -> Map:
    result = base.copy()
    result.take(more, (key for key in more if key not in without))
    return result


def _is_triple(items: Seq, definitions: Definitions) -> bool:
    """Whether a list is a colour or a point, and not a transform."""
    try:
        return bool([definitions.number(item) for item in items])
    except ValueError:
        return False
