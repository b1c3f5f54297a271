"""The image files that stand for a scene's patterns."""

import io
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytracer.core.color import Encoding, linear, to_bytes
from raytracer.formats.scenes.courses.writing.adapting import Document, plain
from raytracer.formats.scenes.courses.writing.refusals import At, Refusals
from raytracer.scene.objects import Object
from raytracer.scene.patterns import CornersPattern, ImagePattern, Pattern

Image = NDArray[np.uint8]
# Which of a `corners` pattern's five colours each texel has.
_CORNERS = [[1, 0, 0, 0, 2], [0] * 5, [0] * 5, [0] * 5, [3, 0, 0, 0, 4]]
_MARKS = [[0.8, 0.2, 0.2], [0.2, 0.8, 0.2], [0.2, 0.2, 0.8]]
_ROUND_REPEAT = [4, 2]  # one copy would have its corners at a sphere's poles


def as_texture(pattern: Pattern, obj: Object) -> Document:
    """A pattern as one that an image can hold. A checker gains marks that show which way is up."""
    keys: Document = plain(pattern)
    if isinstance(pattern, ImagePattern):
        keys["filter"] = "nearest"
    elif pattern.type == "checker":
        keys = {"type": "corners", "colors": [*plain(vars(pattern)["colors"]), *_MARKS]}
        keys["repeat"] = plain(pattern.given().get("repeat")) or (
            _ROUND_REPEAT if obj.type == "sphere" else [1, 1]
        )
    return {key: value for key, value in keys.items() if key != "mapping"}


def image_of(pattern: Any, encoding: Encoding) -> Image | None:
    """One copy of a pattern as RGB bytes, or None if it is no image."""
    if isinstance(pattern, CornersPattern):
        colors = np.array([linear(color, encoding) for color in pattern.colors], float)
        return to_bytes(colors, encoding)[_CORNERS]
    if not isinstance(pattern, ImagePattern):
        return None
    from raytracer.formats.images.textures import read_texture

    values: Any = (pattern.data or read_texture(pattern.file, set())).values
    rgb: Image = values[..., [0, 1, 2] if values.shape[2] > 2 else [0, 0, 0]]
    return rgb if rgb.dtype == np.uint8 else None


def checked_image(at: At, pattern: Any, encoding: Encoding, refusals: Refusals) -> Image | None:
    """`image_of`, with refusals. The caller checks `repeat` and `offset`."""
    if (image := image_of(pattern, encoding)) is None:
        refusals.add(at, "the format's textures are images; use an 8-bit 'image', or 'corners'")
    else:
        free = "type colors file data repeat offset"
        refusals.allow_only(at, pattern, free, {"filter": "nearest"})
    return image


def add_image(files: dict[str, bytes], stem: str, image: Image) -> str:
    """Put an image among `files` as a PNG, unless it is there, and return its name."""
    import PIL.Image

    PIL.Image.fromarray(np.ascontiguousarray(image)).save(stream := io.BytesIO(), "PNG")
    known = (name for name, data in files.items() if data == stream.getvalue())
    name = next(known, f"{stem}-texture{len(files) + 1}.png")
    files[name] = stream.getvalue()
    return name
