"""Finds the pixels at which two images differ by more than their noise."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from raytracer.core.color import decode, encode
from raytracer.formats.images.contents import FULL
from raytracer.formats.images.displayed import Coding, DisplayValues
from raytracer.metrics.light import Plane, level_gap
from raytracer.metrics.noisy.blocks import Ladder, Sums, least_seen, significant
from raytracer.metrics.noisy.cells import Shape, cell_counts, cell_sums, enlarged, mean_around
from raytracer.metrics.noisy.noise import CELL, Noise, deviation, looks_like_noise, measure_noise
from raytracer.metrics.noisy.planes import Planes, Signs, read_planes, signs_of

PATCH = 16  # the side of the patch for which a pass says what it could have seen
FEWEST_PIXELS = 16  # a smaller image cannot show its noise
LARGE = 10**6  # an image with more pixels is tested in bins of 2 × 2, for speed
_SQUARES = Ladder((4, 4))
_LINES = (
    (Ladder((1, 8), (1, 2), (1, 2), 3), Ladder((1, 8), (2, 2), (1, 2), 3)),
    (Ladder((8, 1), (2, 1), (2, 1), 3), Ladder((8, 1), (2, 2), (2, 1), 3)),
)
_CLIP, _FAR = 3, 30  # in deviations: what one pixel may count, and what a firefly may
_EDGE = 4  # in deviations: a step in the sum of both images that is not noise
_FAINT = 4  # in tolerances: noise that is mostly within the tolerance may reach this
_ROUNDING = 1  # in deviations: the most that is put down to rounding
_FLAT = 0.3  # in levels: with less noise than this, rounding errs alike in a whole cell
# By how many deviations the noisier image may be darker, for bright samples that it happens to
# lack or has clipped: anywhere; for each that `_CLIP` cuts off nearby; for each unit of variance
# over the squared mean; at most; and along a line, in addition.
_SKEW, _SKEW_PER_CUT, _SKEW_PER_VARIANCE, _MOST_SKEW, _SKEW_IN_LINE = 0.1, 2, 2, 2.5, 1


class Findings(NamedTuple):
    signs: Signs  # for each pixel, 1 or -1 if it is significantly brighter or darker, or else 0
    moved: bool = False  # only the test of edges found anything
    # The least change of light that would be seen in the whole image and in a patch, as fractions.
    overall: float = math.inf
    local: float = math.inf
    patch: int = PATCH  # its side, in pixels


class _Bias(NamedTuple):
    """For each cell, by how much the noisier image's mean may be off although nothing changed."""

    skew: Plane  # only downwards
    rounding: Plane  # either way


class _Channel:
    """One channel of both images, and their difference in deviations of its noise."""

    def __init__(self, expected: Plane, actual: Plane, gap: Plane) -> None:
        self.expected, self.actual, self.gap = expected, actual, gap
        self.shape: Shape = gap.shape
        self.deviation = np.maximum(deviation(gap), np.float32(1e-15))
        self.unit = enlarged(self.deviation, CELL, self.shape)
        self._scores = gap / self.unit
        self.clipped = self._scores.clip(-_CLIP, _CLIP)

    def bias(self, noise: Noise, rounding: Plane) -> _Bias:
        """`rounding` is in light, for each cell."""
        counts = cell_counts(self.shape, CELL)
        cut = cell_sums(np.abs(self._scores).clip(_CLIP, _FAR), CELL) / counts - _CLIP
        cut = np.maximum(mean_around(cut), cut.mean())
        mean = cell_sums(self.actual if noise.imbalance > 0 else self.expected, CELL) / counts
        variation = mean_around(np.fmin(self.deviation / np.abs(mean), 1) * (mean != 0))
        skew = _SKEW + _SKEW_PER_CUT * cut + _SKEW_PER_VARIANCE * variation**2
        skew = abs(noise.imbalance) * np.minimum(skew, _MOST_SKEW)
        return _Bias(skew, np.minimum(rounding / self.deviation, _ROUNDING))


def find(
    expected: DisplayValues, actual: DisplayValues, tolerance: float, coding: Coding
) -> Findings | None:
    """Test two images of one size. Return None if their difference shows no noise.

    A channel that is off by no more than `tolerance`, of 255, counts as equal.
    """
    height, width = expected.shape[:2]
    if height * width < FEWEST_PIXELS:
        return None
    side = 2 if height * width > LARGE and min(height, width) > PATCH else 1
    with np.errstate(all="ignore"):
        planes, signs = read_planes(expected, actual, tolerance, coding, side)
        if not _shows_noise(expected, actual, tolerance, signs):
            return None
        found = _test(planes, coding)
    signs_by_pixel = enlarged(found.signs, (side, side), (height, width))
    return found._replace(signs=signs_by_pixel, patch=PATCH * side)


def _shows_noise(
    expected: DisplayValues, actual: DisplayValues, tolerance: float, signs: list[Signs]
) -> bool:
    if not any(each.any() for each in signs):
        return False
    if any(map(looks_like_noise, signs)):
        return True
    levels = [level_gap(expected, actual, channel) for channel in range(3)]
    is_faint = all(np.abs(gap).max() <= _FAINT * tolerance for gap in levels)
    return is_faint and any(looks_like_noise(signs_of(gap)) for gap in levels)


