"""The textures of an MTL file, and their options."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from raytracer.core.color import decode
from raytracer.errors import Place
from raytracer.formats.images.contents import white_of
from raytracer.formats.meshes.colors import check_colors, find_beside, texture
from raytracer.formats.meshes.omissions import Omissions
from raytracer.scene.patterns import ImagePattern, Texels
from raytracer.scene.values import number

_COLOR_MAPS = ("map_ka", "map_kd", "map_ks", "map_ke")
MAP_KEYWORDS = (*_COLOR_MAPS, "map_d", "map_ns", "map_pr", "bump", "norm")
_NUMERIC, _TEXTUAL = "o|s|t|mm|bm|boost|texres", "blendu|blendv|cc|clamp|imfchan|type|colorspace"
# Exporters write options after the file's name too. An unknown one can only come before it.
_OPTION = re.compile(
    rf"(?<!\S)-(?:({_NUMERIC})((?:\s+[-+]?\.?\d[\d.,]*(?:e[-+]?\d+)?(?!\S)){{1,3}})"
    rf"|({_TEXTUAL})\s+(\S+))|^-([a-z]+)\s+\S+(?=\s)",
    re.IGNORECASE,
)
_CHANNELS = {"r": 0, "g": 1, "b": 2}
_LUMINANCE = np.array([0.2126, 0.7152, 0.0722], np.float32)
_ON, _OFF = ("on", "1", "true"), ("off", "0", "false")


class MapStatement(NamedTuple):
    name: str
    options: dict[str, Any]  # a list of numbers, or a word
    unknown: list[str]

    def pair(self, option: str, first: float, second: float) -> tuple[float, float]:
        given = self.options.get(option, [first])
        return given[0], given[1] if len(given) > 1 else second


@dataclass
class MtlMaterial:
    """The statements of one material, by their keywords in lower case."""

    folder: Path = Path()
    from_blender: bool = False
    values: dict[str, Any] = field(default_factory=dict)
    maps: dict[str, MapStatement] = field(default_factory=dict)
    places: dict[str, Place] = field(default_factory=dict)
    undrawn: dict[str, Place] = field(default_factory=dict)


def parse_map(text: str) -> MapStatement:
    options: dict[str, Any] = {}
    unknown = []
    while found := _OPTION.search(text):
        if found[1]:
            options[found[1].lower()] = [number(word) for word in found[2].split()]
        elif found[3]:
            options[found[3].lower()] = found[4].lower()
        else:
            unknown.append(f"-{found[5]}")
        text = (text[: found.start()] + text[found.end() :]).strip()
    return MapStatement(text, options, unknown)


class TextureLoader:
    """Reads each image once, and only if a face uses it."""

    def __init__(self, used: set[Path], omissions: Omissions) -> None:
        self.used, self.omissions = used, omissions
        self._textures: dict[Path, ImagePattern | None] = {}

    def of(self, mtl: MtlMaterial) -> dict[str, ImagePattern]:
        """A material's textures by keyword. A normal map given as `bump` is under `norm`."""
        found = {}
        for keyword, line in mtl.maps.items():
            place = mtl.places[keyword]
            self.used.add(path := find_beside(mtl.folder, line.name))
            if path not in self._textures:
                self._textures[path] = texture(path, place)
            if (image := self._textures[path]) is None or (texels := image.data) is None:
                continue
            if keyword in _COLOR_MAPS and "colorspace" not in line.options:
                check_colors(image, place, "write '-colorspace linear' before its name")
            for option in _undrawn(line):
                self.omissions.add(option, place)
            if keyword == "bump" and "imfchan" not in line.options and _is_normal_map(texels):
                if "norm" in mtl.maps:
                    continue
                keyword = "norm"
            if data := _texels(keyword, line, texels, mtl):
                found[keyword] = image.model_copy(update=_settings(line) | {"data": data})
        return found


def map_texels(texels: Texels, change: Callable[[Any], Any]) -> Texels:
    """Apply `change` to each texel, scaled to 0..1, and return float texels."""
    values: NDArray[Any] = texels.values
    if (white := white_of(values)) > 1:
        return Texels(np.asarray(change(np.arange(white + 1) / white), np.float32)[values])
    return Texels(np.asarray(change(values), np.float32))


def _settings(line: MapStatement) -> dict[str, Any]:
    get = line.options.get
    return {
        "repeat": line.pair("s", 1, 1),
        "offset": line.pair("o", 0, 0),
        "wrap": ("clamp" if get("clamp") in _ON else "repeat",) * 2,
        "filter": "nearest" if get("blendu") in _OFF and get("blendv") in _OFF else "bilinear",
        "encoding": {"linear": "linear", "srgb": "srgb"}.get(get("colorspace", "")),
    }


def _undrawn(line: MapStatement) -> list[str]:
    get = line.options.get
    shows = {
        "-t": any(get("t", ())),
        "-cc": get("cc") in _ON,
        "-type": "type" in line.options,
        "-imfchan": get("imfchan", "l") not in (*_CHANNELS, "m", "l"),
        "-blendu or -blendv alone": (get("blendu") in _OFF) != (get("blendv") in _OFF),
    }
    return line.unknown + [option for option in shows if shows[option]]


def _texels(keyword: str, line: MapStatement, texels: Texels, mtl: MtlMaterial) -> Texels | None:
    channel = line.options.get("imfchan")
    if keyword == "map_d" and not channel:
        if texels.has_alpha and texels.values[..., -1].min() < white_of(texels.values):
            channel = "m"
        elif "map_kd" in mtl.maps and mtl.maps["map_kd"].name == line.name:
            return None  # the colour image's alpha is meant, and it has none
    if keyword != "norm" and (channel or keyword not in _COLOR_MAPS):
        texels = _one_channel(texels, channel or "l")
    base, gain = line.pair("mm", 0, 1)
    if (base, gain) == (0, 1):
        return texels
    is_encoded = keyword in _COLOR_MAPS and white_of(texels.values) > 1
    encoding: Any = (_settings(line)["encoding"] or "srgb") if is_encoded else "linear"
    return map_texels(texels, lambda value: np.maximum(base + gain * decode(value, encoding), 0))


def _one_channel(texels: Texels, channel: str) -> Texels:
    values: NDArray[Any] = texels.values
    if channel == "m":
        plane = values[..., -1] if texels.has_alpha else np.full((1, 1), white_of(values))
    elif values.shape[2] < 3:
        plane = values[..., 0]
    elif channel in _CHANNELS:
        plane = values[..., _CHANNELS[channel]]
    else:
        plane = np.einsum("yxc,c", values[..., :3], _LUMINANCE) + (white_of(values) > 1) / 2
    return Texels(np.ascontiguousarray(plane[..., None], values.dtype))


def _is_normal_map(texels: Texels) -> bool:
    """Whether a texture is a normal map: its colours are outward unit vectors, not greys."""
    height, width, channels = texels.values.shape
    if channels < 3:
        return False
    colors = texels.values[:: height // 64 + 1, :: width // 64 + 1, :3].reshape(-1, 3)
    colors = colors[colors.any(axis=1)]  # an atlas is black between its parts
    vectors = colors / white_of(colors) * 2 - 1
    is_unit = np.abs(np.linalg.norm(vectors, axis=1) - 1) < 0.3
    is_normal = is_unit & (vectors[:, 2] > 0) & (np.ptp(vectors, axis=1) > 0.1)
    return bool(is_normal.sum() > 0.8 * len(vectors))
