"""PNG, JPEG, WebP and the other formats that Pillow reads."""

from __future__ import annotations

import contextlib
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from raytracer.core.color import Encoding
from raytracer.errors import Place
from raytracer.formats.images.contents import Contents, levels, only_the_first, upright, white_of
from raytracer.formats.images.opening import opened
from raytracer.util import limits

if TYPE_CHECKING:
    import PIL.Image

_ORIENTATION = 0x0112  # Exif's tag
_FEW_BITS = {"1": 1, "L;2": 3, "L;4": 15}  # Pillow's names for a PNG's layouts, and their whites
# Pillow keeps the high byte of 16. Told that the file has this other layout, it keeps the low one.
_LOW_BYTES = {
    "RGB;16B": ("RGB;16L", [0, 1, 2]),
    "RGBA;16B": ("RGBA;16L", [0, 1, 2, 3]),
    "LA;16B": ("RGBA", [1, 1, 1, 3]),
}


def read(path: Path, place: Place) -> Contents:
    with opened(path, limits.IMAGE_PIXELS, place) as picture:
        encoding, several = _tag(picture), getattr(picture, "is_animated", False)
        values = upright(samples_of(picture, path), orientation_of(picture))
    return Contents(levels(values, white_of(values)), False, encoding, only_the_first(several))


def of_pillow(picture: PIL.Image.Image) -> Contents:
    """A picture of whole numbers that is already open."""
    values = samples_of(picture)
    return Contents(levels(values, white_of(values)), False, _tag(picture))


def orientation_of(picture: PIL.Image.Image) -> int:
    """Ask after the pixels: Pillow turns a TIFF as it loads it, and then drops the tag."""
    with contextlib.suppress(Exception):  # a damaged Exif block spoils no pixel
        return int(picture.getexif().get(_ORIENTATION, 1))
    return 1


def samples_of(picture: PIL.Image.Image, file: Path | BinaryIO | None = None) -> NDArray[Any]:
    """Grey or RGB, then perhaps alpha, in 8 or 16 bits. `file` is where it was just opened."""
    tiles: Any = getattr(picture, "tile", None)
    layout = tiles[0].args if file and picture.format == "PNG" else ""
    key = picture.info.get("transparency")
    if picture.mode.startswith("I"):  # grey of 16 bits or more, which converting would clip
        grey = np.asarray(picture)[..., None]
        words = (grey if grey.max() < 2**16 else grey >> 15).clip(0).astype(np.uint16)
    elif file and layout in _LOW_BYTES:
        words = np.asarray(picture).astype(np.uint16) << 8 | _low_bytes(file, layout)
    else:
        if key is not None and (white := _FEW_BITS.get(layout)):  # Pillow scales all but this
            picture.info["transparency"] = (key & white) * 255 // white
        mode = "L" if picture.mode in ("1", "L", "LA", "F") else "RGB"
        mode += "A" * picture.has_transparency_data
        return np.atleast_3d(np.array(picture if picture.mode == mode else picture.convert(mode)))
    if key is None:
        return words
    return np.dstack([words, (words != key).any(axis=2) * np.uint16(white_of(words))])


def _low_bytes(file: Path | BinaryIO, layout: str) -> NDArray[np.uint8]:
    import PIL.Image

    other, channels = _LOW_BYTES[layout]
    with PIL.Image.open(file, formats=["PNG"]) as again:
        again.tile = [again.tile[0]._replace(args=other)]
        return np.asarray(again).take(channels, axis=2)


def _tag(picture: PIL.Image.Image) -> Encoding | None:
    linear = abs(picture.info.get("gamma", 0) - 1) < 0.01 and "srgb" not in picture.info
    return "linear" if linear else None
