"""A CS1230 scene's primitives, as our objects and materials."""

import os
from pathlib import Path, PureWindowsPath
from typing import Any

from raytracer.errors import brief
from raytracer.formats.scenes.courses.brown.assignment import Assignment
from raytracer.formats.scenes.courses.brown.fields import Fields
from raytracer.formats.scenes.document import Map, ReadState
from raytracer.util.input_files import find_file
from raytracer.util.output_files import display_path

_AXIAL_KEYS = {"base": [0, -0.5, 0], "top": [0, 0.5, 0], "radius": 0.5}
_SHAPES: dict[str, dict[str, Any]] = {
    "cube": {"type": "box", "min": [-0.5] * 3, "max": [0.5] * 3},
    "sphere": {"type": "sphere", "radius": 0.5},
    "cylinder": {"type": "cylinder", **_AXIAL_KEYS},
    "cone": {"type": "cone", **_AXIAL_KEYS},
    "mesh": {"type": "mesh", "shading": "flat"},
}
MAPPINGS: dict[str, dict[str, Any]] = {
    "cube": {"mapping": "cube"},
    "sphere": {"mapping": "spherical", "transform": [{"rotate_y": -90}]},  # u starts at +x
    "cylinder": {"mapping": "capped"},
    "cone": {"mapping": "capped"},
    "mesh": {"mapping": "uv"},
}
_BLACK = [0.0] * 3


class PrimitiveConverter:
    def __init__(self, weights: Fields, assignment: Assignment, reading: ReadState) -> None:
        self.assignment, self.reading = assignment, reading
        self.kd, self.ks = weights.number("diffuseCoeff"), weights.number("specularCoeff")
        self.kt = weights.number("transparentCoeff", 0)
        self.materials = Map(weights.mark)
        self._names: dict[str, str] = {}
        self._files: dict[str, Path] = {}
        self._warned: set[str] = set()

    def obj(self, fields: Fields) -> Map:
        kind = fields.type_among(_SHAPES)
        fields.check_keys()
        obj, material = Map(fields.mark, **_SHAPES[kind]), self._material(fields, kind)
        if kind == "mesh":
            obj.put_at(fields.at("meshFile"), file=self._file(fields, "meshFile", "meshes"))
        obj["material"] = self._names.setdefault(repr(material), f"m{len(self._names) + 1}")
        self.materials.setdefault(obj["material"], material)
        return obj

    def _material(self, fields: Fields, kind: str) -> Map:
        def weighted(key: str, k: float, default: list[float] = _BLACK) -> tuple[str, list[float]]:
            return key, [float(f"{k * x:.12g}") for x in fields.numbers(key, default)]

        values: dict[str, tuple[str, Any]] = {
            "ambient": weighted("ambient", 1),
            "diffuse": weighted("diffuse", self.kd, [1.0] * 3),
            "specular": weighted("specular", self.ks),
            "shininess": ("shininess", fields.number("shininess", 0)),
        }
        mirror, glass = weighted("reflective", self.ks), weighted("transparent", self.kt)
        if self.assignment.reflect and any(mirror[1]):
            values["reflectivity"] = mirror
        if self.assignment.refract and any(glass[1]):
            values |= {"transparency": glass, "ior": ("ior", fields.number("ior", 0) or 1)}
            self._warn(fields, "transparent", "is drawn by our own rules, and the staff's differ")
        elif self.assignment.reflect and any(glass[1]):
            self._warn(fields, "transparent", "is left out; 'refract = true' in an .ini draws it")
        if self.assignment.texture:
            if fields.text("textureFile", "") and fields.number("blend", 0):
                texture = self._texture(fields, kind, values["diffuse"][1])
                values |= {"diffuse": ("diffuse", 1), "diffuse_map": ("textureFile", texture)}
            if fields.text("bumpMapFile", ""):
                self._warn(fields, "bumpMapFile", "is left out, so the surface is smooth")
        return fields.to_map(**values)

    def _texture(self, fields: Fields, kind: str, diffuse: list[float]) -> Map:
        """blend · texel + (1 − blend) · Kd · diffuse"""
        u = fields.number("textureU", 1)
        v = fields.number("textureV", 1)
        blend = fields.number("blend")
        file = self._file(fields, "textureFile", "textures")
        pattern = Map(fields.at("textureFile"), type="image", file=file, repeat=[u, v])
        pattern["filter"] = self.assignment.filter
        if v % 1:  # the course repeats from the top, and we from the bottom
            pattern["offset"] = [0, -v % 1]
        pattern = Map(fields.at("blend"), type="blend", colors=[diffuse, pattern], share=blend)
        pattern.update(MAPPINGS[kind])
        return pattern

    def _file(self, fields: Fields, key: str, usual: str) -> Path:
        """Find a file from the scene folder's parent, or nearby: some course paths are wrong."""
        if (name := fields.text(key)) not in self._files:
            folder = Path(os.path.normpath(fields.mark.name.folder))
            names = name, name.lstrip("/"), f"{usual}/{PureWindowsPath(name).name}"
            starts = folder.parent, folder, folder.parent.parent
            tried = [find_file(start, each) for start in starts for each in names]
            found = next(filter(os.path.isfile, tried), None)
            self.reading.files.add(found or tried[0])
            if found is None:
                remedy = (
                    f"its path starts from {display_path(folder.parent)}, above the scene's folder"
                )
                fields.fail(key, f"no such file as {brief(name)}; {remedy}")
            self._files[name] = found
        return self._files[name]

    def _warn(self, fields: Fields, key: str, message: str) -> None:
        if key not in self._warned:
            self._warned.add(key)
            fields.warn(key, f"'{key}', here and in any later primitive, {message}")
