"""Whether one image is just another, flipped, with its channels swapped, or with another gamma.

Every combination is tried on a few pixels, and the best of them on all.
"""

import itertools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from raytracer.formats.images.displayed import DisplayValues
from raytracer.metrics.difference import FULL, Difference
from raytracer.metrics.transfer_curves import CURVES, UNDOING

_FLIPS = {
    (1, 1): "",
    (-1, 1): "upside down",
    (1, -1): "mirrored",
    (-1, -1): "turned by 180 degrees",
}
_CHANNELS = ("red", "green", "blue")
_SAMPLE, _CANDIDATES = 500, 3
_SLACK = 1.01  # levels: rounding against truncating
_LEFT = 0.02  # of the pixels that differ, this fraction may be left over
_PENALTY = 4  # each further change must divide the error by this
# A curve is named only if it is seen at many levels, and fits better than any straight line.
_FEWEST_LEVELS, _BEND = 16, 0.7


class _Transform(NamedTuple):
    steps: tuple[int, int] = (1, 1)  # down and across
    order: tuple[int, ...] = (0, 1, 2)
    curves: tuple[str, str] | None = None  # the expected image's, and the actual one's

    def changes(self) -> list[str]:
        moved = [_CHANNELS[i] for i in range(3) if self.order[i] != i]
        words = [_FLIPS[self.steps]]
        if len(moved) == 2:
            words.append(f"with {moved[0]} and {moved[1]} swapped")
        elif moved:
            order = ", ".join(_CHANNELS[i] for i in self.order)
            words.append(f"with its channels swapped to {order}")
        if self.curves:
            words.append("with another gamma (as by {1} in place of {0})".format(*self.curves))
        return list(filter(None, words))

    def flipped(self, image: DisplayValues) -> DisplayValues:
        return image[:: self.steps[0], :: self.steps[1]]

    def levels(self, pixels: NDArray[Any], nudge: float = 0) -> NDArray[Any]:
        levels = pixels[..., self.order].astype(np.float32)
        if self.curves is None:
            return levels
        light = CURVES[UNDOING[self.curves[0]]]((levels + nudge).clip(0) / FULL)
        return np.asarray(CURVES[self.curves[1]](light) * FULL)

    def mismatches(self, pixels: NDArray[Any], actual: NDArray[Any]) -> int:
        """Count the pixels that disagree, allowing for rounding that a curve has magnified."""
        low, high = self.levels(pixels, -1) - _SLACK, self.levels(pixels, 1) + _SLACK
        fits = ((low <= actual[..., :3]) & (actual[..., :3] <= high)).all(axis=-1)
        if pixels.shape[-1] == 4:
            clear = np.maximum(pixels[..., 3], actual[..., 3]) == 0
            fits = clear | fits & (np.abs(pixels[..., 3] - actual[..., 3].astype(float)) <= _SLACK)
        return int(np.count_nonzero(~fits))

    def total_mismatches(self, expected: DisplayValues, actual: DisplayValues) -> int:
        parts = (np.array_split(x, 1 + x.size // 2**18) for x in (self.flipped(expected), actual))
        return sum(map(self.mismatches, *parts))


def describe_flip_or_gamma(
    expected: DisplayValues, actual: DisplayValues, found: Difference
) -> str:
    """Name the flip, channel swap or gamma that explains the difference, or return ""."""
    if found.errors is None or found.findings or not found.differs:  # noise fits no transform
        return ""
    if expected.shape[2] != actual.shape[2]:
        if any((image[..., 3:] != FULL).any() for image in (expected, actual)):
            return ""
        expected, actual = expected[..., :3], actual[..., :3]
    differing = np.flatnonzero(found.errors > _SLACK)
    if not differing.size:
        return ""
    sampled = np.random.default_rng(0).choice(differing, _SAMPLE)
    with np.errstate(all="ignore"):
        for transform in _best_candidates(
            expected, actual, np.unravel_index(sampled, found.errors.shape)
        ):
            if (left := transform.total_mismatches(expected, actual)) <= _LEFT * differing.size:
                rest = f", but for {left:,} pixel{'s' * (left > 1)}" if left else ""
                changes = " and ".join(transform.changes())
                return f"the actual image is the expected one, {changes}{rest}"
    return ""


def _best_candidates(expected: DisplayValues, actual: DisplayValues, at: Any) -> list[_Transform]:
    """The transforms that fit the sampled pixels `at`, the simplest and closest first."""
    pairs = [(a, b) for b, a in itertools.product(CURVES, UNDOING) if a != b]
    theirs, errors = actual[at], {}
    for steps, order in itertools.product(_FLIPS, itertools.permutations(range(3))):
        plain = _Transform(steps, order)
        ours = plain.flipped(expected)[at]
        line = _linear_fit_error(plain.levels(ours), theirs[:, :3])
        for each in [plain, *(plain._replace(curves=pair) for pair in pairs if line)]:
            if each.mismatches(ours, theirs) <= 2 * _LEFT * _SAMPLE:
                error = _trimmed_deviation(each.levels(ours) - theirs[:, :3])
                if each.curves is None or error < _BEND * line:
                    errors[each] = round(error + 0.1, 2) * _PENALTY ** len(each.changes())
    return sorted(errors, key=errors.__getitem__)[:_CANDIDATES]


def _trimmed_deviation(errors: NDArray[Any]) -> float:
    """The mean absolute deviation of `errors`, without the largest tenth."""
    return float(
        np.sort(np.abs(errors - np.median(errors)).ravel())[: errors.size * 9 // 10].mean()
    )


def _linear_fit_error(ours: NDArray[Any], theirs: NDArray[Any]) -> float:
    """The error of the best straight line; 0 if no curve could fit, or be told from a line."""
    x, y = ours.ravel(), theirs.ravel().astype(float)
    if len(np.unique(x.round())) < _FEWEST_LEVELS or not np.corrcoef(x, y)[0, 1] > 0.5:
        return 0
    return _trimmed_deviation(np.polyval(np.polyfit(x, y, 1), x) - y)
