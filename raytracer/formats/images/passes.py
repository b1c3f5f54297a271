"""Visualizes the normal, depth and object passes as colours."""

import numpy as np

from raytracer.formats.images.encoding import LinearImage

_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))  # steps of it keep neighbouring hues far apart


def viewable(image: LinearImage, layer: str) -> LinearImage:
    """Map a data pass to colours. A pixel whose ray hit nothing is 0, and stays black."""
    if layer not in ("normal", "depth", "object"):
        return image
    data = image.pixels
    hit = data.any(axis=2, keepdims=True)
    if layer == "normal":
        shades = (data + 1) / 2
    elif layer == "depth":  # by 1/z, so that an infinite floor does not flatten all the rest
        nearness = 1 / np.where(hit, np.maximum(data, 1e-30), np.inf)
        least, most = np.min(nearness, where=hit, initial=np.inf), nearness.max()
        shades = (
            0.1 + 0.9 * (nearness - least) / (most - least) if most > least else np.ones_like(data)
        )
    else:
        shades = 0.55 + 0.4 * np.cos(data * _GOLDEN_ANGLE + np.arange(3) * 2 * np.pi / 3)
    pixels = np.where(hit, shades, 0).astype(np.float32)
    return LinearImage(pixels, "linear", image.alpha, bit_depth=image.bit_depth)
