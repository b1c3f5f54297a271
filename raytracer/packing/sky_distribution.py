"""The probability with which a sky light chooses each texel of its image.

It follows the brightness above the sky's mean. Directions that are drawn from the surface find the
even rest of the light with less noise (Karlík et al. 2019).
"""

import math
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from raytracer.core.color import Encoding
from raytracer.geometry.affine import Array
from raytracer.packing.patterns import decoding_table, pack_image
from raytracer.scene.patterns import Texels

_MOST_ROWS = 1024  # a larger image is sampled in blocks of texels
_EVEN = 1e-3  # a sky with less of its light above the mean has no brighter parts
_BUILT: WeakKeyDictionary[Texels, dict[Encoding, dict[str, Any]]] = WeakKeyDictionary()


def sky_distribution(texels: Texels, encoding: Encoding) -> dict[str, Any]:
    """Return the `shares`, `rows` and `columns` of a `Sky`, or nothing if the sky is even."""
    built = _BUILT.setdefault(texels, {})
    if encoding not in built:
        built[encoding] = _distribution(brightness_of(texels, encoding))
    return built[encoding]


def _distribution(brightness: Array) -> dict[str, Any]:
    height = len(brightness)
    solid_angles = np.array([[math.sin(math.pi * (row + 0.5) / height)] for row in range(height)])
    mean = (brightness * solid_angles).mean() / solid_angles.mean()
    weights = np.maximum(brightness - mean, 0) * solid_angles
    if not weights.mean() > _EVEN * mean:
        return {}
    shares = (weights / weights.mean()).astype(np.float32)
    return {
        "shares": pack_image(Texels(shares[..., None]), "linear", "rgb", ("repeat", "clamp")),
        "rows": accumulated(shares.sum(axis=1, dtype=float)),
        "columns": accumulated(shares).reshape(-1),
    }


def accumulated(weights: Any) -> Array:
    """Return running sums along the last axis, which rise from 0 to 1: a table for `pick`."""
    sums = np.zeros((*weights.shape[:-1], weights.shape[-1] + 1))
    np.cumsum(weights, axis=-1, dtype=float, out=sums[..., 1:])
    sums /= np.where(sums[..., -1:] > 0, sums[..., -1:], 1)
    return sums


def brightness_of(texels: Texels, encoding: Encoding, most_rows: int = _MOST_ROWS) -> Array:
    """Return the mean light of each block of texels, summed over the channels."""
    values = texels.values[..., : 3 if texels.values.shape[2] > 2 else 1]
    rows, columns = (
        np.arange(min(size, most) + 1) * size // min(size, most)
        for size, most in zip(values.shape, (most_rows, 2 * most_rows), strict=False)
    )
    sums = np.empty((len(rows) - 1, len(columns) - 1))
    for row, band in enumerate(np.split(values, rows[1:-1])):
        if band.dtype.kind == "u":
            band = decoding_table(256**band.itemsize, encoding)[band]
        along_row = np.add.reduceat(
            band.sum(axis=0, dtype=float).ravel(), columns[:-1] * band.shape[2]
        )
        sums[row] = along_row / len(band)
    return np.asarray(sums / np.diff(columns))
