"""Shows where each named mistake acts: in its own colour, over the right picture in grey."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from raytracer.tools.diagnose.evidence import PixelMask, spread

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
_COLORS = {
    "orange": (230, 159, 0),
    "blue": (86, 180, 233),
    "green": (0, 158, 115),
    "pink": (204, 121, 167),
    "yellow": (240, 228, 66),
    "red": (213, 94, 0),
}
_THUMBNAIL = 256  # pixels across; regions are widened, so that a thin one shows at this size
_BACKDROP = 0.35  # the brightness of the grey picture


def color_of(index: int) -> tuple[str, tuple[int, int, int]]:
    """The name and the bytes of a cause's colour, by its place in the list."""
    return list(_COLORS.items())[index % len(_COLORS)]


def region_map(right: NDArray[np.uint8], regions: Sequence[PixelMask]) -> NDArray[np.uint8]:
    """Where several mistakes act, their colours take turns in diagonal stripes."""
    height, width, _ = right.shape
    scale = max(height, width) // _THUMBNAIL
    masks = [spread(mask, scale // 2) if scale > 1 else mask for mask in regions]
    y, x = np.ogrid[:height, :width]
    turn = (x + y) // (8 * max(scale, 1)) % np.maximum(np.sum(masks, axis=0), 1)
    picture = (right.mean(axis=2, keepdims=True) * _BACKDROP).astype(np.uint8).repeat(3, axis=2)
    for index, mask in enumerate(masks):
        picture[mask & (turn == 0)] = color_of(index)[1]
        turn -= mask
    return np.asarray(picture)
