"""The HTML report of `raytrace compare`."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from raytracer.geometry.affine import Array
from raytracer.packing.flatten import Placement
from raytracer.packing.materials import model_for
from raytracer.rendering.lobes import lobes
from raytracer.reports.labels import material_label
from raytracer.reports.pages import write_page
from raytracer.scene.material import Material
from raytracer.scene.material_binding import materials_in_file
from raytracer.scene.scene import Scene
from raytracer.tools.compare.comparison import Outcome, Variant, scale_top, tables
from raytracer.tools.model_check.albedo import albedo

INCIDENCE = range(0, 90, 5)
VIEWS = range(-89, 90)
_MATERIALS_PLOTTED, _VARIANTS_PLOTTED, _OBJECTS_SEARCHED = 6, 12, 1000


class _UsedMaterial(NamedTuple):
    name: str
    material: str | Material | None


def write_comparison(
    path: Path, title: str, outcomes: Sequence[Outcome], theme: str | None
) -> None:
    variants = [outcome.variant for outcome in outcomes]
    write_page(
        "comparison.html",
        path,
        theme=theme,
        title=title,
        outcomes=outcomes,
        tables=tables(outcomes),
        top=scale_top(outcomes),
        models=list(dict.fromkeys(variant.model for variant in variants)),
        lobes=_lobes(variants[:_VARIANTS_PLOTTED]),
    )


def _lobes(variants: Sequence[Variant]) -> dict[str, Any]:
    """The data of the lobe plots. Variants' materials are paired by the first shape using each."""
    used = [dict(_used_materials(variant.job.scene)) for variant in variants]
    firsts: dict[str, tuple[int, int]] = {}
    for part, (_, material) in used[0].items():
        firsts.setdefault(repr(material), part)

    def is_matte(part: tuple[int, int]) -> bool:
        return variants[0].job.scene.resolve(used[0][part].material).specular == (0, 0, 0)

    materials = []
    for part in sorted(firsts.values(), key=is_matte)[:_MATERIALS_PLOTTED] or [(0, 0)]:
        each = [own.get(part, _UsedMaterial("default", None)) for own in used]
        curves = [_curves(v, x.material) for v, x in zip(variants, each, strict=True)]
        materials.append({"name": each[0].name, "curves": curves})
    return {
        "incidence": list(INCIDENCE),
        "views": list(VIEWS),
        "labels": [variant.label for variant in variants],
        "materials": materials,
    }


def _used_materials(scene: Scene) -> Iterator[tuple[tuple[int, int], _UsedMaterial]]:
    """Yield each material in use, keyed by its shape's index and its index in a mesh's file."""
    for row, shape in enumerate(Placement(scene).placed[:_OBJECTS_SEARCHED]):
        if shape.material is None and (own := materials_in_file(shape.obj)):
            faces = vars(shape.obj)["data"].face_materials
            for index in [0] if faces is None else np.flatnonzero(np.bincount(faces)).tolist():
                name = f"#{index} in the file of objects.{shape.top}"
                yield (row, index), _UsedMaterial(name, own[index])
        else:
            where = f" (objects.{shape.top})" * isinstance(shape.material, Material)
            yield (row, 0), _UsedMaterial(material_label(shape.material) + where, shape.material)


def _curves(variant: Variant, reference: str | Material | None) -> dict[str, Any]:
    """The lobe and the albedo at each angle of incidence."""
    scene = variant.job.scene
    material = scene.resolve(reference)
    model, encoding = model_for(material, variant.model), scene.image.encoding
    albedos = albedo(model, material, INCIDENCE, encoding=encoding, cells=4)
    return {
        "lobes": list(map(_rounded, lobes(model, material, INCIDENCE, VIEWS, encoding))),
        "albedo": _rounded(albedos.max(axis=1)),
    }


def _rounded(values: Array) -> list[float]:
    return [float(f"{x:.3g}") for x in np.nan_to_num(values, posinf=0).clip(0)]
