"""The picture that a golden test judges, whichever renderer made it."""

import contextlib
import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from raytracer.formats.images.contents import Contents
from raytracer.formats.images.displayed import ImageSource, load
from raytracer.rendering.image import Image

Pixel = tuple[int, int]

SUFFIXES = {
    *(".png", ".jpg", ".jpeg", ".webp", ".gif", ".bmp", ".tga", ".tif", ".tiff"),
    *(".ppm", ".pgm", ".pbm", ".pnm", ".pfm", ".npy", ".exr", ".hdr"),
    # These cannot be read. They count as pictures so that each is an error, and not left out.
    *(".avif", ".dds", ".heic", ".jp2", ".jxl", ".pam", ".qoi"),
}
_SIGNATURE = re.compile(
    rb"\x89PNG|\xff\xd8\xff|P[1-6Ff]\s+(#.*\s+)*\d+\s+\d|\x93NUMPY|v/1\x01|#\?RADIANCE"
)


class Fault(NamedTuple):
    """Something that is wrong with a picture, whatever its golden holds."""

    message: str
    pixel: Pixel | None = None


@dataclass(frozen=True, eq=False)
class Picture:
    contents: Contents
    faults: tuple[Fault, ...]
    origin: Path | Image | None  # a golden is copied from the file, or encoded from the Image


def is_picture_file(path: Path) -> bool:
    """Whether the suffix is a picture's, or else the first bytes are."""
    if path.suffix.lower() in SUFFIXES:
        return True
    with contextlib.suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as stream:
                return bool(_SIGNATURE.match(stream.read(256)))
    return False


def picture_of(source: ImageSource) -> Picture:
    faults = []
    if isinstance(source, Image):
        contents, numbers = Contents(source.stored(), encoding=source.encoding), source.pixels
        if dropped := source.stats.get("non_finite_samples"):
            faults.append(Fault(f"{dropped:,} samples had a non-finite colour, and were dropped"))
    else:
        contents = load(source)
        numbers = contents.values
    if not np.isfinite(numbers).all():
        rows, columns = np.nonzero(~np.isfinite(numbers).all(axis=2))
        at = int(columns[0]), int(rows[0])
        more = f"; {len(rows):,} pixels have one" if len(rows) > 1 else ""
        faults.append(Fault(f"pixel {at} has a non-finite colour (NaN or infinity){more}", at))
    return Picture(contents, tuple(faults), source if isinstance(source, Path | Image) else None)
