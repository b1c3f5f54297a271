"""Image files as textures."""

import contextlib
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from raytracer import limits
from raytracer.errors import Place, SceneError, over_limit
from raytracer.files import check_readable, shown
from raytracer.scene.patterns import Texels

if TYPE_CHECKING:
    import PIL.Image

# Not all that Pillow opens: for EPS it would run another program on the file.
_FORMATS = ("PNG", "JPEG", "WEBP", "PPM", "BMP", "GIF", "TIFF", "TGA")


@contextlib.contextmanager
def opened(file: Path | BinaryIO, most_pixels: int, place: Place) -> Iterator["PIL.Image.Image"]:
    """A picture from Pillow, with whatever goes wrong while it is read as our own error."""
    import PIL.Image

    too_large = over_limit("the image's number of pixels", most_pixels, "scale it down")
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            PIL.Image.open(file, formats=_FORMATS) as picture,
        ):
            if picture.width * picture.height > most_pixels:
                raise SceneError(too_large, place)
            yield picture
    except (SceneError, MemoryError):
        raise
    except PIL.Image.DecompressionBombError:
        raise SceneError(too_large, place) from None
    except PIL.UnidentifiedImageError:
        raise SceneError(
            f"not an image that can be read; save it as {', '.join(_FORMATS[:4])}", place
        ) from None
    except Exception as error:  # each decoder has its own kinds
        raise SceneError(
            f"the image is damaged or cut off ({error}); save it again", place
        ) from None


def read_texture(path: Path, used: set[Path]) -> Texels:
    check_readable(path, limits.MESH_FILE_BYTES)
    with opened(path, limits.TEXTURE_PIXELS, Place(shown(path))) as picture:
        return texels_of(picture)


def texels_of(picture: "PIL.Image.Image") -> Texels:
    if picture.mode.startswith("I"):  # 16-bit grey, which Pillow would clip
        grey = np.clip(np.asarray(picture) >> 8, 0, 255).astype(np.uint8)
        return Texels(np.repeat(grey[..., None], 3, axis=2))
    return Texels(np.array(picture if picture.mode == "RGB" else picture.convert("RGB")))
