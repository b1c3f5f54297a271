"""Minimizes the difference from the target image by nonlinear least squares."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from raytracer.errors import SceneError, over_limit, warn
from raytracer.rendering.prepared_scene import Progress
from raytracer.tools.fit.candidate_renderer import CandidateRenderer
from raytracer.tools.fit.parameters import Array, FreeParameter, Value, to_value
from raytracer.tools.fit.target import Target
from raytracer.util import limits

_STEP = 0.004  # moves an edge by about a pixel, and is far above float32's rounding
_GRAINY_STEP = 0.15  # wide enough that the change in the picture outweighs that in its grain
_BLUR = 0.05  # of the image's height
_REGULARIZATION = 0.02  # a weak pull to the start, for values that the image leaves free
_USUAL_RENDERS = 20  # for each number
_STEPS = 40  # in one descent


class _RenderLimitReached(Exception):
    """The fit has used all the renders that it is allowed."""


class _Point(NamedTuple):
    at: Array
    levels: Array
    cost: float


class Search:
    def __init__(
        self,
        parameters: Sequence[FreeParameter],
        candidates: CandidateRenderer,
        target: Target,
        progress: Progress,
    ) -> None:
        self.parameters, self.candidates, self.target = parameters, candidates, target
        self._progress = progress  # gets an estimate, since a search's length is not known ahead
        self.start = self._coordinates(lambda x: x.start)
        if len(self.start) > limits.FIT_VALUES:
            what = f"the count of numbers to fit, {len(self.start)},"
            raise SceneError(over_limit(what, limits.FIT_VALUES, "fit fewer at a time"))
        self._low, self._high = (
            self._coordinates(lambda x: x.low),
            self._coordinates(lambda x: x.high),
        )
        self._steps = np.concatenate(
            [[_GRAINY_STEP if x.is_grainy else _STEP] * len(x.start) for x in parameters]
        )
        self.first = self.best = self._latest = self._point(self.start)
        self.finished = True

    @property
    def error(self) -> float:
        return self.target.error(self.best.levels)

    def values(self, at: Array) -> dict[str, Value]:
        parts = np.split(at, np.cumsum([len(x.start) for x in self.parameters]))
        pairs = zip(self.parameters, parts, strict=False)
        return {path: x.value(part) for x, part in pairs for path in x.paths}

    def rounded_values(self) -> dict[str, Value]:
        """The best values found, rounded to their significant digits."""
        values = self.values(self.best.at)
        for x in self.parameters:
            digits = 5 - math.floor(math.log10(x.unit))
            rounded = np.round(np.atleast_1d(values[x.paths[0]]), digits) + 0.0
            values |= dict.fromkeys(x.paths, to_value(rounded.clip(x.low, x.high)))
        return values

    def run(self, thorough: bool = True) -> None:
        """Descend from the start. If that gives no match, a `thorough` search tries others."""
        usual = self._coordinates(lambda x: x.usual)
        attempts: list[Callable[[], Array]] = [lambda: self.start]
        if thorough:
            # Blurring gives a misplaced object a gradient towards its right position.
            attempts += [lambda: self._descend(self.start, _BLUR)]
            attempts += [lambda: usual] * (not np.allclose(usual, self.start))
        try:
            for start in attempts:
                self._descend(start())
                if self.error <= self.target.noise:
                    break
        except _RenderLimitReached:
            self.finished = False
            fix = "these are the best values so far; start from them, or fit fewer"
            warn(f"the fit stopped at the limit of {limits.FIT_RENDERS:,} renders; {fix}")

    def jacobian_at(self, point: _Point, blur: float = 0) -> Array:
        """The Jacobian, with a column for each coordinate, by central differences within range."""
        sensitive, columns = self.target.sensitive(point.levels), []
        for index, step in enumerate(np.diag(np.maximum(self._steps, blur / 4))):
            ends = [self._near(point, step), self._near(point, -step)]
            run = ends[0].at[index] - ends[1].at[index]
            rise = (ends[0].levels - ends[1].levels) * sensitive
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
            residual = _blurred(self.target.residuals(point.levels), blur)
            return np.append(residual, _REGULARIZATION * (point.at - self.start))

        def jacobian(x: Array) -> Array:
            point = self._visit(origin + x)
            self._progress(1 - math.exp(-self.candidates.count / (_USUAL_RENDERS * len(x))))
            return np.vstack([self.jacobian_at(point, blur), _REGULARIZATION * np.eye(len(x))])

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
            if self.candidates.count + 4 * len(at) + 2 >= limits.FIT_RENDERS:
                raise _RenderLimitReached
            self._latest = self._point(at)
            self.best = min(self.best, self._latest, key=lambda point: point.cost)
        return self._latest

    def _near(self, point: _Point, step: Array) -> _Point:
        with contextlib.suppress(SceneError):
            return self._point(np.clip(point.at + step, self._low, self._high), scored=False)
        return point

    def _point(self, at: Array, scored: bool = True) -> _Point:
        scene = self.candidates.scene(self.values(at))
        levels = self.target.levels(self.candidates.light(scene), scene.image)
        if not scored:
            return _Point(at, levels, math.inf)
        penalty = np.square(_REGULARIZATION * (at - self.start)).sum()
        return _Point(at, levels, float(np.square(self.target.residuals(levels)).sum() + penalty))

    def _coordinates(self, numbers: Callable[[FreeParameter], Array | float]) -> Array:
        return np.concatenate([x.coordinates(numbers(x)) for x in self.parameters])


def _blurred(image: Array, blur: float) -> Array:
    """Blur `image` by this fraction of its height, subsample it, and flatten it."""
    if not blur:
        return image.ravel()
    from scipy.ndimage import gaussian_filter1d

    sigma = blur * len(image)
    stride = max(int(sigma / 2), 1)
    for _ in ("rows", "columns"):
        image = gaussian_filter1d(image, sigma, axis=0)[::stride].swapaxes(0, 1)
    return image.ravel()
