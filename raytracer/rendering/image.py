"""A rendered image."""

from __future__ import annotations

import io
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from raytracer.core.color import as_encoding, decode
from raytracer.formats.images.encoding import LinearImage, to_pillow
from raytracer.formats.images.passes import viewable
from raytracer.formats.images.writers import FLOAT_SUFFIXES, save, write_png

if TYPE_CHECKING:
    import PIL.Image

_DATA_PASSES = ("normal", "depth", "object")


@dataclass(frozen=True, eq=False, repr=False)
class Image(LinearImage):
    """`pixels` is the light, I: float32, height × width × 3, unclamped, with row 0 at the top.

    `stats` holds the ray counts and the times that `--stats` writes.
    Where `layer` is a pass of data, `pixels` holds that data, and 8-bit files show it in colours.
    An array of integers is taken for a file's values, as `diff` takes it, and is decoded to light.
    """

    stats: dict[str, Any] = field(default_factory=dict)
    layer: str = "image"

    def __post_init__(self) -> None:
        if not hasattr(self.pixels, "dtype"):
            raise TypeError("an Image takes a NumPy array; pass numpy.asarray(pixels)")
        object.__setattr__(self, "encoding", as_encoding(self.encoding))
        pixels, alpha = self.pixels, self.alpha
        if alpha is not None and _holds_integers(alpha):
            alpha = _fractions(alpha)
        if _holds_integers(pixels) and self.layer not in _DATA_PASSES:
            values = np.atleast_3d(_fractions(pixels))
            if values.ndim != 3 or values.shape[2] not in (1, 3, 4):
                raise ValueError(f"expected height × width × 1, 3 or 4 values, not {pixels.shape}")
            if values.shape[2] == 4 and alpha is None:
                alpha = values[..., 3]
            light = decode(values[..., :3], self.encoding) * np.ones(3)
            pixels = (light if alpha is None else light * alpha[..., None]).astype(np.float32)
        object.__setattr__(self, "pixels", pixels)
        object.__setattr__(self, "alpha", alpha)

    @property
    def width(self) -> int:
        return int(self.pixels.shape[1])

    @property
    def height(self) -> int:
        return int(self.pixels.shape[0])

    def _visible(self) -> LinearImage:
        return viewable(self, self.layer)

    def to_numpy(self) -> NDArray[np.float32]:
        """Return a copy of the light. For bytes, use `numpy.asarray(image.to_pillow())`."""
        return self.pixels.copy()

    def to_pillow(self) -> PIL.Image.Image:
        """Return the image with eight bits a channel, as a PNG would hold it."""
        return to_pillow(self._visible().stored())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write .png, .jpg, .webp, .ppm, .npy or .exr. A failure leaves an old file whole."""
        path = Path(path)
        save(self if path.suffix.lower() in FLOAT_SUFFIXES else self._visible(), path)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.pixels, dtype, copy=copy)

    def _repr_png_(self) -> bytes:
        write_png(self._visible(), stream := io.BytesIO())
        return stream.getvalue()

    def __repr__(self) -> str:
        return f"<Image {self.width}x{self.height}, {self.encoding}>"


def _holds_integers(values: NDArray[Any]) -> bool:
    return values.dtype.kind in "iu"


def _fractions(values: NDArray[Any]) -> NDArray[np.float32]:
    """Scale a file's integers to run from 0 to 1."""
    white = 65_535 if values.dtype.type is np.uint16 else 255
    if values.min(initial=0) < 0 or values.max(initial=0) > white:
        raise ValueError("integers run from 0 to 255, or to 65,535 in uint16; give light as floats")
    return np.asarray(values / white, np.float32)
