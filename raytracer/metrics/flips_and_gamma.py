"""Whether one picture is just another, flipped, with its channels swapped, or with another gamma.

Every combination is tried on a few pixels, and the best of them on all.
"""

import itertools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from raytracer.formats.images.displayed import Shown
from raytracer.metrics.difference import FULL, Difference
from raytracer.metrics.transfer_curves import CURVES, UNDOING

_TURNS = {
    (1, 1): "",
    (-1, 1): "upside down",
    (1, -1): "mirrored",
    (-1, -1): "turned by 180 degrees",
}
_CHANNELS = ("red", "green", "blue")
_SAMPLE, _FINALISTS = 500, 3
_SLACK = 1.01  # levels: rounding against truncating
_LEFT = 0.02  # of the pixels that differ, this share may be left over
_PRICE = 4  # each further change must divide the error by this
# A curve is named only if it is seen at many levels, and fits better than any straight line.
_FEWEST_LEVELS, _BEND = 16, 0.7


class _Disguise(NamedTuple):
    steps: tuple[int, int] = (1, 1)  # down and across
    order: tuple[int, ...] = (0, 1, 2)
    curves: tuple[str, str] | None = None  # the expected picture's, and the actual one's

    def changes(self) -> list[str]:
        moved = [_CHANNELS[i] for i in range(3) if self.order[i] != i]
        words = [_TURNS[self.steps]]
        if len(moved) == 2:
            words.append(f"with {moved[0]} and {moved[1]} swapped")
        elif moved:
            order = ", ".join(_CHANNELS[i] for i in self.order)
            words.append(f"with its channels swapped to {order}")
        if self.curves:
            words.append("with another gamma (as by {1} in place of {0})".format(*self.curves))
        return list(filter(None, words))

    def turned(self, picture: Shown) -> Shown:
        return picture[:: self.steps[0], :: self.steps[1]]

    def levels(self, pixels: NDArray[Any], nudge: float = 0) -> NDArray[Any]:
        levels = pixels[..., self.order].astype(np.float32)
        if self.curves is None:
            return levels
        light = CURVES[UNDOING[self.curves[0]]]((levels + nudge).clip(0) / FULL)
        return np.asarray(CURVES[self.curves[1]](light) * FULL)

    def misfits(self, pixels: NDArray[Any], actual: NDArray[Any]) -> int:
        """A curve stretches the expected picture's own rounding too."""
        low, high = self.levels(pixels, -1) - _SLACK, self.levels(pixels, 1) + _SLACK
        fits = ((low <= actual[..., :3]) & (actual[..., :3] <= high)).all(axis=-1)
        if pixels.shape[-1] == 4:
            clear = np.maximum(pixels[..., 3], actual[..., 3]) == 0
            fits = clear | fits & (np.abs(pixels[..., 3] - actual[..., 3].astype(float)) <= _SLACK)
        return int(np.count_nonzero(~fits))

    def misfits_in_all(self, expected: Shown, actual: Shown) -> int:
        parts = (np.array_split(x, 1 + x.size // 2**18) for x in (self.turned(expected), actual))
        return sum(map(self.misfits, *parts))


def disguise_of(expected: Shown, actual: Shown, found: Difference) -> str:
    """One line, or none if no such change accounts for the difference."""
    if found.errors is None or not found.differs:
        return ""
    if expected.shape[2] != actual.shape[2]:
        if any((picture[..., 3:] != FULL).any() for picture in (expected, actual)):
            return ""
        expected, actual = expected[..., :3], actual[..., :3]
    differing = np.flatnonzero(found.errors > _SLACK)
    if not differing.size:
        return ""
    some = np.random.default_rng(0).choice(differing, _SAMPLE)
    with np.errstate(all="ignore"):
        for disguise in _finalists(expected, actual, np.unravel_index(some, found.errors.shape)):
            if (left := disguise.misfits_in_all(expected, actual)) <= _LEFT * differing.size:
                rest = f", but for {left:,} pixel{'s' * (left > 1)}" if left else ""
                changes = " and ".join(disguise.changes())
                return f"the actual image is the expected one, {changes}{rest}"
    return ""


def _finalists(expected: Shown, actual: Shown, at: Any) -> list[_Disguise]:
    """Those that fit some pixels, the simplest and nearest first."""
    pairs = [(a, b) for b, a in itertools.product(CURVES, UNDOING) if a != b]
    theirs, errors = actual[at], {}
    for steps, order in itertools.product(_TURNS, itertools.permutations(range(3))):
        plain = _Disguise(steps, order)
        ours = plain.turned(expected)[at]
        line = _error_of_a_line(plain.levels(ours), theirs[:, :3])
        for each in [plain, *(plain._replace(curves=pair) for pair in pairs if line)]:
            if each.misfits(ours, theirs) <= 2 * _LEFT * _SAMPLE:
                error = _typical(each.levels(ours) - theirs[:, :3])
                if each.curves is None or error < _BEND * line:
                    errors[each] = round(error + 0.1, 2) * _PRICE ** len(each.changes())
    return sorted(errors, key=errors.__getitem__)[:_FINALISTS]


def _typical(errors: NDArray[Any]) -> float:
    """Their spread, but for the strays."""
    return float(
        np.sort(np.abs(errors - np.median(errors)).ravel())[: errors.size * 9 // 10].mean()
    )


def _error_of_a_line(ours: NDArray[Any], theirs: NDArray[Any]) -> float:
    """It is 0 where no curve could be told from a line, or none could fit."""
    x, y = ours.ravel(), theirs.ravel().astype(float)
    if len(np.unique(x.round())) < _FEWEST_LEVELS or not np.corrcoef(x, y)[0, 1] > 0.5:
        return 0
    return _typical(np.polyval(np.polyfit(x, y, 1), x) - y)
