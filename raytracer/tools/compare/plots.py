"""The data of the report's plots of lobes and albedo, and what the plots leave out."""

import functools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from raytracer.core.color import Encoding
from raytracer.geometry.affine import Array
from raytracer.lighting.model import Model
from raytracer.rendering.lobes import lobes
from raytracer.rendering.python_shader import ROUNDING
from raytracer.reports.result import in_words
from raytracer.scene.material import Material
from raytracer.tools.compare.materials import UsedMaterial, used_materials
from raytracer.tools.compare.variants import Variant, compares_models, names_models
from raytracer.tools.model_check.albedo import albedo

INCIDENCE = range(0, 90, 5)
VIEWS = range(-89, 90)
_MOST_MATERIALS, _MOST_VARIANTS = 6, 12

Uses = dict[int, UsedMaterial]  # the material of one surface, by the index of each variant with it


def plots(all_variants: Sequence[Variant]) -> dict[str, Any]:
    variants = all_variants[:_MOST_VARIANTS]
    surfaces = sorted(_surfaces(variants), key=_rank)
    shown, others = surfaces[:_MOST_MATERIALS], surfaces[_MOST_MATERIALS:]
    materials = [_plot(variants, uses) for uses in shown]
    following = [x for uses in surfaces for x in uses.values() if not x.keeps_model]
    if not surfaces or (compares_models(variants) and not any(x.has_highlight for x in following)):
        at = sum(not _first(uses).keeps_model for uses in shown)
        materials.insert(at, _sample(variants))
    left_out = []
    if rest := all_variants[_MOST_VARIANTS:]:
        names = in_words(f"“{variant.caption}”" for variant in rest)
        left_out.append(
            f"Only the first {_MOST_VARIANTS} of the {len(all_variants)} variants are plotted, as "
            f"more curves could not be told apart. Left out: {names}."
        )
    if others:
        left_out.append(
            f"Only {_MOST_MATERIALS} of the {len(surfaces):,} materials are plotted, to keep this "
            f"page small. Left out: {in_words(_first(uses).name for uses in others)}."
        )
    return {
        "incidence": list(INCIDENCE),
        "views": list(VIEWS),
        "materials": materials,
        "left_out": left_out,
    }


def _surfaces(variants: Sequence[Variant]) -> list[Uses]:
    """Pair the variants' materials by the shapes that have them, and list each pairing once."""
    by_part: dict[tuple[int, int], Uses] = {}
    for index, variant in enumerate(variants):
        for part, used in used_materials(variant.job.scene, variant.model):
            by_part.setdefault(part, {})[index] = used
    distinct: dict[object, Uses] = {}
    for uses in by_part.values():
        key = tuple((index, frozenset(x.material.given().items())) for index, x in uses.items())
        distinct.setdefault(key, uses)
    return list(distinct.values())


def _first(uses: Uses) -> UsedMaterial:
    return next(iter(uses.values()))


def _rank(uses: Uses) -> tuple[bool, bool, bool]:
    """Materials that differ among the variants come first, then those that follow the model."""
    first = _first(uses)
    is_constant = all((x.model, x.material) == (first.model, first.material) for x in uses.values())
    return is_constant, first.keeps_model, not first.has_highlight


def _sample(variants: Sequence[Variant]) -> dict[str, Any]:
    uses = {i: UsedMaterial("a sample", Material(), x.model) for i, x in enumerate(variants)}
    plot = _plot(variants, uses)
    plot["notes"].insert(0, "This is the default material, for reference. It is not in the scene.")
    return plot


def _plot(variants: Sequence[Variant], uses: Uses) -> dict[str, Any]:
    """One material's curves. Variants that differ only in a model that it ignores share one."""
    first, by_model = _first(uses), names_models(variants)
    curves: dict[object, dict[str, Any]] = {}
    sampled = functools.cache(_curves)  # most variants leave most materials as they are
    for index, used in uses.items():
        variant = variants[index]
        is_renamed = by_model and used.keeps_model
        label = _label(variant, used) if is_renamed else variant.caption
        if (key := (label, used.model) if is_renamed else index) not in curves:
            values = sampled(used.model, used.material, variant.job.scene.image.encoding)
            curves[key] = {"label": label, "color": index, **values}
    is_kept = all(x.keeps_model and x.model is first.model for x in uses.values())
    notes = list(_notes(variants, uses))
    if is_kept:
        notes.insert(0, f"This material keeps its own model, {first.model.name}, in every variant.")
    if clipped := [curve["label"] for curve in curves.values() if curve["clipped"]]:
        notes.append(f"Negative and non-finite values of {in_words(clipped)} are plotted as 0.")
    menu = f"{first.name} (keeps {first.model.name})" if is_kept else first.name
    return {"name": menu, "curves": list(curves.values()), "notes": notes}


def _label(variant: Variant, used: UsedMaterial) -> str:
    others = (choice.caption for choice in variant.choices if not choice.is_model)
    return ", ".join([f"{used.model.name} (its own model)", *others])


def _notes(variants: Sequence[Variant], uses: Uses) -> Iterator[str]:
    materials = [x.material for x in uses.values()]
    if absent := [f"“{x.caption}”" for index, x in enumerate(variants) if index not in uses]:
        yield f"There is no curve for {in_words(absent)}, where no shape has this material."
    if len(names := dict.fromkeys(x.name for x in uses.values())) > 1:
        yield f"The variants give this shape different materials: {in_words(names)}."
    if unlit := dict.fromkeys(x.model.name for x in uses.values() if not x.model.uses_lights):
        yield f"There is no lobe for {in_words(unlit)}, which no light affects."
    if not any(x.has_highlight for x in uses.values()):
        yield "Its specular is 0, so most models give it no highlight."
    if any(x.pattern or x.diffuse_map or x.specular_map or x.roughness_map for x in materials):
        yield "Its textures are left out, as they vary over the surface."
    if any(any(x.reflectivity) or any(x.transparency) for x in materials):
        yield "What it mirrors or lets through is left out, as that is no part of D + S."


def _curves(model: Model, material: Material, encoding: Encoding) -> dict[str, Any]:
    """The lobe and the albedo at each angle of incidence."""
    values = lobes(model, material, INCIDENCE, VIEWS, encoding)
    albedos = albedo(model, material, INCIDENCE, encoding=encoding, cells=4)
    return {
        "lobes": list(map(_rounded, values)),
        "albedo": _rounded(albedos.max(axis=1)),
        "clipped": not (np.isfinite(values) & (values > -ROUNDING)).all(),
    }


def _rounded(values: Array) -> list[float]:
    return [float(f"{x:.3g}") for x in np.nan_to_num(values, posinf=0).clip(0)]
