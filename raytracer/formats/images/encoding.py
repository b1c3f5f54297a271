"""Quantizes linear radiance to the integers that an image file stores."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from raytracer.core.color import (
    LIFT,
    Encoding,
    Floats,
    Rounding,
    ToneMap,
    encode,
    to_bytes,
    tone_mapped,
)

if TYPE_CHECKING:
    import PIL.Image

ENCODING_KEYWORD = "Encoding"  # of a PNG's text, which tells our readers but no viewer
SRGB_GAMMA = 2.2  # what a PNG's gamma tag holds for sRGB
_BAND_PIXELS = 2**14  # pixels converted at a time, few enough to stay in the CPU's cache


@dataclass(frozen=True, eq=False, repr=False)
class LinearImage:
    """Linear radiance, with the settings that encode it for display."""

    pixels: NDArray[np.float32]  # premultiplied by `alpha`, if there is one
    encoding: Encoding = "srgb"
    alpha: NDArray[np.float32] | None = None
    exposure: float = 0
    tone_map: ToneMap = "none"
    bit_depth: int = 8
    rounding: Rounding = field(default="nearest", kw_only=True)
    gamma_tag: bool = field(default=True, kw_only=True)

    def _visible(self) -> LinearImage:
        """The image to display. A subclass turns a data pass into colours here."""
        return self

    def stored(self, bit_depth: int = 8, *, with_alpha: bool = True) -> NDArray[Any]:
        """The integers that a file stores. Without alpha, the image is composited over black."""
        height, width, _ = self.pixels.shape
        alpha = self.alpha if with_alpha else None
        result = np.empty((height, width, 3 if alpha is None else 4), f"u{bit_depth // 8}")
        step = max(_BAND_PIXELS // width, 1)
        for rows in (slice(top, top + step) for top in range(0, height, step)):
            light: Floats = self.pixels[rows]
            with np.errstate(all="ignore"):
                if alpha is not None:
                    light = light / np.where(alpha[rows] > 0, alpha[rows], 1)[..., None]
                    result[rows, :, 3] = _quantize(alpha[rows], "linear", bit_depth, "nearest")
                light = tone_mapped(light, self.exposure, self.tone_map)
            result[rows, :, :3] = _quantize(light, self.encoding, bit_depth, self.rounding)
        return result


def _quantize(
    light: Floats, encoding: Encoding, bit_depth: int, rounding: Rounding
) -> NDArray[Any]:
    if bit_depth == 8:
        return to_bytes(light, encoding, rounding)
    return np.floor(encode(np.nan_to_num(light).clip(0, 1), encoding) * 65535 + LIFT[rounding])


def to_pillow(values: NDArray[np.uint8]) -> PIL.Image.Image:
    import PIL.Image

    return PIL.Image.fromarray(values)
