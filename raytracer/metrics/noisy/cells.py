"""Sums over cells of pixels, and over windows of cells."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytracer.metrics.light import Plane

Shape = tuple[int, int]  # height and width


def cell_sums(values: NDArray[Any], cell: Shape) -> Plane:
    """Sum `values` in cells. The last cell of a row or a column may be partly empty."""
    height, width = cell
    rows = values[::height].astype(np.float32)
    for offset in range(1, min(height, len(values))):
        part = values[offset::height]
        rows[: len(part)] += part
    if width == 1:
        return rows
    cells = rows[:, ::width].copy()
    for offset in range(1, width):
        part = rows[:, offset::width]
        cells[:, : part.shape[1]] += part
    return cells


def cell_counts(shape: Shape, cell: Shape) -> Plane:
    """The number of pixels in each cell of an image."""
    sides = (np.minimum(n - np.arange(0, n, c), c) for n, c in zip(shape, cell, strict=True))
    return np.outer(*sides).astype(np.float32)


def enlarged(cells: NDArray[Any], cell: Shape, shape: Shape) -> NDArray[Any]:
    """Give each pixel of an image its cell's value."""
    return cells.repeat(cell[1], 1)[:, : shape[1]].repeat(cell[0], 0)[: shape[0]]


def window_sums(cells: Plane, window: Shape) -> Plane:
    """Sum the cells under a window, one or two cells long on each side, at each of its places."""
    if window[0] == 2 and cells.shape[0] > 1:
        cells = cells[:-1] + cells[1:]
    if window[1] == 2 and cells.shape[1] > 1:
        cells = cells[:, :-1] + cells[:, 1:]
    return cells


def covered(windows: NDArray[np.bool_], shape: Shape) -> NDArray[np.bool_]:
    """The cells that lie under the chosen `windows` of `window_sums`."""
    cells, (height, width) = np.zeros(shape, bool), windows.shape
    for top in range(shape[0] - height + 1):
        for left in range(shape[1] - width + 1):
            cells[top : top + height, left : left + width] |= windows
    return cells


def mean_around(cells: Plane) -> Plane:
    """The mean of the 3 × 3 cells around each."""
    padded = np.pad(cells, 1, "edge")
    rows = padded[:-2] + padded[1:-1] + padded[2:]
    return np.asarray((rows[:, :-2] + rows[:, 1:-1] + rows[:, 2:]) / 9)


def median_around(cells: Plane) -> Plane:
    """The median of the medians of the three rows of three cells around each."""
    for _ in range(2):
        padded = np.pad(cells, ((1, 1), (0, 0)), "reflect")
        a, b, c = padded[:-2], padded[1:-1], padded[2:]
        cells = np.maximum(np.minimum(a, b), np.minimum(np.maximum(a, b), c)).T
    return np.ascontiguousarray(cells)
