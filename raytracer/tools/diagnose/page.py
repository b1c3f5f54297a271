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
from raytracer.reports.contact_sheet import Cell, check_size, draw_sheet, save_sheet
from raytracer.reports.pages import as_png, data_url, write_page
from raytracer.tools.diagnose import table, text
from raytracer.tools.diagnose.finding import Finding, Pictures


class ReportImages(NamedTuple):
    pngs: dict[str, bytes]  # by label
    top: int | None  # of the scale of the last, if that is a heat map


class ImageStore:
    """Keeps a class's images small: as PNGs, and each only once."""

    def __init__(self, right: DisplayValues) -> None:
        self._right = right
        self._pngs: dict[bytes, bytes] = {}

    def report_images(self, pictures: Pictures | None) -> ReportImages:
        if pictures is None:
            return ReportImages({"the right picture": self._kept(self._right)}, None)
        theirs, right, reproduction = pictures[:3]
        left = difference(theirs, reproduction)
        assert left.errors is not None
        top = heatmap.scale_top(left.largest)
        heat_map = heatmap.heat_map(left.errors * (left.errors > 1), top)  # 1 is only rounding
        shown = {"this picture": theirs, "the right picture": right}
        if np.array_equal(right, reproduction):
            shown["the difference"] = heat_map
        else:
            shown |= {"our reproduction": reproduction, "what is left": heat_map}
        return ReportImages({label: self._kept(picture) for label, picture in shown.items()}, top)

    def _kept(self, picture: DisplayValues) -> bytes:
        png = as_png(picture)
        return self._pngs.setdefault(png, png)


def write_report(
    path: Path, scene: str, findings: Sequence[Finding], report_images: Sequence[ReportImages]
) -> None:
    keys: dict[bytes, int] = {}

    def once(png: bytes) -> tuple[bytes | None, int]:
        """An image that the page has already is given only by its key."""
        return None if png in keys else png, keys.setdefault(png, len(keys))

    values = {"scene": scene, "findings": findings, "report_images": report_images}
    write_page("diagnosis.html", path, **values, once=once, table=table, text=text)


def write_sheet(
    path: Path, findings: Sequence[Finding], report_images: Sequence[ReportImages]
) -> None:
    rows, pixels = [], 0
    for finding, (pngs, top) in zip(findings, report_images, strict=True):
        name, verdict, *_, why = table.row(finding)
        notes = {"this picture": name, "our reproduction": why or "only a guess"}
        notes[list(pngs)[-1]] = f"on a scale to {top}" if top else f"{name}: {verdict}"
        pictures = {label: np.asarray(PIL.Image.open(io.BytesIO(x))) for label, x in pngs.items()}
        check_size(pixels := pixels + sum(x.size // 3 for x in pictures.values()))
        rows.append([Cell(x, label, notes.get(label, "")) for label, x in pictures.items()])
    save_sheet(draw_sheet(rows), path)


def strip(report_images: ReportImages) -> str:
    """The images in a row, for a notebook."""
    figures = (
        f'<figure style="flex: 1; margin: 0"><img src="{data_url(png)}" alt="{label}" '
        f'style="width: 100%"><figcaption>{label}</figcaption></figure>'
        for label, png in report_images.pngs.items()
    )
    return f'<div style="display: flex; gap: 8px">{"".join(figures)}</div>'
