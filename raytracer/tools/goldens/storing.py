"""Encodes a picture in the format of its golden."""

import io
import tempfile
from pathlib import Path

import numpy as np

from raytracer.core.color import Encoding, decode
from raytracer.errors import SceneError
from raytracer.formats.images.contents import FULL, Contents
from raytracer.formats.images.displayed import load, shown_pair
from raytracer.formats.images.encoding import LinearImage, to_pillow
from raytracer.formats.images.writers import WRITERS
from raytracer.metrics.difference import Tolerance, difference
from raytracer.rendering.image import Image
from raytracer.tools.goldens.picture import Picture
from raytracer.tools.goldens.record import Record, recorded_png

_PILLOW_FORMATS = {".bmp": "BMP", ".tga": "TGA", ".tif": "TIFF", ".tiff": "TIFF", ".gif": "GIF"}


def golden_bytes(
    picture: Picture,
    suffix: str,
    old: Contents | None,
    tolerance: Tolerance,
    encoding: Encoding | None,
    record: Record | None,
) -> bytes | None:
    """The file that replaces the golden `old`, or None if its format cannot hold the picture."""
    origin, contents, suffix = picture.origin, picture.contents, suffix.lower()
    if isinstance(origin, Image) and suffix == ".png":
        return recorded_png(origin, record)
    if isinstance(origin, Path) and origin.suffix.lower() == suffix:
        return origin.read_bytes()
    curve = encoding or (old and old.encoding) or contents.encoding or "srgb"
    if (data := _encoded(_as_light(contents, curve), suffix)) is None:
        return None
    # A conversion can lose alpha, precision or light above white, so it must pass the test itself.
    with tempfile.TemporaryDirectory() as folder:
        (trial := Path(folder, f"golden{suffix}")).write_bytes(data)
        new = load(trial)
    if old and old.is_light and contents.is_light and not new.is_light:
        return None
    strict = tolerance.but(None, None, noisy=False)
    stored, given, coding = shown_pair(new, contents, encoding)
    return None if difference(stored, given, strict, coding).differs else data


def _as_light(contents: Contents, encoding: Encoding) -> LinearImage:
    values = contents.values if contents.is_light else contents.values / FULL
    light, alpha = values[..., :3], values[..., 3] if values.shape[2] == 4 else None
    if not contents.is_light:
        light = decode(light, encoding) * (1 if alpha is None else alpha[..., None])
    is_bytes = not contents.is_light and not (contents.values % 1).any()
    return LinearImage(
        light.astype(np.float32),
        encoding,
        None if alpha is None else alpha.astype(np.float32),
        bit_depth=8 if is_bytes else 16,
    )


def _encoded(image: LinearImage, suffix: str) -> bytes | None:
    stream, (height, width, _) = io.BytesIO(), image.pixels.shape
    try:
        if suffix == ".npy" and image.alpha is not None:
            np.save(stream, np.dstack([image.pixels, image.alpha]))
        elif suffix == ".pfm":  # its rows run upwards, and a negative scale means little-endian
            stream.write(b"PF\n%d %d\n-1.0\n" % (width, height))
            stream.write(image.pixels[::-1].astype("<f4").tobytes())
        elif suffix in WRITERS:
            WRITERS[suffix](image, stream)
        elif suffix in _PILLOW_FORMATS:
            to_pillow(image.stored()).save(stream, _PILLOW_FORMATS[suffix])
        else:
            return None
    except SceneError:
        raise
    except (OSError, ValueError):  # the format has a limit on the size
        return None
    return stream.getvalue()
