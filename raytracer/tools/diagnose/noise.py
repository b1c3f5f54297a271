"""How far a right picture may stray, because of compression or random samples."""

import io
import os

import numpy as np
import PIL.Image

from raytracer.core.color import Floats
from raytracer.metrics.difference import worst
from raytracer.tools.diagnose.evidence import contrast

_CALM = 12  # levels of contrast
_NEARLY_ALL = 99.7
_LUMA, _BLOCK = np.array([0.299, 0.587, 0.114]), 8  # JPEG's
_BLOCK_ERROR = 1  # level


def compression_of(source: object) -> dict[str, object] | None:
    """How to save a picture so as to lose as much as this one has, or None if it lost nothing."""
    from PIL.JpegImagePlugin import get_sampling

    if isinstance(source, str | os.PathLike):
        with open(source, "rb") as stream:  # noqa: PTH123
            start = stream.read(4096)
        if start[8:12] == b"WEBP" and b"VP8 " in start:
            return {"quality": 60}
        if start.startswith(b"\xff\xd8"):
            with PIL.Image.open(source) as picture:
                return compression_of(picture)
    if tables := getattr(source, "quantization", None):
        return {"qtables": tables, "subsampling": get_sampling(source)}  # type: ignore[arg-type]
    return None


def compression_noise(theirs: Floats, right: Floats, settings: dict[str, object]) -> Floats:
    """It grows with the contrast nearby, at the rate that compressing the right picture shows."""
    PIL.Image.fromarray(right.round().astype(np.uint8)).save(
        stream := io.BytesIO(), "JPEG", **settings
    )
    with PIL.Image.open(stream) as picture:
        spoilt = np.asarray(picture, np.float32)
    errors, busy = worst(np.abs(spoilt - right)), _busyness(spoilt)
    calm = busy < _CALM
    floor = max(float(np.percentile(errors[calm], _NEARLY_ALL)) if calm.any() else 0, 2)
    rate = (
        np.percentile((errors - floor)[~calm] / busy[~calm], _NEARLY_ALL) if not calm.all() else 0
    )
    return np.asarray(floor + max(float(rate), 0) * _busyness(theirs))


def drift(theirs: Floats, ours: Floats) -> float:
    """The mean error in the brightness of whole blocks, which compression keeps nearly exact."""
    gaps = PIL.Image.fromarray(((theirs - ours) @ _LUMA).astype(np.float32)).reduce(_BLOCK)
    return float(np.maximum(np.abs(np.asarray(gaps)) - _BLOCK_ERROR, 0).mean())


def sampling_noise(theirs: Floats, right: Floats) -> Floats:
    """Two renders with other random numbers differ by about the grain of each."""
    return np.asarray(2 + 0.7 * np.maximum(contrast(theirs, 2), contrast(right, 2)))


def _busyness(levels: Floats) -> Floats:
    """An edge rings through the rest of its block."""
    return np.asarray(np.maximum(contrast(levels, 2), 0.4 * contrast(levels, 10)))
