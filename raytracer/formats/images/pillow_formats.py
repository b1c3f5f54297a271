"""PNG, JPEG, WebP and the other formats that Pillow reads."""

from __future__ import annotations

import contextlib
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from raytracer.core.color import LARGEST_GAMMA, Encoding, as_encoding
from raytracer.errors import Place
from raytracer.formats.images.contents import (
    MAX_PIXELS,
    Contents,
    apply_orientation,
    levels,
    multi_image_warning,
    white_of,
)
from raytracer.formats.images.encoding import ENCODING_KEYWORD, SRGB_GAMMA
from raytracer.formats.images.opening import open_image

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
    with open_image(path, MAX_PIXELS.get(), place) as image:
        encoding, several = _tag(image), getattr(image, "is_animated", False)
        values = apply_orientation(samples_of(image, path), orientation_of(image))
    return Contents(levels(values, white_of(values)), False, encoding, multi_image_warning(several))


def from_pillow(image: PIL.Image.Image) -> Contents:
    """The contents of an integer image that Pillow has already opened."""
    values = samples_of(image)
    return Contents(levels(values, white_of(values)), False, _tag(image))


def orientation_of(image: PIL.Image.Image) -> int:
    """The Exif orientation. Load the pixels first: Pillow rotates a TIFF and drops its tag."""
    with contextlib.suppress(Exception):  # a damaged Exif block does not affect the pixels
        return int(image.getexif().get(_ORIENTATION, 1))
    return 1


def samples_of(image: PIL.Image.Image, file: Path | BinaryIO | None = None) -> NDArray[Any]:
    """The 8- or 16-bit samples: grey or RGB, then any alpha. `file` is the image's source."""
    tiles: Any = getattr(image, "tile", None)
    layout = tiles[0].args if file and image.format == "PNG" else ""
    key = image.info.get("transparency")
    if image.mode.startswith("I"):  # grey of 16 bits or more, which converting would clip
        grey = np.asarray(image)[..., None]
        words = (grey if grey.max() < 2**16 else grey >> 15).clip(0).astype(np.uint16)
    elif file and layout in _LOW_BYTES:
        words = np.asarray(image).astype(np.uint16) << 8 | _low_bytes(file, layout)
    else:
        if key is not None and (white := _FEW_BITS.get(layout)):  # Pillow scales all but this
            image.info["transparency"] = (key & white) * 255 // white
        mode = "L" if image.mode in ("1", "L", "LA", "F") else "RGB"
        mode += "A" * image.has_transparency_data
        return np.atleast_3d(np.array(image if image.mode == mode else image.convert(mode)))
    if key is None:
        return words
    return np.dstack([words, (words != key).any(axis=2) * np.uint16(white_of(words))])


def _low_bytes(file: Path | BinaryIO, layout: str) -> NDArray[np.uint8]:
    import PIL.Image

    other, channels = _LOW_BYTES[layout]
    with PIL.Image.open(file, formats=["PNG"]) as again:
        again.tile = [again.tile[0]._replace(args=other)]
        return np.asarray(again).take(channels, axis=2)


def _tag(image: PIL.Image.Image) -> Encoding | None:
    """The encoding that the file declares, unless that is sRGB, which is assumed anyway."""
    with contextlib.suppress(ValueError):  # there is no such text, or another program wrote it
        if (noted := as_encoding(image.info.get(ENCODING_KEYWORD))) != "srgb":
            return noted
    if "srgb" in image.info or not image.info.get("gamma"):
        return None
    gamma = round(1 / image.info["gamma"], 2)
    if abs(gamma - 1) < 0.015:
        return "linear"
    is_plain = abs(gamma - SRGB_GAMMA) > 0.05 and "icc_profile" not in image.info
    return as_encoding(gamma) if is_plain and 1 < gamma <= LARGEST_GAMMA else None
