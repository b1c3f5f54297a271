"""A rendered image."""

from __future__ import annotations

import io
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from raytracer.formats.images.encoding import LinearImage, to_pillow
from raytracer.formats.images.passes import viewable
from raytracer.formats.images.writers import FLOAT_SUFFIXES, save, write_png

if TYPE_CHECKING:
    import PIL.Image


@dataclass(frozen=True, eq=False, repr=False)
class Image(LinearImage):
    """`pixels` is the light, I: float32, height × width × 3, unclamped, with row 0 at the top.

    `stats` holds the ray counts and the times that `--stats` writes.
    Where `layer` is a pass of data, `pixels` holds that data, and 8-bit files show it in colours.
    """

    stats: dict[str, Any] = field(default_factory=dict)
    layer: str = "image"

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
