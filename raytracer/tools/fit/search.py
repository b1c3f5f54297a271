"""Least squares over renders."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from raytracer.errors import SceneError, over_limit, warn
from raytracer.rendering.prepared_scene import Progress
from raytracer.tools.fit.parameters import Array, Unknown, Value, plain
from raytracer.tools.fit.target import Target
from raytracer.tools.fit.trials import Trials
from raytracer.util import limits

_STEP = 0.004  # moves an edge by about a pixel, and is far above float32's rounding
_BLUR = 0.05  # of the picture's height
_PULL = 0.02  # towards the start, which holds only what the picture leaves free
_USUAL_RENDERS = 20  # for each number
_STEPS = 40  # in one descent


class _Spent(Exception):
    """The renders are used up."""


class _Point(NamedTuple):
    at: Array
    levels: Array
    cost: float


class Search:
    def __init__(
        self, unknowns: Sequence[Unknown], trials: Trials, target: Target, progress: Progress
    ) -> None:
        self.unknowns, self.trials, self.target = unknowns, trials, target
        self._progress = progress  # is told a guess, since a search's length is not known ahead
        self.start = self._joined(lambda x: x.start)
        if len(self.start) > limits.FIT_VALUES:
            what = f"the count of numbers to fit, {len(self.start)},"
            raise SceneError(over_limit(what, limits.FIT_VALUES, "fit fewer at a time"))
        self._low, self._high = self._joined(lambda x: x.low), self._joined(lambda x: x.high)
        self.first = self.best = self._latest = self._point(self.start)
        self.finished = True

    @property
    def error(self) -> float:
        return self.target.error(self.best.levels)

    def values(self, at: Array) -> dict[str, Value]:
        parts = np.split(at, np.cumsum([len(x.start) for x in self.unknowns]))
        pairs = zip(self.unknowns, parts, strict=False)
        return {path: x.value(part) for x, part in pairs for path in x.paths}

    def settled(self) -> dict[str, Value]:
        """The best values, without the digits that mean nothing."""
        values = self.values(self.best.at)
        for x in self.unknowns:
            digits = 5 - math.floor(math.log10(x.unit))
            rounded = np.round(np.atleast_1d(values[x.paths[0]]), digits) + 0.0
            values |= dict.fromkeys(x.paths, plain(rounded.clip(x.low, x.high)))
        return values

    def run(self, thorough: bool = True) -> None:
        """If the nearest minimum is no match, a `thorough` search looks for a better one."""
        usual = self._joined(lambda x: x.usual)
        attempts: list[Callable[[], Array]] = [lambda: self.start]
        if thorough:
            # Blurred, a thing that is out of place feels the pull of where it should be.
            attempts += [lambda: self._descend(self.start, _BLUR)]
            attempts += [lambda: usual] * (not np.allclose(usual, self.start))
        try:
            for start in attempts:
                self._descend(start())
                if self.error <= self.target.noise:
                    break
        except _Spent:
            self.finished = False
            remedy = "these are the best values so far; start from them, or fit fewer"
            warn(f"the fit stopped at the limit of {limits.FIT_RENDERS:,} renders; {remedy}")

    def slopes(self, point: _Point, blur: float = 0) -> Array:
        """A column for each coordinate, by central differences where its range allows."""
        telling, columns = self.target.telling(point.levels), []
        for index, step in enumerate(np.eye(len(point.at)) * max(_STEP, blur / 4)):
            ends = [self._near(point, step), self._near(point, -step)]
            run = ends[0].at[index] - ends[1].at[index]
            rise = (ends[0].levels - ends[1].levels) * telling
            columns.append(_blurred(rise, blur) / (run or 1))
        return np.array(columns).T

    def _descend(self, start: Array, blur: float = 0) -> Array:
        from scipy.optimize import least_squares

        # SciPy sizes its first step by its starting point, so that is put at 1.
        origin = np.clip(start, self._low + _STEP, self._high - _STEP) - 1
        fixed = self._high - self._low < 2 * _STEP
        origin[fixed] = start[fixed] - 1

        def residuals(x: Array) -> Array:
            try:
                point = self._visit(origin + x)
            except SceneError:  # values that do not go together, such as a box's min and max
                return np.full(len(x) + _blurred(self.first.levels, blur).size, np.inf)
            missed = _blurred(self.target.misses(point.levels), blur)
            return np.append(missed, _PULL * (point.at - self.start))

        def jacobian(x: Array) -> Array:
            point = self._visit(origin + x)
            self._progress(1 - math.exp(-self.trials.count / (_USUAL_RENDERS * len(x))))
            return np.vstack([self.slopes(point, blur), _PULL * np.eye(len(x))])

        ones, bounds = np.ones(len(start)), (self._low - origin, self._high - origin + fixed * 1e-6)
        if not np.isfinite(residuals(ones)).all():
            return self.start
        found: Array = least_squares(
            residuals, ones, jacobian, bounds, ftol=1e-4, xtol=1e-5, max_nfev=_STEPS
        ).x
        return origin + found

    def _visit(self, at: Array) -> _Point:
        if not np.array_equal(at, self._latest.at):
            # Room is kept for this point's slopes, and for those of the last.
            if self.trials.count + 4 * len(at) + 2 >= limits.FIT_RENDERS:
                raise _Spent
            self._latest = self._point(at)
            self.best = min(self.best, self._latest, key=lambda point: point.cost)
        return self._latest

    def _near(self, point: _Point, step: Array) -> _Point:
        with contextlib.suppress(SceneError):
            return self._point(np.clip(point.at + step, self._low, self._high), scored=False)
        return point

    def _point(self, at: Array, scored: bool = True) -> _Point:
        scene = self.trials.scene(self.values(at))
        levels = self.target.levels(self.trials.light(scene), scene.image)
        if not scored:
            return _Point(at, levels, math.inf)
        pull = np.square(_PULL * (at - self.start)).sum()
        return _Point(at, levels, float(np.square(self.target.misses(levels)).sum() + pull))

    def _joined(self, numbers: Callable[[Unknown], Array | float]) -> Array:
        return np.concatenate([x.coordinates(numbers(x)) for x in self.unknowns])


def _blurred(picture: Array, blur: float) -> Array:
    """As a flat list."""
    if not blur:
        return picture.ravel()
    from scipy.ndimage import gaussian_filter1d

    sigma = blur * len(picture)
    stride = max(int(sigma / 2), 1)
    for _ in ("rows", "columns"):
        picture = gaussian_filter1d(picture, sigma, axis=0)[::stride].swapaxes(0, 1)
    return picture.ravel()
