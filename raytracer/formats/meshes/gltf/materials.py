"""Converts a glTF material to the closest of ours. docs/importing.md states the rule."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from raytracer.formats.meshes.gltf.extensions import omit_effects
from raytracer.formats.meshes.gltf.json_object import JsonObject
from raytracer.formats.meshes.gltf.parameters import Parameter, Values, bake
from raytracer.formats.meshes.gltf.textures import Textures
from raytracer.lighting.model import shininess_from
from raytracer.scene.material import Material
from raytracer.util import limits

_DEFAULT = Material()
_DIELECTRIC_F0 = 0.04  # reflectance at normal incidence of a dielectric of index 1.5
_HIGHLIGHT = 0.3  # a smooth dielectric's highlight is as strong as our default material's
_MIN_SLOPE = 0.02  # any smoother, and a point light's highlight would vanish
_DERIVED_SIDE = 1024
_CLEAR_ROUGHNESS = 0.2  # smoother glass hardly blurs
_DARKEST = 1e-30  # stands for an attenuation colour of 0, which has no logarithm


def material_of(source: JsonObject, textures: Textures, colored: bool, pbr: bool) -> Material:
    """Convert a material. It is `colored` if a primitive that uses it has vertex colours.

    With `pbr`, the mesh's key, metals reflect, and solid glass has blur and absorption.
    """
    if not source:
        return Material(two_sided=False)
    omit_effects(textures.file, source)
    converter = _MaterialConverter(source, textures, colored, pbr)
    return Material.model_validate(converter.keys_and_values())


def _lerp(a: Values | float, b: Values | float, weight: Values) -> Values:
    return np.asarray(a * (1 - weight) + b * weight)


def _slope(roughness: Values) -> Values:
    return np.square(roughness).clip(_MIN_SLOPE)


def _highlight(
    slope: Values, metallic: Values, color: Values, f0: Values, weight: Values
) -> Values:
    plain: Values = np.maximum(f0, np.minimum(f0 / _DIELECTRIC_F0, 1) * _HIGHLIGHT) * weight
    return _lerp(_lerp(plain, color, metallic), 0, slope)


def _gloss_slope(glossiness: Values) -> Values:
    return _slope(1 - glossiness)


def _metal_highlight(slope: Values, metallic: Values, color: Values) -> Values:
    return _highlight(slope, metallic, color, np.zeros(1), np.zeros(1))


def _as_metallic(diffuse: Values, f0: Values) -> tuple[Values, Values]:
    """Return the metallic m and the base colour c that have these diffuse and specular colours.

    diffuse·(1 − max f0) = 0.96·(1 − m)·c and f0 = 0.04·(1 − m) + m·c, by the two specifications.
    Eliminating c, in the mean of the channels, leaves a quadratic in m.
    """
    a, mean_f0 = _DIELECTRIC_F0, f0.mean(axis=-1, keepdims=True)
    matte = diffuse * np.minimum((1 - f0.max(axis=-1, keepdims=True)) / (1 - a), 1)  # (1 − m)·c
    b, c = matte.mean(axis=-1, keepdims=True) + mean_f0 - 2 * a, np.minimum(a - mean_f0, 0)
    metallic = np.where(c < 0, (np.sqrt(b * b - 4 * a * c) - b) / (2 * a), 0).clip(0, 1)
    return metallic, (matte + np.maximum(f0 - a * (1 - metallic), 0)).clip(0, 1)


def _gloss_color(diffuse: Values, f0: Values) -> Values:
    return _as_metallic(diffuse, f0)[1]


def _gloss_metallic(diffuse: Values, f0: Values) -> Values:
    return _as_metallic(diffuse, f0)[0]


def _gloss_roughness(glossiness: Values) -> Values:
    return 1 - glossiness


def _gloss_highlight(slope: Values, f0: Values, diffuse: Values) -> Values:
    return _highlight(slope, *_as_metallic(diffuse, f0), np.minimum(f0, _DIELECTRIC_F0), np.ones(1))


def _occlusion(value: Values, strength: Values) -> Values:
    return _lerp(1, value, strength)


def _blur(roughness: Parameter) -> float:
    return float(roughness.mean().item() ** 2)


def _not_diffuse(part: float) -> dict[str, Any]:
    """The keys of a surface that reflects or transmits this part of the light."""
    return {
        "ambient": np.multiply(_DEFAULT.ambient, 1 - part),
        "diffuse": np.multiply(_DEFAULT.diffuse, 1 - part),
    }


class _MaterialConverter:
    def __init__(self, source: JsonObject, textures: Textures, colored: bool, pbr: bool) -> None:
        self.colored, self.wants_pbr, self.needs_pbr = colored, pbr, textures.file.needs_pbr
        self.source, self.textures, self.omit = source, textures, textures.file.omit
        self.gloss = source.extension("KHR_materials_pbrSpecularGlossiness")
        self.pbr = source.child("pbrMetallicRoughness")
        owner, key = (self.gloss, "diffuse") if self.gloss else (self.pbr, "baseColor")
        *color, self.alpha = owner.numbers(f"{key}Factor", (1, 1, 1, 1)).clip(0, 1).tolist()
        self.base_texture = textures.pattern(owner.child(f"{key}Texture"))
        self.color = Parameter.of(color, self.base_texture)
        self.ior = source.extension("KHR_materials_ior").clamped("ior", 1.5)

    def keys_and_values(self) -> dict[str, Any]:
        keys = {"two_sided": self.source.flag("doubleSided"), "ior": 1} | self._opacity()
        if self.source.extension("KHR_materials_unlit"):
            keys["model"] = "unlit"
        else:
            keys |= self._specular_glossiness() if self.gloss else self._metallic_roughness()
            keys |= self._emission_and_maps()
        keys |= {"color": self.color.material_value, "pattern": self.color.pattern}
        return {key: value for key, value in keys.items() if value is not None}

    def _opacity(self) -> dict[str, Any]:
        mode = self.source.choice("alphaMode", ("OPAQUE", "MASK", "BLEND"), "OPAQUE")
        if mode == "OPAQUE":
            return {}
        cutoff = self.source.clamped("alphaCutoff", 0.5) if mode == "MASK" else None
        if cutoff is not None and cutoff > 1:
            return {"opacity": 0}
        varies = self.base_texture and self.base_texture.data and self.base_texture.data.has_alpha
        return {
            "opacity": self.alpha,
            "opacity_map": self.base_texture if varies else None,
            "cutout": cutoff,
        }

    def _metallic_roughness(self) -> dict[str, Any]:
        pbr, texture = self.pbr, "metallicRoughnessTexture"
        metallic = self._read(pbr.clamped("metallicFactor", 1, 1), pbr, texture, "blue")
        roughness = self._read(pbr.clamped("roughnessFactor", 1, 1), pbr, texture, "green")
        extension = self.source.extension("KHR_materials_specular")
        tint = extension.numbers("specularColorFactor", (1, 1, 1))
        f0 = (tint * ((self.ior - 1) / (self.ior + 1)) ** 2).clip(0, 1)
        slope = self._derive(_slope, roughness)
        return (
            self._specular_keys(
                slope,
                _highlight,
                metallic,
                self.color if any(metallic.factor) else Parameter.of((0, 0, 0)),
                self._read(f0, extension, "specularColorTexture"),
                self._read(
                    extension.clamped("specularFactor", 1, 1), extension, "specularTexture", "alpha"
                ),
            )
            | (self._transmission(metallic, roughness) or self._reflection(metallic, roughness))
            | self._vertex_specular(slope, metallic)
        )

    def _specular_glossiness(self) -> dict[str, Any]:
        gloss, texture = self.gloss, "specularGlossinessTexture"
        f0 = self._read(gloss.numbers("specularFactor", (1, 1, 1)).clip(0, 1), gloss, texture)
        glossiness = self._read(gloss.clamped("glossinessFactor", 1, 1), gloss, texture, "alpha")
        diffuse = Parameter.of((0, 0, 0))  # it plays no part in a non-metal's highlight
        if max(f0.factor) > _DIELECTRIC_F0:
            diffuse = self.color
            self.color = self._derive(_gloss_color, diffuse, f0, side=limits.IMAGE_SIDE)
        slope = self._derive(_gloss_slope, glossiness)
        keys = self._specular_keys(slope, _gloss_highlight, f0, diffuse)
        if self.wants_pbr and max(f0.factor) > _DIELECTRIC_F0:
            metallic = self._derive(_gloss_metallic, diffuse, f0)
            keys |= self._reflection(metallic, self._derive(_gloss_roughness, glossiness))
        return keys

    def _vertex_specular(self, slope: Parameter, metallic: Parameter) -> dict[str, Any]:
        """The metal's part of the highlight, which vertex colours tint as the base colour does."""
        if not self.colored or not any(metallic.factor) or slope == Parameter.of(1):
            return {}
        part = self._derive(_metal_highlight, slope, metallic, self.color)
        return {"vertex_specular": part.material_value, "vertex_specular_map": part.pattern}

    def _specular_keys(
        self, slope: Parameter, highlight: Callable[..., Values], *given: Parameter
    ) -> dict[str, Any]:
        """The specular keys, with or without `pbr`: only a highlight can show a point light."""
        matte = slope == Parameter.of(1)
        ks = Parameter.of(0) if matte else self._derive(highlight, slope, *given)
        return {
            "specular": ks.material_value,
            "specular_map": ks.pattern,
            "roughness": slope.material_value,
            "roughness_map": slope.pattern,
            "shininess": shininess_from(slope.factor[0]),
        }

    def _reflection(self, metallic: Parameter, roughness: Parameter) -> dict[str, Any]:
        """A metal's keys. Without `pbr` it stays diffuse: with nothing to reflect it is black."""
        if not self.wants_pbr:
            return {}
        # The rest stays diffuse, so that a rough metal, whose highlight is faint, can be lit.
        mirrored = metallic.mean().item() * (1 - _blur(roughness))
        if not mirrored:
            return {}
        if metallic.varies() or self.color.varies() or self.colored:
            self.omit(
                "a metal whose colour or metalness varies, by a texture or vertex colours, "
                "is drawn with a highlight but no reflection"
            )
            return {}
        keys = {"reflectivity": np.broadcast_to(mirrored * self.color.mean(), 3)}
        return keys | _not_diffuse(mirrored) | self._blur_keys(roughness)

    def _blur_keys(self, roughness: Parameter) -> dict[str, Any]:
        if roughness.varies():
            self.omit("a roughness texture varies the highlight but not the blur; its mean is used")
        return {"blur": _blur(roughness) or None}

    def _transmission(self, metallic: Parameter, roughness: Parameter) -> dict[str, Any]:
        extension = self.source.extension("KHR_materials_transmission")
        given = self._read(
            extension.clamped("transmissionFactor", 0, 1), extension, "transmissionTexture", "red"
        )
        if not any(given.factor) or not (clear := (given.mean() * (1 - metallic.mean())).item()):
            return {}
        if given.pattern or metallic.pattern or self.color.pattern:
            self.omit("textures do not vary KHR_materials_transmission; their means are used")
        keys = {
            "transparency": np.broadcast_to(clear * self.color.mean(), 3),
            "reflectivity": clear,
            "fresnel": True,
            "vertex_transparency": self.colored or None,
        } | _not_diffuse(clear)
        volume = self.source.extension("KHR_materials_volume")
        if volume.clamped("thicknessFactor", 0):  # a thin wall neither bends nor absorbs light
            keys |= {"ior": max(self.ior, 1), "two_sided": True} | self._absorption(volume)
        return keys | self._frosting(roughness, bends=keys.get("ior", 1) != 1)

    def _frosting(self, roughness: Parameter, bends: bool) -> dict[str, Any]:
        """The blur of glass. Microfacets can blur only the light that they bend."""
        if bends and self.wants_pbr:
            return self._blur_keys(roughness)
        if roughness.mean().item() > _CLEAR_ROUGHNESS:
            if bends:
                self.needs_pbr.add("the blur of rough KHR_materials_transmission")
            else:
                self.omit(
                    "rough KHR_materials_transmission that is thin-walled, or has an ior of 1, "
                    "is drawn clear, without its blur"
                )
        return {}

    def _absorption(self, volume: JsonObject) -> dict[str, Any]:
        if "attenuationDistance" not in volume:  # it is then infinite
            return {}
        if (color := volume.numbers("attenuationColor", (1, 1, 1))).min() >= 1:
            return {}
        if not self.wants_pbr:
            self.needs_pbr.add("the attenuation of KHR_materials_volume")
            return {}
        if (distance := volume.number("attenuationDistance")) <= 0:
            raise volume.error(f"should be above 0, not {distance:g}", "attenuationDistance")
        sigma = np.log(1 / color.clip(_DARKEST, 1)) / distance
        return {"absorption": sigma.clip(0, limits.COORDINATE)}

    def _emission_and_maps(self) -> dict[str, Any]:
        source = self.source
        boost = source.extension("KHR_materials_emissive_strength").clamped("emissiveStrength", 1)
        factor = (source.numbers("emissiveFactor", (0, 0, 0)) * boost).clip(0, limits.COORDINATE)
        emission = self._read(factor, source, "emissiveTexture")
        strength = Parameter.of(source.child("occlusionTexture").clamped("strength", 1, 1))
        occlusion = self._read(1, source, "occlusionTexture", "red")
        normals = source.child("normalTexture")
        return {
            "emission": emission.material_value,
            "emission_map": emission.pattern,
            "ambient_map": self._derive(_occlusion, occlusion, strength).pattern,
            "normal_map": self.textures.pattern(normals),
            "normal_scale": min(
                max(normals.number("scale", 1), -limits.COORDINATE), limits.COORDINATE
            ),
        }

    def _read(self, factor: ArrayLike, owner: JsonObject, key: str, channel: str = "") -> Parameter:
        plain = Parameter.of(factor)
        if key not in owner or not any(plain.factor):
            return plain
        return Parameter.of(
            factor, self.textures.pattern(owner.child(key), channel=channel or None)
        )

    def _derive(
        self, formula: Callable[..., Values], *given: Parameter, side: int = _DERIVED_SIDE
    ) -> Parameter:
        if (formula, given) not in (known := self.textures.derived):
            known[formula, given] = bake(formula, given, side)
        result: Parameter = known[formula, given]
        return result
