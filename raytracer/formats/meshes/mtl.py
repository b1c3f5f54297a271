"""The material libraries of an OBJ file. A fault in one is a warning: the mesh still renders."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from raytracer import limits
from raytracer.errors import Place, SceneError, brief, suggest, warn
from raytracer.files import decode, find_file, read_bytes, shown
from raytracer.formats.meshes.colors import texture
from raytracer.scene.material import Material
from raytracer.scene.patterns import ImagePattern
from raytracer.scene.values import number

Entry = dict[str, Any]
_COLORS, _NUMBERS = ("ka", "kd", "ks", "ke", "tf"), ("ns", "d", "tr", "ni", "illum")
_MIRRORS, _GLASSES, _FRESNELS = (3, 5, 8), (4, 6, 7, 9), (5, 7)  # values of illum
_MAP_OPTION = re.compile(r"-(?:([ost]|mm)((?:\s+[-+]?[\d.]+(?=\s)){1,3})|[a-z]+\s+\S+)\s+", re.I)


class Libraries:
    """Numbers the materials that faces use. Number 0 is for faces that name none."""

    def __init__(self, mesh: Path, used: set[Path]) -> None:
        self.mesh, self.used = mesh, used
        self.entries: dict[str, Entry] = {}
        self.wanted: dict[str, tuple[int, Place | None]] = {"": (0, None)}
        self.opened: set[Path] = set()
        self.textures: dict[Path, ImagePattern | None] = {}
        self.complete = True

    def number_of(self, name: str, place: Place) -> int:
        return self.wanted.setdefault(name, (len(self.wanted), place))[0]

    def read(self, names: str, place: Place) -> None:
        """`names` is one file with spaces in its name, or several files."""
        whole = _find(self.mesh.parent, names)
        several = re.findall(r"\S.*?\.mtl\b", names, re.I) if names.lower().count(".mtl") else []
        paths = [whole] if whole in self.opened or _exists(whole) or not several else []
        for path in paths or [_find(self.mesh.parent, name) for name in several]:
            if path not in self.opened:
                self.opened.add(path)
                self.used.add(path)
                self._read(path, place)

    def materials(self) -> tuple[Material, ...]:
        entries = [self._entry(name, place) for name, (_, place) in self.wanted.items()]
        return tuple(map(_material, entries)) if any(entries) else ()

    def _entry(self, name: str, place: Place | None) -> Entry:
        for spelt in (name, name.partition("#")[0].strip()):
            if spelt in self.entries:
                return self.entries[spelt]
        if name and name != "(null)" and self.opened and self.complete:
            remedy = suggest(name, self.entries, "the default is used")
            warn(f"the material {brief(name)} is not in the MTL file; {remedy}", place)
        return {}

    def _read(self, path: Path, place: Place) -> None:
        try:
            text = decode(read_bytes(path, limits.SCENE_FILE_BYTES))
        except SceneError as error:
            self.complete = False
            warn(f"the materials are left out: {error}", place)
            return
        entry: Entry = {}
        for line, typed in enumerate(text.split("\n"), 1):
            keyword, value, *_ = *typed.strip().split(maxsplit=1), "", ""
            here = Place(shown(path), line)
            try:
                if keyword.lower() == "newmtl":
                    entry = self.entries[value] = self.entries[value.partition(" #")[0]] = {}
                elif keyword.lower() == "map_kd":
                    entry["map"] = self._texture(path.parent, value, here)
                elif keyword.lower() in (*_COLORS, *_NUMBERS):
                    entry[keyword.lower()] = _numbers(keyword.lower(), value)
            except SceneError:
                raise
            except ValueError as error:
                warn(f"this line is ignored: {error}", here)

    def _texture(self, folder: Path, value: str, place: Place) -> Any:
        options = {}
        while found := _MAP_OPTION.match(value):
            options[(found[1] or "").lower()] = [number(word) for word in (found[2] or "").split()]
            value = value[found.end() :]
        self.used.add(path := _find(folder, value))
        if (known := self.textures.get(path)) is None:
            known = self.textures[path] = texture(path, place)
        repeat, offset = [*options.get("s", []), 1, 1][:2], [*options.get("o", []), 0, 0][:2]
        return known and known.model_copy(update={"repeat": tuple(repeat), "offset": tuple(offset)})


def _exists(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False


def _find(folder: Path, name: str) -> Path:
    """Exporters often keep a path from another machine, so look beside the mesh too."""
    name = name.replace("\0", "").strip('"')
    bare = name.partition(" #")[0].strip()
    paths = [find_file(folder, n) for n in (name, bare, re.split(r"[/\\]", bare)[-1])]
    return next(filter(_exists, paths), paths[0])


def _numbers(keyword: str, text: str) -> Any:
    words = [word for word in text.partition("#")[0].split() if word not in ("-halo", "xyz")]
    values = np.maximum([number(word) for word in words[:3]], 0)
    if len(values) not in ((1, 3) if keyword in _COLORS else (1, 2, 3)):
        raise ValueError(f"expected {'three numbers' if keyword in _COLORS else 'a number'}")
    if keyword in ("ka", "kd", "ks") and values.max() > 10:
        raise ValueError("colours run from 0 to 1, not 0-255; divide by 255")
    return np.broadcast_to(values, 3) if keyword in _COLORS else float(values[0])


def _material(entry: Entry) -> Material:
    if not entry:
        return Material()
    illum, clear = entry.get("illum", 2), _transparency(entry)
    kd, ks = (
        entry.get("kd", np.full(3, 1.0 if "map" in entry else 0.8)),
        entry.get("ks", np.zeros(3)),
    )
    if entry.get("map") and not kd.any():
        kd = np.ones(3)
    # Blender writes a white Ka for every material, and means no more than the usual ambient.
    ka = entry["ka"] if "ka" in entry and entry["ka"].min() < 1 else kd * 0.05
    color = np.maximum(np.maximum(kd, ka), 1e-300)
    shininess = entry.get("ns", 32)
    return Material.model_validate({
        "color": color,
        "pattern": entry.get("map"),
        "ambient": ka / color * (1 - clear),
        "diffuse": kd / color * (1 - clear),
        "specular": ks if illum >= 2 and shininess > 0 else 0,  # an Ns of 0 would whiten it all
        "shininess": shininess,
        "emission": entry.get("ke", 0),
        "reflectivity": ks if illum in _MIRRORS or (illum in _GLASSES and clear.any()) else 0,
        "transparency": clear,
        "ior": entry.get("ni") or 1,
        "fresnel": illum in _FRESNELS and bool(clear.any()),
    })  # fmt: skip


def _transparency(entry: Entry) -> Any:
    # Some exporters write `Tr 1` for an opaque surface, and nobody exports an invisible one.
    share = 1 - min(entry["d"], 1) if "d" in entry else entry.get("tr", 0) % 1
    if entry.get("illum") in (6, 7) and not share and "tf" in entry:
        return np.minimum(entry["tf"], 1)
    return np.full(3, share)
