"""How far a right image may stray, because of compression or random samples."""

import io
import os

import numpy as np
import PIL.Image

from raytracer.core.color import Floats
from raytracer.metrics.difference import worst
from raytracer.tools.diagnose.evidence import Match, contrast

_SMOOTH = 12  # levels of contrast
_NEARLY_ALL = 99.7
_LUMA, _BLOCK = np.array([0.299, 0.587, 0.114]), 8  # JPEG's
_BLOCK_ERROR = 1  # level
_LEAST_DRIFT, _OF_THE_DRIFT = 0.02, 0.06  # levels, and a fraction of the right image's


def compression_of(source: object) -> dict[str, object] | None:
    """How to save an image so as to lose as much as this one has, or None if it lost nothing."""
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
    """Each pixel's tolerance for compression, measured by compressing the right image."""
    PIL.Image.fromarray(right.round().astype(np.uint8)).save(
        stream := io.BytesIO(), "JPEG", **settings
    )
    with PIL.Image.open(stream) as picture:
        compressed = np.asarray(picture, np.float32)
    errors, local_contrast = worst(np.abs(compressed - right)), _local_contrast(compressed)
    smooth = local_contrast < _SMOOTH
    floor = max(float(np.percentile(errors[smooth], _NEARLY_ALL)) if smooth.any() else 0, 2)
    rate = (
        np.percentile((errors - floor)[~smooth] / local_contrast[~smooth], _NEARLY_ALL)
        if not smooth.all()
        else 0
    )
    return np.asarray(floor + max(float(rate), 0) * _local_contrast(theirs))


def drifts(match: Match, right: Match) -> bool:
    """Whether block brightness is still off, which compression's wide tolerance would hide."""
    left, whole = (_drift(each.evidence.theirs, each.ours) for each in (match, right))
    return not match.speckled and left > max(_LEAST_DRIFT, _OF_THE_DRIFT * whole)


def _drift(theirs: Floats, ours: Floats) -> float:
    """The mean error in the brightness of whole blocks, which compression keeps nearly exact."""
    gaps = PIL.Image.fromarray(((theirs - ours) @ _LUMA).astype(np.float32)).reduce(_BLOCK)
    return float(np.maximum(np.abs(np.asarray(gaps)) - _BLOCK_ERROR, 0).mean())


def sampling_noise(theirs: Floats, right: Floats) -> Floats:
    """The search's tolerance for grain. The verdict has the sharper test of `diff --noisy`."""
    return np.asarray(2 + 0.7 * np.maximum(contrast(theirs, 2), contrast(right, 2)))


def _local_contrast(levels: Floats) -> Floats:
    """The contrast near each pixel, and farther too, since an edge rings through its block."""
    return np.asarray(np.maximum(contrast(levels, 2), 0.4 * contrast(levels, 10)))
