"""The report and the sheet of `raytrace diagnose`, and the images that are kept for them."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import PIL.Image

from raytracer.formats.images.displayed import DisplayValues
from raytracer.metrics import heatmap
from raytracer.metrics.difference import difference
from raytracer.reports.contact_sheet import check_size, save_sheet
from raytracer.reports.pages import as_png, data_url, write_page
from raytracer.reports.sheet_layout import Cell, Sheet, to_rgb
from raytracer.tools.diagnose import table, text
from raytracer.tools.diagnose.finding import Finding
from raytracer.tools.diagnose.region_map import color_of, region_map


class Figure(NamedTuple):
    png: bytes
    label: str
    note: str = ""  # for the sheet; the report says it elsewhere
    top: int | None = None  # of the scale, if it is a heat map


Figures = tuple[Figure, ...]


class ImageStore:
    """Keeps a class's images small: as PNGs, and each only once."""

    def __init__(self, right: DisplayValues, tolerance: float) -> None:
        self._right, self._tolerance = right, tolerance
        self._pngs: dict[bytes, bytes] = {}

    def figures(self, finding: Finding) -> Figures:
        name = f"{table.row(finding).name}\n{finding.verdict}"
        if finding.pictures is None:
            return (self._figure(self._right, "the right picture", name),)
        theirs, right, reproduction, regions = finding.pictures
        sizes = [f", {x.shape[1]}x{x.shape[0]}" * bool(finding.message) for x in (theirs, right)]
        figures = [
            self._figure(_no_larger(theirs, right), f"this picture{sizes[0]}", name),
            self._figure(right, f"the right picture{sizes[1]}"),
        ]
        if finding.message:
            return tuple(figures)
        if is_reproduced := not np.array_equal(right, reproduction):
            note = "only a guess" if finding.guesses and not finding.causes else ""
            figures.append(self._figure(reproduction, "our reproduction", note))
        if is_mapped := any(region.any() for region in regions):
            label = f"where each {'mistake' if finding.causes else 'guess'} acts"
            key = (f"{color_of(i)[0]}: {x.id}, in {x.area}" for i, x in enumerate(finding.shown))
            figures.append(self._figure(region_map(right, regions), label, "\n".join(key)))
        if finding.percent_left or not is_mapped:
            label = "what is left" if is_reproduced else "the difference"
            figures.append(self._heat_map(finding, theirs, reproduction, label))
        return tuple(figures)

    def _heat_map(
        self, finding: Finding, theirs: DisplayValues, ours: DisplayValues, label: str
    ) -> Figure:
        left = difference(theirs, ours)
        assert left.errors is not None
        top = heatmap.scale_top(left.largest)
        picture = heatmap.heat_map(left.errors * (left.errors > self._tolerance), top)
        note = f"{text.percent(finding.percent_left)} of the pixels, on a scale to {top}"
        note += f"\nlook in {finding.area}" if finding.area else ""
        return self._figure(picture, label, note)._replace(top=top)

    def _figure(self, picture: DisplayValues, label: str, note: str = "") -> Figure:
        png = as_png(picture)
        return Figure(self._pngs.setdefault(png, png), label, note)


def _no_larger(picture: DisplayValues, right: DisplayValues) -> DisplayValues:
    """Shrink a picture of another size, or it would set the size of every cell of a sheet."""
    image = PIL.Image.fromarray(to_rgb(picture))
    image.thumbnail((right.shape[1], right.shape[0]))
    return np.asarray(image)


def write_report(
    path: Path, scene: str, findings: Sequence[Finding], figures: Sequence[Figures], batch: bool
) -> None:
    keys: dict[bytes, int] = {}

    def once(png: bytes) -> tuple[bytes | None, int]:
        """An image that the page has already is given only by its key."""
        return None if png in keys else png, keys.setdefault(png, len(keys))

    values = {"scene": scene, "findings": findings, "figures": figures}
    helpers = {"once": once, "color_of": color_of, "table": table, "text": text}
    write_page("class.html" if batch else "diagnosis.html", path, **values, **helpers)


def write_sheet(path: Path, figures: Sequence[Figures]) -> None:
    rows, pixels = [], 0
    for own in figures:
        pictures = [np.asarray(PIL.Image.open(io.BytesIO(figure.png))) for figure in own]
        check_size(pixels := pixels + sum(picture.size // 3 for picture in pictures))
        rows.append([Cell(p, x.label, x.note) for p, x in zip(pictures, own, strict=True)])
    save_sheet(Sheet(rows), path)


def strip(figures: Figures) -> str:
    """The images in a row, for a notebook."""
    parts = (
        f'<figure style="flex: 1; margin: 0"><img src="{data_url(png)}" alt="{label}" '
        f'style="width: 100%"><figcaption>{label}</figcaption></figure>'
        for png, label, *_ in figures
    )
    return f'<div style="display: flex; gap: 8px">{"".join(parts)}</div>'
