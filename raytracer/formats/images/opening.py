"""Opens a picture with Pillow."""

import contextlib
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from raytracer.errors import Place, SceneError, over_limit
from raytracer.formats.images.silence import hushed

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
            with hushed() if picture.format == "TIFF" else contextlib.nullcontext():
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
