"""Contact sheets, which are labelled images in a grid: drawing them and saving them."""

from pathlib import Path

from PIL import Image

from raytracer.errors import Place, SceneError, over_limit
from raytracer.formats.images.displayed import DisplayValues
from raytracer.metrics import heatmap
from raytracer.metrics.difference import Difference
from raytracer.reports.drawing import Theme
from raytracer.reports.result import check_format
from raytracer.reports.sheet_layout import Cell, Sheet, lay_out
from raytracer.util import limits
from raytracer.util.output_files import check_writable, display_path, writing

FORMATS = {".png": "PNG", ".jpg": "JPEG", ".jpeg": "JPEG", ".webp": "WEBP", ".ppm": "PPM"}
SVG = ".svg"


def heat_cell(found: Difference, top: int, label: str) -> Cell:
    if found.errors is None:
        return Cell(None, label, "the sizes differ")
    note = f"largest {found.largest:g}, {found.percent:.3g}% changed"
    if found.findings:
        note = f"{found.percent:.3g}% is beyond the noise" if found.count else "only noise"
    return Cell(heatmap.heat_map(found.errors, top), label, note)


def heat_measures(found: Difference) -> list[str]:
    """The definitions of the measures under a heat map."""
    if found.errors is None or found.findings:
        return []
    return [
        "Largest: the greatest difference at any pixel. Changed: the share of the pixels that "
        f"differ by more than {found.tolerance.per_channel:g}."
    ]


def difference_sheet(expected: DisplayValues, actual: DisplayValues, found: Difference) -> Sheet:
    top = heatmap.scale_top(found.largest)
    images = {"expected": expected, "actual": actual}
    cells = [Cell(p, name, f"{p.shape[1]}x{p.shape[0]}") for name, p in images.items()]
    return Sheet(
        [[*cells, heat_cell(found, top, "difference")]],
        notes=heat_measures(found),
        scale_top=None if found.errors is None else top,
        legend=found.legend,
    )


def draw_sheet(sheet: Sheet, theme: Theme = "dark") -> Image.Image:
    drawing = lay_out(sheet)
    check_size(drawing.width * drawing.height)
    return drawing.as_image(theme)


def check_size(pixels: int) -> None:
    if pixels > limits.SHEET_PIXELS:
        raise SceneError(
            over_limit(
                "the number of pixels in the sheet", limits.SHEET_PIXELS, "use a smaller --size"
            )
        )


def check_sheet_path(path: Path) -> None:
    check_format(path, (*FORMATS, SVG))
    check_writable(path)


def save_sheet(sheet: Sheet, path: Path, theme: Theme = "dark") -> None:
    with writing(path) as stream:
        if path.suffix.lower() == SVG:
            stream.write(lay_out(sheet).as_svg(theme))
            return
        image, kind = draw_sheet(sheet, theme), FORMATS[path.suffix.lower()]
        try:
            image.save(stream, kind, quality=92, subsampling=0, lossless=True)
        except ValueError:
            raise SceneError(
                "the sheet is over this format's size limit; use .png", Place(display_path(path))
            ) from None