def _test(planes: list[Planes], coding: Coding) -> Findings:
    grey = _Channel(*(r + g + b for r, g, b in zip(*planes[:3], strict=True)))
    noise = measure_noise(*max(planes, key=lambda each: np.count_nonzero(each.gap[::4] != 0)))
    roundings = [_rounding(each.expected, each.actual, noise, coding) for each in planes]
    bias = grey.bias(noise, np.sum(roundings[:3], axis=0))
    squares = _sums(grey.clipped, _SQUARES.cell, bias, noise)
    found = [significant(squares, _SQUARES, grey.shape, noise), *_lines(grey, bias, noise)]
    for each, rounding in zip(planes, roundings, strict=True):
        channel = _Channel(*each)
        sums = _sums(channel.clipped, _SQUARES.cell, channel.bias(noise, rounding), noise)
        found.append(significant(sums, _SQUARES, grey.shape, noise))
    if (signs := _merged(found)) is not None:
        changed = cell_sums(np.any([each.gap != 0 for each in planes], axis=0), _SQUARES.cell)
        return Findings(signs * enlarged(changed > 0, _SQUARES.cell, grey.shape))
    if (signs := _merged(list(_edges(grey, bias, noise)))) is not None:
        return Findings(signs, moved=True)
    overall, local = _least_seen(grey, squares, noise)
    return Findings(np.zeros(grey.shape, np.int8), overall=overall, local=local)


def _rounding(expected: Plane, actual: Plane, noise: Noise, coding: Coding) -> Plane:
    """Half a level of light, in each cell where the image with less noise is flat; else 0."""
    counts = cell_counts(expected.shape, CELL)
    if coding.is_light or abs(noise.imbalance) < 0.5:
        return 0 * counts
    smoother = expected if noise.imbalance > 0 else actual
    mean = cell_sums(smoother, CELL) / counts
    level = decode(encode(mean, coding.encoding) + 1 / FULL, coding.encoding) - mean
    return np.asarray(level / 2 * (deviation(smoother) < _FLAT * level), np.float32)


def _sums(values: Plane, cell: Shape, bias: _Bias, noise: Noise) -> Sums:
    total, counts = cell_sums(values, cell), cell_counts(values.shape, cell)
    parts = CELL[0] // cell[0], CELL[1] // cell[1]
    sides = [
        enlarged(x, parts, total.shape) * counts for x in (bias.skew + bias.rounding, bias.rounding)
    ]
    return Sums(total, cell_sums(values**2, cell), *sides[:: 1 if noise.imbalance > 0 else -1])


def _lines(grey: _Channel, bias: _Bias, noise: Noise) -> Iterator[Signs | None]:
    """Thin blocks. Their differences are not clipped: that would make a noisy edge look even."""
    skew = bias.skew + _SKEW_IN_LINE * abs(noise.imbalance)
    allowed = _Bias(skew * grey.deviation, bias.rounding * grey.deviation)
    for ladders in _LINES:
        sums = _sums(grey.gap, ladders[0].cell, allowed, noise)
        for ladder in ladders:
            yield significant(sums, ladder, grey.shape, noise)


def _edges(grey: _Channel, bias: _Bias, noise: Noise) -> Iterator[Signs | None]:
    """A shift darkens the edges that face one way and brightens the others, so their sum is 0.

    Here each difference takes the sign of its edge's slope, and they add up.
    """
    both, steep = np.pad(grey.expected + grey.actual, 1, "edge"), _EDGE * grey.unit
    for slope in (both[1:-1, 2:] - both[1:-1, :-2], both[2:, 1:-1] - both[:-2, 1:-1]):
        on_edge = np.abs(slope) > steep
        values = grey.clipped * (signs_of(slope) * on_edge)
        total, squares = (cell_sums(each, _SQUARES.cell) for each in (values, values**2))
        allowed = enlarged(bias.skew + bias.rounding, (2, 2), total.shape) * cell_sums(
            on_edge, _SQUARES.cell
        )
        found = significant(Sums(total, squares, allowed, allowed), _SQUARES, grey.shape, noise)
        yield None if found is None else signs_of(grey.gap) * (found * values > 0)


def _merged(found: list[Signs | None]) -> Signs | None:
    merged = None
    for signs in found:
        if signs is not None:
            merged = signs if merged is None else merged + signs * (merged == 0)
    return merged


def _least_seen(grey: _Channel, sums: Sums, noise: Noise) -> Iterator[float]:
    """The least fraction of light whose loss or gain would be seen: overall, then in a patch."""
    responds = (grey.gap != 0) & (np.abs(grey.clipped) < _CLIP)
    light = np.minimum(grey.expected, grey.actual) + np.abs(grey.gap) / 2
    slopes = cell_sums(light / grey.unit * responds, _SQUARES.cell)  # of each total, by the gain
    for height, width in (grey.shape, (PATCH, PATCH)):
        block = min(height, grey.shape[0]), min(width, grey.shape[1])
        cells = math.ceil(height / _SQUARES.cell[0]), math.ceil(width / _SQUARES.cell[1])
        blocks, slope = Sums(*(cell_sums(each, cells) for each in sums)), cell_sums(slopes, cells)
        needed = least_seen(blocks, block, 4 * slope.size - 3, noise)
        yield float(np.median((needed / slope)[slope > 0])) if (slope > 0).any() else math.inf
