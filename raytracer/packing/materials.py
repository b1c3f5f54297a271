"""Packs a scene's materials as structs."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytracer.core.color import Encoding, linear
from raytracer.core.vector import Vec3
from raytracer.geometry.affine import Array
from raytracer.jit.packing import Packed, pack_rows
from raytracer.jit.structs import fields_of
from raytracer.lighting.model import Model
from raytracer.lighting.registry import find_model
from raytracer.lighting.shading import Coefficients, StoredCoefficients
from raytracer.scene.material import Material
from raytracer.textures.patterns import NO_PATTERN
from raytracer.tracing.effects.alpha import alpha_transmittance, apply_cutout
from raytracer.tracing.world import PackedMaterial

_COLORS = ("emission", "reflectivity", "transparency", "vertex_specular")
_MODEL_MAPS = ("ambient_map", "diffuse_map", "specular_map", "roughness_map")  # these vary `m`
_LEAST_BLUR = 1e-6  # below this, rounding would swamp the facets' distribution
_FLARING = ("ward", "ward-anisotropic")  # the models that have no bound as N·V falls to 0


def model_for(material: Material, default: Model) -> Model:
    return default if material.model in (None, default.name) else find_model(material.model or "")


def pack_materials(
    materials: Sequence[Material], default: Model, ambient_light: Vec3, encoding: Encoding
) -> Packed:
    """Pack materials, except for their maps. `ambient_light` is Ia + Σ C·light.ambient."""
    models = [model_for(material, default) for material in materials]
    pairs = list(zip(materials, models, strict=True))
    packed_materials = pack_rows(PackedMaterial, [_fields(*pair, encoding) for pair in pairs])
    packed_materials["coefficients"][:] = (coefficients := _coefficients(pairs, encoding)).rows
    packed_materials["ambient_light"][:] = np.where(
        packed_materials["self_lit"][:, None], 1, coefficients["_ambient"] * list(ambient_light)
    )
    return packed_materials


def fit_to_maps(
    packed_materials: Packed, materials: Sequence[Material], default: Model, faded: Collection[int]
) -> None:
    """Set the fields that depend on maps. `faded` are the materials with vertex opacities."""

    def having(*keys: str) -> NDArray[np.bool_]:
        return np.any([packed_materials["maps"][key] != NO_PATTERN for key in keys], axis=0)  # type: ignore[no-any-return]

    packed_materials.set(
        opacity_varies=having("opacity_map"), has_bump=having("normal_map", "bump_map")
    )
    varied = having(*_MODEL_MAPS) | (packed_materials["tints_specular"] != 0)
    packed_materials.set(textured=varied | having("emission_map"))
    packed_materials["opacity_varies"][list(faded)] = True
    for row in np.flatnonzero(varied).tolist():
        packed_materials.set(row, model=model_for(materials[row], default).varied_kernel)
    for row in np.flatnonzero(packed_materials["has_bump"]).tolist():
        m = materials[row]
        packed_materials.set(row, normal_scale=(*m.normal_scale, 0), bump_height=m.bump_height)
        model = model_for(m, default)
        packed_materials["flares"][row] = any(x.name in _FLARING for x in (model, *model.callees))


def made_matte(packed_materials: Packed) -> Packed:
    """Return a copy of the materials that diffuses the light they would reflect and refract."""
    matte = packed_materials.copy()
    m, specular_fraction = (
        matte["coefficients"],
        packed_materials["reflectivity"] + packed_materials["transparency"],
    )
    m["_diffuse"] += specular_fraction
    m["kd"] += m["color"] * specular_fraction
    matte["bounces"][:] = False
    return matte


def shadow_transmittances(packed_materials: Packed, transparency: Array) -> Array:
    """Return each material's transmittance for shadow rays, or 1 where its opacity varies."""
    transmittances = transparency.copy()
    for row in np.flatnonzero(packed_materials["opacity"] < 1):
        opacity = apply_cutout(
            float(packed_materials["opacity"][row]), float(packed_materials["cutout"][row])
        )
        transmittances[row] = tuple(alpha_transmittance(opacity, Vec3(*transmittances[row])))
    transmittances[packed_materials["opacity_varies"] != 0] = 1
    return transmittances


def _fields(material: Material, model: Model, encoding: Encoding) -> dict[str, Any]:
    colors = {name: linear(getattr(material, name), encoding) for name in _COLORS}
    transparent = any(colors["transparency"])
    return colors | {
        # A plug-in's own parameter of this name keeps its meaning.
        "opacity": 1 if "opacity" in model.all_parameters else material.opacity,
        "cutout": -1 if material.cutout is None else material.cutout,
        "two_sided": material.two_sided,
        "model": model.kernel,
        "uses_lights": model.uses_lights,
        "takes_hit": model.takes_hit,
        "wraps": model.wraps,
        "self_lit": model.self_lit,
        "bounces": transparent or any(colors["reflectivity"]),
        "refracts": transparent or material.fresnel,
        "transparent": transparent,
        "tints_specular": any(colors["vertex_specular"]),
        "tints_transparency": transparent and material.vertex_transparency,
        "fresnel": material.fresnel,
        "total_reflection": material.total_reflection,
        "ior": material.ior,
        "normal_noise": material.normal_noise,
        "blur": material.uses("blur") and material.blur and max(material.blur, _LEAST_BLUR),
        "absorption": linear(material.absorption, encoding)
        if transparent and material.uses("absorption")
        else (0, 0, 0),
    }


def _coefficients(pairs: list[tuple[Material, Model]], encoding: Encoding) -> Packed:
    values = [
        vars(material.coefficients(model, encoding))
        | {f"_{name}": linear(getattr(material, name), encoding) for name in ("ambient", "diffuse")}
        for material, model in pairs
    ]
    shared = [{name: m[name] for name in fields_of(Coefficients)} for m in values]
    for row_values, (material, _) in zip(shared, pairs, strict=True):
        row_values["ior"] = material.ior  # in `m`, a parameter may have taken the name
    packed = pack_rows(StoredCoefficients, shared)
    for row, (m, (_, model)) in enumerate(zip(values, pairs, strict=True)):
        if model.all_parameters:
            own = np.hstack([m[name] for name in model.all_parameters])
            packed["parameters"][row, : len(own)] = own
    return packed
