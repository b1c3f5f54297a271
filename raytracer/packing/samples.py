"""The positions of a pixel's samples."""

import functools
import math

import numpy as np

from raytracer.geometry.affine import Array
from raytracer.geometry.rays import BUNDLE
from raytracer.jit.packing import Packed
from raytracer.tracing.tiles import CameraSamples

_ROTATED_GRID = (1, 3, 0, 2)


@functools.lru_cache(maxsize=8)
def pack_samples(count: int, only: int | None, by_pixel: bool) -> Packed:
    """Pack a block's samples in bundles: pixel by pixel, or with one of each pixel in a bundle.

    only: the number of the one sample to take, in place of all.
    """
    chosen = np.arange(count) if only is None else np.array([only])
    bundles = Packed(CameraSamples, len(chosen))
    each, grids = (
        bundles["each"],
        np.meshgrid(range(BUNDLE), chosen, indexing="ij" if by_pixel else "xy"),
    )
    each["pixel"], each["number"] = _, numbers = [grid.reshape(-1, BUNDLE) for grid in grids]
    bundles.set(lanes_are_pixels=not by_pixel or len(chosen) == 1)
    for name, values in zip(("x", "y", "lens_u", "lens_v"), sample_pattern(count).T, strict=True):
        each[name] = values[numbers]
    return bundles


@functools.cache
def sample_pattern(count: int) -> Array:
    """Return rows of (x, y) in the pixel and (x, y) on the lens, each from 0 to 1.

    No two samples share a row or a column, so a nearly level edge gets `count` shades.
    """
    index = np.arange(count)
    rows = np.array(_ROTATED_GRID) if count == 4 else index * _best_stride(count) % count
    lens = [index * step % 1 for step in (0.7548776662466927, 0.5698402909980532)]
    return np.column_stack([(index + 0.5) / count, (rows + 0.5) / count, *lens])


def _best_stride(count: int) -> int:
    """Return the stride of the lattice whose nearest two points are farthest apart."""
    index = np.arange(1, count)

    def spacing(stride: int) -> int:
        offsets = np.array([index, index * stride % count])
        return int((np.minimum(offsets, count - offsets) ** 2).sum(axis=0).min())

    return max((s for s in range(1, count) if math.gcd(s, count) == 1), key=spacing, default=1)
