"""Picks the reader for an image file."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from raytracer.errors import Place, SceneError
from raytracer.formats.images import bmp, exr, netpbm, npy, pillow_formats, radiance, tga, tiff
from raytracer.formats.images.contents import Contents

# A file's first bytes pick its reader, whatever its name. Pillow gets the rest.
READERS: dict[Callable[[bytes], bool], Callable[[Path, Place], Contents]] = {
    npy.recognises: npy.read,
    exr.recognises: exr.read,
    tiff.recognises: tiff.read,
    netpbm.recognises: netpbm.read,
    radiance.recognises: radiance.read,
    bmp.recognises: bmp.read,
    tga.recognises: tga.read,
}
_START_BYTES = 1024


def read_contents(path: Path, place: Place) -> Contents:
    with path.open("rb") as stream:
        start = stream.read(_START_BYTES)
    read = next(
        (read for recognises, read in READERS.items() if recognises(start)), pillow_formats.read
    )
    try:
        with np.errstate(all="ignore"):
            return read(path, place)
    except (SceneError, MemoryError):
        raise
    except Exception:  # each library raises its own exception types
        raise SceneError("the image is damaged or cut off; save it again", place) from None
