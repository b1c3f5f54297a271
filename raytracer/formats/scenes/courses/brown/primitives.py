"""A CS1230 scene's primitives, as our objects and materials."""

import os
from pathlib import Path, PureWindowsPath
from typing import Any

from raytracer.errors import brief
from raytracer.formats.scenes.courses.brown.assignment import Assignment
from raytracer.formats.scenes.courses.brown.fields import Entry
from raytracer.formats.scenes.document import Map, Reading
from raytracer.util.input_files import find_file
from raytracer.util.output_files import display_path

_ROUND = {"base": [0, -0.5, 0], "top": [0, 0.5, 0], "radius": 0.5}
_SHAPES: dict[str, dict[str, Any]] = {
    "cube": {"type": "box", "min": [-0.5] * 3, "max": [0.5] * 3},
    "sphere": {"type": "sphere", "radius": 0.5},
    "cylinder": {"type": "cylinder", **_ROUND},
    "cone": {"type": "cone", **_ROUND},
    "mesh": {"type": "mesh", "shading": "flat"},
}
_MAPPINGS: dict[str, dict[str, Any]] = {
    "cube": {"mapping": "cube"},
    "sphere": {"mapping": "spherical", "transform": [{"rotate_y": -90}]},  # u starts at +x
    "cylinder": {"mapping": "capped"},
    "cone": {"mapping": "capped"},
    "mesh": {"mapping": "uv"},
}
_BLACK = [0.0] * 3


class Primitives:
    def __init__(self, weights: Entry, assignment: Assignment, reading: Reading) -> None:
        self.assignment, self.reading = assignment, reading
        self.kd, self.ks = weights.number("diffuseCoeff"), weights.number("specularCoeff")
        self.kt = weights.number("transparentCoeff", 0)
        self.materials = Map(weights.mark)
        self._names: dict[str, str] = {}
        self._files: dict[str, Path] = {}
        self._warned: set[str] = set()

    def obj(self, entry: Entry) -> Map:
        kind = entry.type_among(_SHAPES)
        entry.check_keys()
        obj, material = Map(entry.mark, **_SHAPES[kind]), self._material(entry, kind)
        if kind == "mesh":
            obj.put_at(entry.at("meshFile"), file=self._file(entry, "meshFile", "meshes"))
        obj["material"] = self._names.setdefault(repr(material), f"m{len(self._names) + 1}")
        self.materials.setdefault(obj["material"], material)
        return obj

    def _material(self, entry: Entry, kind: str) -> Map:
        def weighed(key: str, k: float, default: list[float] = _BLACK) -> tuple[str, list[float]]:
            return key, [float(f"{k * x:.12g}") for x in entry.numbers(key, default)]

        values: dict[str, tuple[str, Any]] = {
            "ambient": weighed("ambient", 1),
            "diffuse": weighed("diffuse", self.kd, [1.0] * 3),
            "specular": weighed("specular", self.ks),
            "shininess": ("shininess", entry.number("shininess", 0)),
        }
        mirror, glass = weighed("reflective", self.ks), weighed("transparent", self.kt)
        if self.assignment.reflect and any(mirror[1]):
            values["reflectivity"] = mirror
        if self.assignment.refract and any(glass[1]):
            values |= {"transparency": glass, "ior": ("ior", entry.number("ior", 0) or 1)}
            self._warn(entry, "transparent", "is drawn by our own rules, and the staff's differ")
        elif self.assignment.reflect and any(glass[1]):
            self._warn(entry, "transparent", "is left out; 'refract = true' in an .ini draws it")
        if self.assignment.texture:
            if entry.text("textureFile", "") and entry.number("blend", 0):
                texture = self._texture(entry, kind, values["diffuse"][1])
                values |= {"diffuse": ("diffuse", 1), "diffuse_map": ("textureFile", texture)}
            if entry.text("bumpMapFile", ""):
                self._warn(entry, "bumpMapFile", "is left out, so the surface is smooth")
        return entry.ours(**values)

    def _texture(self, entry: Entry, kind: str, diffuse: list[float]) -> Map:
        """blend · texel + (1 − blend) · Kd · diffuse"""
        u = entry.number("textureU", 1)
        v = entry.number("textureV", 1)
        blend = entry.number("blend")
        file = self._file(entry, "textureFile", "textures")
        pattern = Map(entry.at("textureFile"), type="image", file=file, repeat=[u, v])
        pattern["filter"] = self.assignment.filter
        if v % 1:  # the course repeats from the top, and we from the bottom
            pattern["offset"] = [0, -v % 1]
        if blend != 1:
            pattern = Map(entry.at("blend"), type="blend", colors=[diffuse, pattern], share=blend)
        pattern.update(_MAPPINGS[kind])
        return pattern

    def _file(self, entry: Entry, key: str, usual: str) -> Path:
        """From the parent of the scene's folder; some of the course's own names lead nowhere."""
        if (name := entry.text(key)) not in self._files:
            folder = Path(os.path.normpath(entry.mark.name.folder))
            names = name, name.lstrip("/"), f"{usual}/{PureWindowsPath(name).name}"
            starts = folder.parent, folder, folder.parent.parent
            tried = [find_file(start, each) for start in starts for each in names]
            found = next(filter(os.path.isfile, tried), None)
            self.reading.files.add(found or tried[0])
            if found is None:
                remedy = (
                    f"its path starts from {display_path(folder.parent)}, above the scene's folder"
                )
                entry.refuse(key, f"no such file as {brief(name)}; {remedy}")
            self._files[name] = found
        return self._files[name]

    def _warn(self, entry: Entry, key: str, message: str) -> None:
        if key not in self._warned:
            self._warned.add(key)
            entry.warn(key, f"'{key}', here and in any later primitive, {message}")
