"""Contact sheets: labelled images in a grid."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from raytracer.errors import Place, SceneError, over_limit
from raytracer.formats.images.displayed import DisplayValues
from raytracer.metrics import heatmap
from raytracer.metrics.difference import LEGEND, Difference, over
from raytracer.reports.result import check_format
from raytracer.reports.text_drawing import width_of, write
from raytracer.util import limits
from raytracer.util.output_files import check_writable, display_path, writing

PAPER, INK, FAINT = (24, 26, 31), (236, 238, 242), (160, 166, 178)
FORMATS = {".png": "PNG", ".jpg": "JPEG", ".jpeg": "JPEG", ".webp": "WEBP", ".ppm": "PPM"}
_NARROWEST = 160  # smaller images are enlarged, to leave room for their labels


class Cell(NamedTuple):
    image: DisplayValues | None
    label: str
    note: str = ""


Rows = Sequence[Sequence[Cell]]


def to_rgb(image: DisplayValues) -> NDArray[np.uint8]:
    """Convert to 8-bit RGB, over a grey checkerboard where the image is transparent."""
    if image.dtype == np.uint8 and image.shape[2] == 3:
        return image
    y, x = np.ogrid[: image.shape[0], : image.shape[1]]
    board = ((x // 8 + y // 8) % 2 * 30 + 90)[..., None]
    return np.nan_to_num(over(image, board)).clip(0, 255).round().astype(np.uint8)


def heat_cell(found: Difference, top: int, label: str) -> Cell:
    if found.errors is None:
        return Cell(None, label, "the sizes differ")
    note = f"largest {found.largest:g}, {found.percent:.3g}% changed"
    if found.findings:
        note = f"{found.percent:.3g}% is beyond the noise" if found.count else "only noise"
    return Cell(heatmap.heat_map(found.errors, top), label, note)


def difference_sheet(
    expected: DisplayValues, actual: DisplayValues, found: Difference
) -> Image.Image:
    top = heatmap.scale_top(found.largest)
    images = {"expected": expected, "actual": actual}
    cells = [Cell(p, name, f"{p.shape[1]}x{p.shape[0]}") for name, p in images.items()]
    row = [*cells, heat_cell(found, top, "difference")]
    return draw_sheet([row], None if found.errors is None else top, found.legend)


def draw_sheet(rows: Rows, scale_top: int | None = None, legend: str = LEGEND) -> Image.Image:
    """Draw the cells in a grid. With `scale_top`, add the heat maps' scale below it."""
    images = [cell.image for row in rows for cell in row if cell.image is not None]
    height, width = (max(image.shape[axis] for image in images) for axis in (0, 1))
    zoom = min(-(-_NARROWEST // width), max(4 * _NARROWEST // height, 1))
    width, height = max(width * zoom, _NARROWEST), height * zoom
    size = int(np.clip(width / 19, 12, 40))
    gap, line = size * 2 // 3, size * 4 // 3
    tops = np.cumsum([gap] + [height + gap * 3 // 2 + line * _lines(row) for row in rows]).tolist()
    extent = (gap + max(map(len, rows)) * (width + gap), tops[-1] + (4 * line if scale_top else 0))
    check_size(extent[0] * extent[1])
    sheet = Image.new("RGB", extent, PAPER)
    for row, top in zip(rows, tops, strict=False):
        for column, cell in enumerate(row):
            left = gap + column * (width + gap)
            if cell.image is not None:
                sheet.paste(
                    Image.fromarray(to_rgb(cell.image).repeat(zoom, 0).repeat(zoom, 1)),
                    (left, top),
                )
            texts = [(text, INK) for text in cell.label.split("\n")]
            texts += [(text, FAINT) for text in cell.note.split("\n")]
            for number, (text, color) in enumerate(texts):
                at = left, top + height + gap // 2 + number * line
                write(sheet, at, text, size, width, color)
    if scale_top:
        length = min(extent[0] - 2 * gap, 26 * size)
        write(sheet, (gap, tops[-1]), legend, size, extent[0] - 2 * gap, FAINT)
        _draw_scale(sheet, gap, tops[-1] + size * 3 // 2, length, size, scale_top)
    return sheet


def check_size(pixels: int) -> None:
    if pixels > limits.SHEET_PIXELS:
        raise SceneError(
            over_limit(
                "the number of pixels in the sheet", limits.SHEET_PIXELS, "use a smaller --size"
            )
        )


def _lines(row: Sequence[Cell]) -> int:
    return max(cell.label.count("\n") + 1 + len(cell.note.splitlines()) for cell in row)


def _draw_scale(
    sheet: Image.Image, left: int, top: int, width: int, size: int, scale_top: int
) -> None:
    sheet.paste(Image.fromarray(heatmap.RAMP[None]).resize((width, size)), (left, top))
    ImageDraw.Draw(sheet).rectangle((left, top, left + width, top + size), outline=FAINT)
    for place, text in heatmap.ticks(scale_top):
        x = left + round(place * (width - width_of(text, size)))
        write(sheet, (x, top + size * 5 // 4), text, size, width, INK)


def check_sheet_path(path: Path, *others: str) -> None:
    check_format(path, (*FORMATS, *others))
    check_writable(path)


def save_sheet(sheet: Image.Image, path: Path) -> None:
    with writing(path) as stream:
        try:
            sheet.save(
                stream, FORMATS[path.suffix.lower()], quality=92, subsampling=0, lossless=True
            )
        except ValueError:
            raise SceneError(
                "the sheet is over this format's size limit; use .png", Place(display_path(path))
            ) from None
