"""Converts one MTL material to a `Material`."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from raytracer.formats.meshes.mtl.maps import MtlMaterial, TextureLoader, map_texels
from raytracer.lighting.model import shininess_from
from raytracer.scene.material import Material
from raytracer.scene.patterns import ImagePattern

TextureMaps = dict[str, ImagePattern]
_MIRRORS, _GLASSES, _FRESNELS, _FILTERS = (3, 5, 8), (4, 6, 7, 9), (5, 7), (6, 7)  # values of illum
_UNDRAWN = {"pm": "Pm", "ps": "Ps", "pc": "Pc", "aniso": "aniso"}
_KEYS = {
    "map_kd": "pattern",
    "map_ka": "ambient_map",
    "map_ks": "specular_map",
    "map_ke": "emission_map",
    "map_d": "opacity_map",
}
_BUMP_TEXELS = 4  # the format gives white no height; this many texels suit an image of any size
_SMOOTHEST = 0.01


def is_invisible(mtl: MtlMaterial) -> bool:
    """Whether a material has `d 0` and is not glass, which refraction would make visible."""
    is_glass = mtl.values.get("illum") in _GLASSES and mtl.values.get("ni", 1) > 1
    return mtl.values.get("d") == 0 and not is_glass


def material_of(
    mtl: MtlMaterial, maps: TextureLoader, uv_unit_length: Callable[[], float]
) -> Material:
    textures = maps.of(mtl)
    keys = _coefficients(mtl, textures) if mtl.values or mtl.maps else {}
    ambient, diffuse = textures.get("map_ka"), textures.get("map_kd")
    if ambient and diffuse and ambient.file == diffuse.file:
        del textures["map_ka"]  # the pattern multiplies ka already
    keys |= {key: textures[keyword] for keyword, key in _KEYS.items() if keyword in textures}
    keys |= _roughness(mtl, textures) | _bump_and_normal_maps(mtl, textures, uv_unit_length)
    for what, place in mtl.undrawn.items():
        maps.omissions.add(what, place)
    for keyword, what in _undrawn(mtl, keys).items():
        maps.omissions.add(what, mtl.places[keyword])
    return Material.model_validate(keys)


def _coefficients(mtl: MtlMaterial, textures: TextureMaps) -> dict[str, Any]:
    values = mtl.values
    illum, clear = values.get("illum", 2), _transparency(mtl)
    kd = values.get("kd", np.full(3, 1.0 if "map_kd" in mtl.maps else 0.8))
    ks = values.get("ks", np.full(3, float("map_ks" in textures)))
    ke = values.get("ke", np.zeros(3))
    # Exporters leave a colour black where an image takes its place.
    kd = np.ones(3) if "map_kd" in textures and not kd.any() else kd
    ke = np.ones(3) if "map_ke" in textures and not ke.any() else ke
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


def _dissolved(mtl: MtlMaterial) -> float:
    values = mtl.values
    if "map_d" in mtl.maps and is_invisible(mtl):  # the image takes the number's place
        return 0
    # Some exporters write `Tr 1` for an opaque surface, and nobody exports an invisible one.
    return float(1 - min(values["d"], 1) if "d" in values else values.get("tr", 0) % 1)


def _transparency(mtl: MtlMaterial) -> Any:
    """The transparency: the dissolved fraction passes all light, and the rest passes Tf."""
    fraction, filters = _dissolved(mtl), mtl.values.get("illum") in _FILTERS
    passed = np.minimum(mtl.values.get("tf", 0), np.ones(3)) * filters
    return fraction + (1 - fraction) * passed


def _roughness(mtl: MtlMaterial, textures: TextureMaps) -> dict[str, Any]:
    """The roughness keys. Pr is the square root of the microfacet slope, as in Disney's model."""
    ns = mtl.values.get("ns", 32)
    if (image := textures.get("map_pr") or textures.get("map_ns")) and image.data:
        if "map_pr" in textures or mtl.from_blender:  # which writes its roughness as map_Ns
            slopes = map_texels(image.data, lambda value: np.clip(value**2, _SMOOTHEST, 1))
        else:
            slopes = map_texels(image.data, lambda value: np.sqrt(2 / (ns * value + 2)))
        return {"roughness": 1, "roughness_map": image.model_copy(update={"data": slopes})}
    if "pr" not in mtl.values:
        return {}
    slope = max(min(mtl.values["pr"], 1) ** 2, _SMOOTHEST)
    return {"roughness": slope, "shininess": mtl.values.get("ns", shininess_from(slope))}


def _bump_and_normal_maps(
    mtl: MtlMaterial, textures: TextureMaps, uv_unit_length: Callable[[], float]
) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    if "norm" in textures:
        strength, _ = (mtl.maps.get("norm") or mtl.maps["bump"]).pair("bm", 1, 1)
        keys |= {"normal_map": textures["norm"], "normal_scale": strength}
    if (image := textures.get("bump")) and image.data:
        strength, _ = mtl.maps["bump"].pair("bm", 1, 1)
        texels = image.data.values[..., 0].size * abs(math.prod(image.repeat))
        texel = uv_unit_length() / math.sqrt(texels or 1)
        keys |= {"bump_map": image, "bump_height": strength * _BUMP_TEXELS * texel}
    return keys


def _undrawn(mtl: MtlMaterial, keys: dict[str, Any]) -> dict[str, str]:
    values = mtl.values
    found = {keyword: what for keyword, what in _UNDRAWN.items() if values.get(keyword)}
    if (illum := values.get("illum", 2)) not in range(10):
        found["illum"] = f"illum {illum:g}"
    if illum == 0:  # some exporters write it for every material, so lighting is the better guess
        found["illum"] = "illum 0, so the surface is lit all the same"
    # Exporters fill Tr and Tf with white or black, or repeat d in them.
    filler_values = (0, 1, _dissolved(mtl), 1 - _dissolved(mtl))

    def shows(keyword: str) -> bool:
        return all(np.abs(values.get(keyword, 0) - grey).max() >= 0.01 for grey in filler_values)

    if "d" in values and shows("tr"):
        found["tr"] = "Tr beside another d"
    if illum not in _FILTERS and shows("tf"):
        found["tf"] = "Tf without illum 6 or 7"
    if "specular_map" in keys and np.any(keys["reflectivity"]):
        found["map_ks"] = "map_Ks in the mirror image"
    return found
