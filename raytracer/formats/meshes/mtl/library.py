"""The material libraries of an OBJ file. A fault in one is a warning: the mesh still renders."""

import functools
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from raytracer.errors import Place, SceneError, brief, suggest, warn
from raytracer.formats.meshes.colors import find_beside
from raytracer.formats.meshes.mtl.maps import MAP_KEYWORDS, Entry, Maps, parse_map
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


class Libraries:
    """Numbers the materials that faces use. Number 0 is for faces that name none."""

    def __init__(self, mesh: Path, used: set[Path]) -> None:
        self.mesh, self.used = mesh, used
        self.entries: dict[str, Entry] = {}
        self.wanted: dict[str, tuple[int, Place | None]] = {"": (0, None)}
        self.opened: dict[Path, Place] = {}
        self.complete = True

    def number_of(self, name: str, place: Place) -> int:
        return self.wanted.setdefault(name, (len(self.wanted), place))[0]

    def read(self, names: str, place: Place) -> None:
        """`names` is one file with spaces in its name, or several files."""
        whole = find_beside(self.mesh.parent, names)
        is_one = whole in self.opened or os.path.isfile(whole)  # noqa: PTH113 (it may be overlong)
        several = [] if is_one or ".mtl" not in names.lower() else _MTL_NAME.findall(names)
        for path in [find_beside(self.mesh.parent, name) for name in several] or [whole]:
            if path not in self.opened:
                self.opened[path] = place
                self.used.add(path)
                self._read(path, place)

    def materials(self, tile_size: Callable[[int], float]) -> tuple[Material, ...]:
        """`tile_size` is how long a unit of UV is on a material's faces."""
        self._doubt_the_links()
        entries = [self._entry(name, place) for name, (_, place) in self.wanted.items()]
        if not (given := [entry for entry in entries if entry.places]):
            return ()
        if all(entry.values.get("d") == 0 for entry in given):
            _make_solid([entry for entry in given if is_invisible(entry)])
        omissions = Omissions()
        maps = Maps(self.used, omissions)
        materials = tuple(
            material_of(entry, maps, functools.partial(tile_size, index))
            for index, entry in enumerate(entries)
        )
        omissions.voice()
        return materials

    def _doubt_the_links(self) -> None:
        if self.entries and len(self.wanted) == 1:
            remedy = f"write {brief(f'usemtl {next(iter(self.entries))}')} above the faces"
            warn(f"no material of the MTL file is used; {remedy}", next(iter(self.opened.values())))
        named = [
            name for name in self.wanted if name.lower() not in (*_NO_NAMES, "none", "default")
        ]
        if named and not self.opened:
            message = f"no MTL file defines the material {brief(named[0])}, so the default is used"
            warn(f"{message}; name the file with 'mtllib'", self.wanted[named[0]][1])

    def _entry(self, name: str, place: Place | None) -> Entry:
        for spelt in (name, name.partition("#")[0].strip()):
            if spelt in self.entries:
                return self.entries[spelt]
        if name not in _NO_NAMES and self.opened and self.complete:
            remedy = suggest(name, self.entries, "the default is used")
            warn(f"the material {brief(name)} is not in the MTL file; {remedy}", place)
        return Entry()

    def _read(self, path: Path, place: Place) -> None:
        try:
            text = decode(read_bytes(path, limits.SCENE_FILE_BYTES))
        except SceneError as error:
            self.complete = False
            warn(f"the materials are left out: {error}", place)
            return
        entry, name, from_blender = Entry(), display_path(path), "blender" in text[:100].lower()
        for line, typed in enumerate(text.split("\n"), 1):
            keyword, value, *_ = *typed.strip("\ufeff\0\x1a").strip().split(maxsplit=1), "", ""
            if keyword.lower() == "newmtl":
                entry = Entry(path.parent, from_blender)
                self.entries[value] = self.entries[value.partition(" #")[0]] = entry
            elif keyword.lower() not in _HARMLESS and not keyword.startswith("#"):
                try:
                    _take(entry, keyword, value, Place(name, line))
                except ValueError as error:
                    warn(f"this line is ignored: {error}", Place(name, line))


def _take(entry: Entry, keyword: str, value: str, place: Place) -> None:
    key = _SYNONYMS.get(keyword.lower(), keyword.lower())
    if key in MAP_KEYWORDS:
        entry.maps[key] = parse_map(value)
    elif key in (*_COLORS, *_NUMBERS):
        entry.values[key] = _numbers(key, value)
        if "-halo" in value:
            entry.undrawn["-halo"] = place
    else:
        entry.undrawn[keyword] = place
    entry.places[key] = place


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


def _make_solid(entries: list[Entry]) -> None:
    """Some exporters write `d 0` for opaque, and nobody exports an invisible mesh."""
    for entry in entries:
        entry.values["d"] = 1
    if entries:
        message = "every material has 'd 0', which is invisible, so they are drawn solid"
        warn(f"{message}; write 'd 1'", entries[0].places["d"])
