"""The MTL files of an OBJ mesh. An error in one is a warning: the mesh still renders."""

import functools
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from raytracer.errors import Place, SceneError, brief, suggest, warn
from raytracer.formats.meshes.colors import find_beside
from raytracer.formats.meshes.mtl.maps import MAP_KEYWORDS, MtlMaterial, TextureLoader, parse_map
from raytracer.formats.meshes.mtl.material import is_invisible, material_of
from raytracer.formats.meshes.omissions import Omissions
from raytracer.scene.material import Material
from raytracer.scene.values import number
from raytracer.util import limits
from raytracer.util.input_files import decode, read_bytes
from raytracer.util.output_files import display_path

_COLORS = ("ka", "kd", "ks", "ke", "tf")
_NUMBERS = ("ns", "d", "tr", "ni", "illum", "pr", "pm", "ps", "pc", "aniso")
_SYNONYMS = {"map_bump": "bump", "map_kn": "norm", "map_norm": "norm", "kt": "tf"}
# These only tune a statement that is not drawn, or a filter.
_HARMLESS = ("", "sharpness", "map_aat", "pcr", "anisor")
_MTL_NAME = re.compile(r"\S.*?\.mtl\b", re.IGNORECASE)
_NO_NAMES = ("", "(null)")
_XYZ_TO_RGB = [[3.2406, -1.5372, -0.4986], [-0.9689, 1.8758, 0.0415], [0.0557, -0.2040, 1.0570]]


class MaterialLibraries:
    """Numbers the materials that faces use. Number 0 is for faces that name none."""

    def __init__(self, mesh: Path, used: set[Path]) -> None:
        self.mesh, self.used = mesh, used
        self.definitions: dict[str, MtlMaterial] = {}
        self.wanted: dict[str, tuple[int, Place | None]] = {"": (0, None)}
        self.opened: dict[Path, Place] = {}
        self.complete = True

    def number_of(self, name: str, place: Place) -> int:
        return self.wanted.setdefault(name, (len(self.wanted), place))[0]

    def read(self, names: str, place: Place) -> None:
        """Read an `mtllib` statement. `names` is one file with spaces in its name, or several."""
        whole = find_beside(self.mesh.parent, names)
        is_one = whole in self.opened or os.path.isfile(whole)  # noqa: PTH113 (it may be overlong)
        several = [] if is_one or ".mtl" not in names.lower() else _MTL_NAME.findall(names)
        for path in [find_beside(self.mesh.parent, name) for name in several] or [whole]:
            if path not in self.opened:
                self.opened[path] = place
                self.used.add(path)
                self._read(path, place)

    def materials(self, uv_unit_length: Callable[[int], float]) -> tuple[Material, ...]:
        """Convert the used materials. `uv_unit_length` takes a material's number."""
        self._warn_if_unlinked()
        definitions = [self._definition(name, place) for name, (_, place) in self.wanted.items()]
        if not (given := [mtl for mtl in definitions if mtl.places]):
            return ()
        if all(mtl.values.get("d") == 0 for mtl in given):
            _make_opaque([mtl for mtl in given if is_invisible(mtl)])
        omissions = Omissions()
        maps = TextureLoader(self.used, omissions)
        materials = tuple(
            material_of(mtl, maps, functools.partial(uv_unit_length, index))
            for index, mtl in enumerate(definitions)
        )
        omissions.warn()
        return materials

    def _warn_if_unlinked(self) -> None:
        if self.definitions and len(self.wanted) == 1:
            remedy = f"write {brief(f'usemtl {next(iter(self.definitions))}')} above the faces"
            warn(f"no material of the MTL file is used; {remedy}", next(iter(self.opened.values())))
        named = [
            name for name in self.wanted if name.lower() not in (*_NO_NAMES, "none", "default")
        ]
        if named and not self.opened:
            message = f"no MTL file defines the material {brief(named[0])}, so the default is used"
            warn(f"{message}; name the file with 'mtllib'", self.wanted[named[0]][1])

    def _definition(self, name: str, place: Place | None) -> MtlMaterial:
        for spelt in (name, name.partition("#")[0].strip()):
            if spelt in self.definitions:
                return self.definitions[spelt]
        if name not in _NO_NAMES and self.opened and self.complete:
            remedy = suggest(name, self.definitions, "the default is used")
            warn(f"the material {brief(name)} is not in the MTL file; {remedy}", place)
        return MtlMaterial()

    def _read(self, path: Path, place: Place) -> None:
        try:
            text = decode(read_bytes(path, limits.SCENE_FILE_BYTES))
        except SceneError as error:
            self.complete = False
            warn(f"the materials are left out: {error}", place)
            return
        mtl, name, from_blender = MtlMaterial(), display_path(path), "blender" in text[:100].lower()
        for line, typed in enumerate(text.split("\n"), 1):
            keyword, value, *_ = *typed.strip("\ufeff\0\x1a").strip().split(maxsplit=1), "", ""
            if keyword.lower() == "newmtl":
                mtl = MtlMaterial(path.parent, from_blender)
                self.definitions[value] = self.definitions[value.partition(" #")[0]] = mtl
            elif keyword.lower() not in _HARMLESS and not keyword.startswith("#"):
                try:
                    _parse_statement(mtl, keyword, value, Place(name, line))
                except ValueError as error:
                    warn(f"this line is ignored: {error}", Place(name, line))


def _parse_statement(mtl: MtlMaterial, keyword: str, value: str, place: Place) -> None:
    key = _SYNONYMS.get(keyword.lower(), keyword.lower())
    if key in MAP_KEYWORDS:
        mtl.maps[key] = parse_map(value)
    elif key in (*_COLORS, *_NUMBERS):
        mtl.values[key] = _numbers(key, value)
        if "-halo" in value:
            mtl.undrawn["-halo"] = place
    else:
        mtl.undrawn[keyword] = place
    mtl.places[key] = place


def _numbers(keyword: str, text: str) -> Any:
    typed = text.partition("#")[0].lower().split()
    if "spectral" in typed:
        raise ValueError("spectral curves are not read; give red, green and blue")
    values = np.maximum([number(word) for word in typed if word not in ("-halo", "xyz")][:3], 0)
    if len(values) not in ((1, 3) if keyword in _COLORS else (1, 2, 3)):
        raise ValueError(f"expected {'three numbers' if keyword in _COLORS else 'a number'}")
    if keyword in ("ka", "kd", "ks") and values.max() > 10:
        raise ValueError("colours run from 0 to 1, not 0-255; divide by 255")
    if keyword not in _COLORS:
        return float(values[0])
    values = np.broadcast_to(values, 3)
    return np.maximum(_XYZ_TO_RGB @ values, 0) if "xyz" in typed else values


def _make_opaque(definitions: list[MtlMaterial]) -> None:
    """Some exporters write `d 0` for opaque, and nobody exports an invisible mesh."""
    for mtl in definitions:
        mtl.values["d"] = 1
    if definitions:
        message = "every material has 'd 0', which is invisible, so they are drawn solid"
        warn(f"{message}; write 'd 1'", definitions[0].places["d"])
