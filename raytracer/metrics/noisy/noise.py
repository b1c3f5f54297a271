"""What the difference of two images tells of their noise."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from raytracer.metrics.light import Plane
from raytracer.metrics.noisy.cells import Shape, cell_counts, cell_sums, median_around

CELL = (8, 8)  # the noise is taken to be even within a cell
_TILE, _MOST_TILES = 16, 200  # the figures of the whole image come from a sample of tiles
_REACH = 4  # a film filter leaves pixels this far apart independent
_SPECK, _FEWEST_SPECKS = 16, 4  # the most pixels in a speck; the fewest specks of each sign
_FEWEST_CELLS = 6  # changes in fewer cells are a patch, and not noise
_SPOT, _SPOT_SHARE = 32, 0.1  # so are changes within such a square, and such a share of the image


class Noise(NamedTuple):
    correlations: tuple[float, ...]  # of two pixels that are 1, 2, ... apart
    imbalance: float  # 1 if the noise is all in the actual image, -1 if in the expected one

    def inflation(self, block: Shape, power: int = 1) -> float:
        """By how much correlation multiplies the variance of a block's sum of powers."""
        height, width = (
            1 + 2 * sum(max(1 - lag / side, 0) * r**power for lag, r in self._lags())
            for side in block
        )
        return height * width

    def _lags(self) -> list[tuple[int, float]]:
        return list(enumerate(self.correlations, 1))


def deviation(gap: Plane) -> Plane:
    """The noise's standard deviation in each cell. Smooth changes and fireflies hardly raise it."""
    if gap.shape[0] > gap.shape[1]:
        return deviation(gap.T).T
    steps = np.abs(gap - np.roll(gap, 2, axis=1))
    # For normal noise, the mean step between two independent pixels is 1.13 deviations.
    own = cell_sums(steps, CELL) / (1.13 * cell_counts(gap.shape, CELL))
    return np.asarray(np.maximum(median_around(own), own / 4))


def measure_noise(expected: Plane, actual: Plane, gap: Plane) -> Noise:
    """Measure the noise in tiles where `gap`, the difference of the two planes, is not 0."""
    height, width = (min(side, _TILE) for side in gap.shape)
    rows, columns = np.nonzero(cell_sums(gap != 0, (height, width)))
    step = len(rows) // _MOST_TILES + 1
    tops = np.minimum(rows[::step] * height, gap.shape[0] - height)
    lefts = np.minimum(columns[::step] * width, gap.shape[1] - width)
    a, b = (
        np.lib.stride_tricks.sliding_window_view(plane, (height, width))[tops, lefts].astype(float)
        for plane in (expected, actual)
    )
    return Noise(_correlations(b - a), _imbalance(a, b))


def _steps(tiles: NDArray[np.float64], lag: int) -> NDArray[np.float64]:
    """For each tile, the differences of all pixels that are `lag` apart, down or across."""
    both = tiles[:, lag:] - tiles[:, :-lag], tiles[:, :, lag:] - tiles[:, :, :-lag]
    return np.hstack([steps.reshape(len(tiles), -1) for steps in both])


def _correlations(gaps: NDArray[np.float64]) -> tuple[float, ...]:
    """From the variogram, which a smooth change leaves alone. Each tile has the same weight."""
    lags = range(1, min(_REACH + 1, max(gaps.shape[1:])))
    variogram = np.array([np.square(_steps(gaps, lag)).mean(axis=1) for lag in lags])
    totals = variogram.sum(axis=0)
    pooled = (variogram / np.where(totals > 0, totals, 1)).sum(axis=1)
    return tuple((1 - pooled[:-1] / pooled[-1]).clip(0).tolist()) if pooled[-1] else ()


def _imbalance(a: NDArray[np.float64], b: NDArray[np.float64]) -> float:
    """The difference of the two variances over their sum. What both images show cancels."""
    before, after = _steps(a, 1), _steps(b, 1)
    size = before**2 + after**2
    # A step at an edge or a firefly weighs no more than a few ordinary steps.
    size += np.square(np.abs(after - before).mean(axis=1, keepdims=True)) * 4 + 1e-30
    noise = (np.square(after - before) / size).sum()
    return float(np.clip(((after**2 - before**2) / size).sum() / noise, -1, 1)) if noise else 0


def looks_like_noise(signs: NDArray[np.int8]) -> bool:
    """Whether the changes, given as 1, -1 and 0, mix both signs as finely as noise does."""
    if np.count_nonzero(signs) > signs.size / 2:
        return True
    sides = [
        np.ptp(at) + 1 if (at := np.flatnonzero(signs.any(axis))).size else 0 for axis in (0, 1)
    ]
    if max(sides) <= _SPOT and sides[0] * sides[1] < _SPOT_SHARE * signs.size:
        return False
    up, down = cell_sums(signs > 0, CELL), cell_sums(signs < 0, CELL)
    fewest = min(_FEWEST_CELLS, up.size / 2)
    if np.count_nonzero(np.minimum(up, down) > cell_counts(signs.shape, CELL) / 5) >= fewest:
        return True
    if np.count_nonzero(up + down) < fewest:
        return False
    # Noise that is faint, or only on edges, makes separate specks.
    from scipy import ndimage

    for sign in (1, -1):
        labels = ndimage.label(signs == sign, np.ones((3, 3)))[0]
        sizes = np.bincount(labels[labels > 0])[1:]
        specks = sizes[sizes <= _SPECK]
        if len(specks) < _FEWEST_SPECKS or specks.sum() < sizes.sum() / 4:
            return False
    return True
