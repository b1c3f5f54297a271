"""Opens an image with Pillow."""

import contextlib
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from raytracer.errors import Place, SceneError, over_limit
from raytracer.formats.images.silence import silenced
from raytracer.formats.images.unrecognised import SEARCHED_BYTES, why_unrecognised

if TYPE_CHECKING:
    import PIL.Image

# Not all that Pillow opens: for EPS it would run another program on the file.
_FORMATS = ("PNG", "JPEG", "WEBP", "PPM", "BMP", "GIF", "TIFF", "TGA")


@contextlib.contextmanager
def open_image(file: Path | BinaryIO, max_pixels: int, place: Place) -> Iterator["PIL.Image.Image"]:
    """Open an image with Pillow, and turn any failure to read it into a SceneError."""
    import PIL.Image

    too_large = over_limit("the image's number of pixels", max_pixels, "scale it down")
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            PIL.Image.open(file, formats=_FORMATS) as image,
        ):
            if image.width * image.height > max_pixels:
                raise SceneError(too_large, place)
            with silenced() if image.format == "TIFF" else contextlib.nullcontext():
                yield image
    except (SceneError, MemoryError):
        raise
    except PIL.Image.DecompressionBombError:
        raise SceneError(too_large, place) from None
    except PIL.UnidentifiedImageError:
        raise _unrecognised(file, place) from None
    except Exception as error:  # each decoder raises its own exception types
        raise SceneError(
            f"the image is damaged or cut off ({error}); save it again", place
        ) from None


def _unrecognised(file: Path | BinaryIO, place: Place) -> SceneError:
    if isinstance(file, Path):
        with file.open("rb") as stream:
            if error := why_unrecognised(stream.read(SEARCHED_BYTES), place):
                return error
    return SceneError(f"not an image that can be read; save it as {', '.join(_FORMATS[:4])}", place)
