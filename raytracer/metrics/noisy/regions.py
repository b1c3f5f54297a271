"""Says in words, and as a map, where two images differ and by how much."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from raytracer.core.color import Encoding
from raytracer.formats.images.displayed import DisplayValues
from raytracer.metrics.light import Plane, level_gap, light_of
from raytracer.metrics.noisy.cells import cell_sums, enlarged, mean_around, median_around
from raytracer.metrics.noisy.findings import LARGE

_PLACES = (
    ("the top left", "the top", "the top right"),
    ("the left side", "the middle", "the right side"),
    ("the bottom left", "the bottom", "the bottom right"),
)
_COLOURS = ("red", "green", "blue")
_CELL = (4, 4)
_WIDE, _LEAST_CORE = 0.2, 0.02  # of the image
_MOST_REGIONS, _SAMPLE, _GROUP = 3, 20_000, 32


class Region(NamedTuple):
    place: str
    around: tuple[int, int]  # x and y
    pixels: int
    ratios: tuple[float, ...]  # actual over expected: the light in red, green and blue, and alpha

    @property
    def where(self) -> str:
        return f"{self.place}, around {self.around}"

    @property
    def _sizes(self) -> list[float]:
        """The logarithms of the ratios, in which halving is as large as doubling."""
        return [math.log(min(max(ratio, 1e-3), 1e3)) for ratio in self.ratios]

    @property
    def strongest(self) -> float:
        return max(self._sizes[:3], key=abs)

    def __str__(self) -> str:
        sizes, top = self._sizes, self.strongest
        if sizes[3] and abs(sizes[3]) > abs(top) / 2:
            return f"{self.where}, is more {'opaque' if sizes[3] > 0 else 'transparent'}"
        if not top:
            return f"{self.where}, has changed"
        most = [channel for channel in range(3) if sizes[channel] / top > 0.4]
        colours = f" in {' and '.join(_COLOURS[c] for c in most)}" if len(most) < 3 else ""
        ratio = float(np.median([self.ratios[channel] for channel in most]))
        return f"{self.where}, is {_change(ratio)}{colours}"


def percent(fraction: float) -> str:
    return f"{100 * fraction:.{1 if fraction < 0.03 else 0}f}%"


def _change(ratio: float) -> str:
    if ratio > 1000:
        return "no longer black"
    if ratio >= 2:
        return f"{ratio:.{1 if ratio < 10 else 0}f} times as bright"
    return f"{percent(abs(ratio - 1))} {'brighter' if ratio > 1 else 'darker'}"


def largest_regions(
    expected: DisplayValues, actual: DisplayValues, signs: NDArray[np.int8], encoding: Encoding
) -> list[Region]:
    """The largest connected parts of one sign, without those that are small beside the first."""
    from scipy import ndimage

    parts = []
    for sign in (1, -1):
        if not (chosen := signs == sign).any():
            continue
        counts = cell_sums(chosen, _CELL)
        labels = ndimage.label(mean_around(counts) > 0)[0] * (counts > 0)  # bridges small gaps
        sizes = np.bincount(labels.ravel(), counts.ravel())
        parts += [(sizes[n], sign, labels == n) for n in sizes.argsort()[-_MOST_REGIONS:] if n]
    parts.sort(key=lambda part: -part[0])
    masks = [
        enlarged(cells, _CELL, signs.shape) & (signs == sign)
        for size, sign, cells in parts[:_MOST_REGIONS]
        if size > parts[0][0] / 5
    ]
    regions = [_region(expected, actual, mask, encoding) for mask in masks]
    if regions and regions[0].pixels > _WIDE * signs.size:
        # A wall that is darker tints the whole room. The wall is the news, so it comes first.
        core = _core(expected, actual, masks[0])
        if _LEAST_CORE * signs.size < np.count_nonzero(core) < regions[0].pixels / 2:
            inner, rest = (_region(expected, actual, m, encoding) for m in (core, masks[0] & ~core))
            if inner.strongest / (rest.strongest or 1e-9) > 2:
                regions[:1] = inner, rest
    return regions


def _core(
    expected: DisplayValues, actual: DisplayValues, mask: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    """The connected part of `mask` that has changed most."""
    from scipy import ndimage

    step = max(mask.shape) // 256 + 1
    a, b = (np.nan_to_num(x[::step, ::step, :3], posinf=0, neginf=0) for x in (expected, actual))
    before, after = (cell_sums(x.sum(axis=2, dtype=np.float32), (8, 8)) for x in (a, b))
    inside = cell_sums(mask[::step, ::step], (8, 8)) > 0
    change = np.abs(median_around((after - before) / (np.abs(after) + np.abs(before) + 1))) * inside
    labels = ndimage.label(change > 0.6 * np.percentile(change, 97))[0]
    core = labels == np.bincount(labels[labels > 0], minlength=2).argmax()
    return np.asarray(mask & enlarged(core, (8 * step, 8 * step), mask.shape))


def _region(
    expected: DisplayValues, actual: DisplayValues, mask: NDArray[np.bool_], encoding: Encoding
) -> Region:
    (height, width), pixels = mask.shape, int(np.count_nonzero(mask))
    step = pixels // _SAMPLE + 1
    while math.gcd(step, width) > 1:  # or the sample would keep to a few columns
        step += 1
    y, x = np.divmod(np.flatnonzero(mask.ravel()[::step]) * step, width)
    before, after = expected[y, x][None], actual[y, x][None]
    middle = np.hypot(x - x.mean(), y - y.mean()).argmin()
    place = _PLACES[int(3 * (y.mean() + 0.5) / height)][int(3 * (x.mean() + 0.5) / width)]
    if np.ptp(x) > 0.75 * width and np.ptp(y) > 0.75 * height and pixels > _WIDE * mask.size:
        place = f"{'most' if pixels > mask.size / 2 else 'much'} of the image"
    ratios = tuple(
        _ratio(light_of(before, channel, encoding), light_of(after, channel, encoding))
        for channel in range(4)
    )
    return Region(place, (int(x[middle]), int(y[middle])), pixels, ratios)


def _ratio(before: Plane, after: Plane) -> float:
    """The median over groups of pixels, which a firefly or a lamp does not sway."""
    a, b = (cell_sums(light, (1, _GROUP)).astype(float) for light in (before, after))
    return float(np.median((b.clip(0) + 1e-20) / (a.clip(0) + 1e-20)))


def error_map(expected: DisplayValues, actual: DisplayValues, signs: NDArray[np.int8]) -> Plane:
    """At each significant pixel, the worst channel's mean error in those near it, of 255."""
    if not signs.any():
        return np.zeros(signs.shape, np.float32)
    step = 2 if signs.size > LARGE else 1  # every other row is enough
    a, b, some, cell = expected[::step], actual[::step], signs[::step], (_CELL[0] // step, _CELL[1])
    gaps = (level_gap(a, b, channel) for channel in range(max(a.shape[2], b.shape[2])))
    totals = [np.abs(mean_around(cell_sums(gap * some, cell))) for gap in gaps]
    errors = np.max(totals, axis=0) / mean_around(cell_sums(some != 0, cell)).clip(1e-3)
    least = np.float32(0.01)  # a significant pixel never has an error of 0
    return np.asarray(enlarged(errors.clip(least), _CELL, signs.shape) * (signs != 0))
