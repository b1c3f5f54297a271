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


class _Worn(NamedTuple):
    name: str
    material: str | Material | None


def write_comparison(path: Path, title: str, outcomes: Sequence[Outcome]) -> None:
    variants = [outcome.variant for outcome in outcomes]
    write_page(
        "comparison.html",
        path,
        title=title,
        outcomes=outcomes,
        tables=tables(outcomes),
        top=scale_top(outcomes),
        models=list(dict.fromkeys(variant.model for variant in variants)),
        lobes=_lobes(variants[:_VARIANTS_PLOTTED]),
    )


def _lobes(variants: Sequence[Variant]) -> dict[str, Any]:
    """Materials are matched across the variants by the first shape that wears each."""
    worn = [dict(_worn(variant.job.scene)) for variant in variants]
    firsts: dict[str, tuple[int, int]] = {}
    for part, (_, material) in worn[0].items():
        firsts.setdefault(repr(material), part)

    def is_dull(part: tuple[int, int]) -> bool:
        return variants[0].job.scene.resolve(worn[0][part].material).specular == (0, 0, 0)

    materials = []
    for part in sorted(firsts.values(), key=is_dull)[:_MATERIALS_PLOTTED] or [(0, 0)]:
        each = [own.get(part, _Worn("default", None)) for own in worn]
        curves = [_curves(v, x.material) for v, x in zip(variants, each, strict=True)]
        materials.append({"name": each[0].name, "curves": curves})
    return {
        "incidence": list(INCIDENCE),
        "views": list(VIEWS),
        "labels": [variant.label for variant in variants],
        "materials": materials,
    }


def _worn(scene: Scene) -> Iterator[tuple[tuple[int, int], _Worn]]:
    """By the number of the shape, and of the material in its file."""
    for row, shape in enumerate(Placement(scene).placed[:_OBJECTS_SEARCHED]):
        if shape.material is None and (own := materials_in_file(shape.obj)):
            faces = vars(shape.obj)["data"].face_materials
            for index in [0] if faces is None else np.flatnonzero(np.bincount(faces)).tolist():
                name = f"#{index} in the file of objects.{shape.top}"
                yield (row, index), _Worn(name, own[index])
        else:
            where = f" (objects.{shape.top})" * isinstance(shape.material, Material)
            yield (row, 0), _Worn(material_label(shape.material) + where, shape.material)


def _curves(variant: Variant, reference: str | Material | None) -> dict[str, Any]:
    """The lobe and the albedo at each angle of incidence."""
    scene = variant.job.scene
    material = scene.resolve(reference)
    model, encoding = model_for(material, variant.model), scene.image.encoding
    shares = albedo(model, material, INCIDENCE, encoding=encoding, cells=4)
    return {
        "lobes": list(map(_rounded, lobes(model, material, INCIDENCE, VIEWS, encoding))),
        "albedo": _rounded(shares.max(axis=1)),
    }


def _rounded(values: Array) -> list[float]:
    return [float(f"{x:.3g}") for x in np.nan_to_num(values, posinf=0).clip(0)]
