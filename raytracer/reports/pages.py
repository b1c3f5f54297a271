"""Self-contained HTML pages. Jinja escapes every value, and images travel as data URLs."""

import base64
import io
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from raytracer import __version__
from raytracer.errors import printable
from raytracer.formats.images.displayed import DisplayValues
from raytracer.formats.images.encoding import to_pillow
from raytracer.metrics import heatmap
from raytracer.util.output_files import writing


def as_png(image: DisplayValues) -> bytes:
    """Encode a PNG with no colour tag, so that the browser leaves its values as they are."""
    stream = io.BytesIO()
    if image.dtype != np.uint8:  # light may be above white, negative or NaN
        image = np.nan_to_num(image).clip(0, 255).round().astype(np.uint8)
    to_pillow(image).save(stream, "PNG", compress_level=3)
    return stream.getvalue()


def data_url(image: DisplayValues | bytes) -> str:
    png = image if isinstance(image, bytes) else as_png(image)
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"


def write_page(template: str, path: Path, **values: Any) -> None:
    """Write a report. The value `theme`, "light" or "dark", overrides the reader's system."""
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters |= {"data_url": data_url, "printable": printable}
    pages.globals |= {"version": __version__, "heat": heatmap, "theme": None}
    with writing(path) as stream:  # piece by piece, since a page may hold hundreds of images
        for piece in pages.get_template(template).generate(values):
            stream.write(piece.encode(errors="replace"))
