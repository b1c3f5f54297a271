"""The HTML report of `raytrace compare`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from raytracer.analysis.comparison import Outcome, Variant, scale_top, table
from raytracer.analysis.naming import material_label
from raytracer.analysis.pages import write_page
from raytracer.engine.lobes import lobes
from raytracer.engine.pack_materials import model_for
from raytracer.engine.placing import Placement
from raytracer.scene.material import Material

INCIDENCE = range(0, 90, 5)
VIEWS = range(-89, 90)
_MATERIALS_PLOTTED, _VARIANTS_PLOTTED, _OBJECTS_SEARCHED = 6, 12, 1000


def write_comparison(path: Path, title: str, outcomes: Sequence[Outcome]) -> None:
    variants = [outcome.variant for outcome in outcomes]
    write_page(
        "comparison.html",
        path,
        title=title,
        outcomes=outcomes,
        table=table(outcomes),
        top=scale_top(outcomes),
        models=list(dict.fromkeys(variant.model for variant in variants)),
        lobes=_lobes(variants[:_VARIANTS_PLOTTED]),
    )


def _lobes(variants: Sequence[Variant]) -> dict[str, Any]:
    """Materials are matched across the variants by the first shape that wears each."""
    worn = [_materials(variant) for variant in variants]
    first = variants[0].job.scene
    rows = {repr(material): row for row, (_, material) in reversed(list(enumerate(worn[0])))}
    dull_last = sorted(
        rows.values(), key=lambda row: (first.resolve(worn[0][row][1]).specular == (0, 0, 0), row)
    )
    materials = [
        {
            "name": worn[0][row][0],
            "curves": [
                _curves(v, own[min(row, len(own) - 1)][1])
                for v, own in zip(variants, worn, strict=True)
            ],
        }
        for row in dull_last[:_MATERIALS_PLOTTED]
    ]
    labels = [variant.label for variant in variants]
    return {
        "incidence": list(INCIDENCE),
        "views": list(VIEWS),
        "labels": labels,
        "materials": materials,
    }


def _materials(variant: Variant) -> list[tuple[str, str | Material | None]]:
    named = [
        (
            p.material
            if isinstance(p.material, str)
            else f"{material_label(p.material)} (objects.{p.top})",
            p.material,
        )
        for p in Placement(variant.job.scene).placed[:_OBJECTS_SEARCHED]
    ]
    return list(named) or [("default", None)]


def _curves(variant: Variant, reference: str | Material | None) -> list[list[float]]:
    scene = variant.job.scene
    material = scene.resolve(reference)
    values = lobes(
        model_for(material, variant.model), material, INCIDENCE, VIEWS, scene.image.encoding
    )
    return [[float(f"{x:.3g}") for x in row] for row in np.nan_to_num(values, posinf=0).clip(0)]
