"""One material of an MTL file, as ours."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from raytracer.formats.meshes.mtl.maps import Entry, Maps, changed
from raytracer.lighting.model import shininess_from
from raytracer.scene.material import Material
from raytracer.scene.patterns import ImagePattern

Pictures = dict[str, ImagePattern]
_MIRRORS, _GLASSES, _FRESNELS, _FILTERS = (3, 5, 8), (4, 6, 7, 9), (5, 7), (6, 7)  # values of illum
_UNDRAWN = {"pm": "Pm", "ps": "Ps", "pc": "Pc", "aniso": "aniso"}
_KEYS = {
    "map_kd": "pattern",
    "map_ka": "ambient_map",
    "map_ks": "specular_map",
    "map_ke": "emission_map",
    "map_d": "opacity_map",
}
_BUMP_TEXELS = 4  # the format gives white no height; this many texels suit a picture of any size
_SMOOTHEST = 0.01


def is_invisible(entry: Entry) -> bool:
    """Clear glass shows by bending light."""
    is_glass = entry.values.get("illum") in _GLASSES and entry.values.get("ni", 1) > 1
    return entry.values.get("d") == 0 and not is_glass


def material_of(entry: Entry, maps: Maps, tile_size: Callable[[], float]) -> Material:
    pictures = maps.of(entry)
    keys = _coefficients(entry, pictures) if entry.values or entry.maps else {}
    ambient, diffuse = pictures.get("map_ka"), pictures.get("map_kd")
    if ambient and diffuse and ambient.file == diffuse.file:
        del pictures["map_ka"]  # the pattern multiplies ka already
    keys |= {key: pictures[keyword] for keyword, key in _KEYS.items() if keyword in pictures}
    keys |= _roughness(entry, pictures) | _relief(entry, pictures, tile_size)
    for what, place in entry.undrawn.items():
        maps.omissions.add(what, place)
    for keyword, what in _undrawn(entry, keys).items():
        maps.omissions.add(what, entry.places[keyword])
    return Material.model_validate(keys)


def _coefficients(entry: Entry, pictures: Pictures) -> dict[str, Any]:
    values = entry.values
    illum, clear = values.get("illum", 2), _transparency(entry)
    kd = values.get("kd", np.full(3, 1.0 if "map_kd" in entry.maps else 0.8))
    ks = values.get("ks", np.full(3, float("map_ks" in pictures)))
    ke = values.get("ke", np.zeros(3))
    # Exporters leave a colour black where a picture takes its place.
    kd = np.ones(3) if "map_kd" in pictures and not kd.any() else kd
    ke = np.ones(3) if "map_ke" in pictures and not ke.any() else ke
    # Blender writes a white Ka for every material, and means no more than the usual ambient.
    ka = values["ka"] if "ka" in values and values["ka"].min() < 1 else kd * 0.05
    color = np.maximum(np.maximum(kd, ka), 1e-300)
    shininess = values.get("ns", 32)
    shines = illum >= 2 and shininess > 0  # an Ns of 0 would whiten it all
    return {
        "color": color,
        "ambient": ka / color * (1 - clear),
        "diffuse": kd / color * (1 - clear),
        "specular": ks if shines else 0,
        "shininess": shininess,
        "emission": ke,
        "reflectivity": ks if illum in _MIRRORS or (illum in _GLASSES and clear.any()) else 0,
        "transparency": clear,
        "ior": values.get("ni") or 1,
        "fresnel": illum in _FRESNELS and bool(clear.any()),
    }


def _dissolved(entry: Entry) -> float:
    values = entry.values
    if "map_d" in entry.maps and is_invisible(entry):  # the picture takes the number's place
        return 0
    # Some exporters write `Tr 1` for an opaque surface, and nobody exports an invisible one.
    return float(1 - min(values["d"], 1) if "d" in values else values.get("tr", 0) % 1)


def _transparency(entry: Entry) -> Any:
    """What has dissolved passes all light, and the rest passes Tf."""
    share, filters = _dissolved(entry), entry.values.get("illum") in _FILTERS
    passed = np.minimum(entry.values.get("tf", 0), np.ones(3)) * filters
    return share + (1 - share) * passed


def _roughness(entry: Entry, pictures: Pictures) -> dict[str, Any]:
    """Pr is the square root of the slope, as in Disney's model."""
    ns = entry.values.get("ns", 32)
    if (picture := pictures.get("map_pr") or pictures.get("map_ns")) and picture.data:
        if "map_pr" in pictures or entry.from_blender:  # which writes its roughness as map_Ns
            slopes = changed(picture.data, lambda value: np.clip(value**2, _SMOOTHEST, 1))
        else:
            slopes = changed(picture.data, lambda value: np.sqrt(2 / (ns * value + 2)))
        return {"roughness": 1, "roughness_map": picture.model_copy(update={"data": slopes})}
    if "pr" not in entry.values:
        return {}
    slope = max(min(entry.values["pr"], 1) ** 2, _SMOOTHEST)
    return {"roughness": slope, "shininess": entry.values.get("ns", shininess_from(slope))}


def _relief(entry: Entry, pictures: Pictures, tile_size: Callable[[], float]) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    if "norm" in pictures:
        strength, _ = (entry.maps.get("norm") or entry.maps["bump"]).pair("bm", 1, 1)
        keys |= {"normal_map": pictures["norm"], "normal_scale": strength}
    if (picture := pictures.get("bump")) and picture.data:
        strength, _ = entry.maps["bump"].pair("bm", 1, 1)
        texels = picture.data.values[..., 0].size * abs(math.prod(picture.repeat))
        texel = tile_size() / math.sqrt(texels or 1)
        keys |= {"bump_map": picture, "bump_height": strength * _BUMP_TEXELS * texel}
    return keys


def _undrawn(entry: Entry, keys: dict[str, Any]) -> dict[str, str]:
    values = entry.values
    found = {keyword: what for keyword, what in _UNDRAWN.items() if values.get(keyword)}
    if (illum := values.get("illum", 2)) not in range(10):
        found["illum"] = f"illum {illum:g}"
    if illum == 0:  # some exporters write it for every material, so lighting is the better guess
        found["illum"] = "illum 0, so the surface is lit all the same"
    # Exporters fill Tr and Tf with white or black, or repeat d in them.
    idle = (0, 1, _dissolved(entry), 1 - _dissolved(entry))

    def shows(keyword: str) -> bool:
        return all(np.abs(values.get(keyword, 0) - grey).max() >= 0.01 for grey in idle)

    if "d" in values and shows("tr"):
        found["tr"] = "Tr beside another d"
    if illum not in _FILTERS and shows("tf"):
        found["tf"] = "Tf without illum 6 or 7"
    if "specular_map" in keys and np.any(keys["reflectivity"]):
        found["map_ks"] = "map_Ks in the mirror image"
    return found
