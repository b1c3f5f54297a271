"""Fits the motion that takes our outline onto the edges of a learner's image.

Only edges are compared, so wrong lighting does not disturb the fit.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from raytracer.core.color import Floats
from raytracer.tools.diagnose.evidence import spread
from raytracer.tools.diagnose.measurements.outline import Outline, edge_points

# A motion is seven numbers: the shift in pixels, the logarithm of each axis's zoom, and the eye's
# move. The eye goes right and down in pixels at a typical depth, and forward in such depths.
SHIFT, ZOOM, EYE = slice(0, 2), slice(2, 4), slice(4, 7)
STILL = np.zeros(7)
_X, _Y, _WIDER, _TALLER, *_EYE = np.eye(7)
# A model's rows are the motions that it may combine.
MOVED_EYE, _ANY_FLAT = np.array(_EYE), np.array([_X, _Y, _WIDER, _TALLER])
_SIMPLER = [[_X, _Y], [_WIDER + _TALLER], [_WIDER], [_TALLER], [_WIDER, _TALLER]]
_FLAT_MODELS = [*map(np.array, _SIMPLER), np.array([_X, _Y, _WIDER + _TALLER]), _ANY_FLAT]
_FOR_EACH_NUMBER = 1.1  # a model's further number must divide its error by this
_CELLS = 64  # along the longer side, in the search for a large motion
_LEAST_PARALLAX = 2  # pixels. A smaller move of the eye cannot be told from a shift.
_FOUND, _WELL = 0.4, 0.7  # agreements of outlines


class ViewFit(NamedTuple):
    outline: Outline
    theirs: Floats
    nearness: Floats  # of each point: the typical depth over its own, or 0 if the eye is fixed

    def best(self) -> Floats | None:
        """The simplest motion that fits, which may be `STILL`. None if no motion does."""
        motions = [near := self._flat(STILL, (1, 1))]
        eye_start: Floats = -near[SHIFT] @ MOVED_EYE[:2]
        eye_strides = [2.0, 1, 1]
        if self.agreement(near) < _WELL:
            cell = max(self.theirs.shape) / _CELLS
            strides = [max(cell / 2**halvings, 1) for halvings in (1, 1, 2, 2, 3, 4)] + [1]
            zoomed, shifted, eye_start = self._starts(cell)
            motions += [self._flat(start, strides) for start in (zoomed, shifted)]
            eye_strides = [cell] * 3 + strides
        if self.nearness.any():
            eye = self.refined(MOVED_EYE, eye_start, eye_strides)
            distances = np.linalg.norm(self._points(eye) - self.outline.points, axis=1)
            motions += [eye] if np.median(distances) > _LEAST_PARALLAX else []
        motion = near
        for other in motions[1:]:
            if _FOR_EACH_NUMBER * self._misfit(other) < self._misfit(motion):
                motion = other
        return motion if self.agreement(motion) >= _FOUND else None

    def _misfit(self, motion: Floats) -> float:
        return _error(np.nan_to_num(self._moved(motion).offsets(self.theirs), nan=1))

    def agreement(self, motion: Floats) -> float:
        return self._moved(motion).agreement(self.theirs)

    def refined(self, model: Floats, motion: Floats, strides: Sequence[float]) -> Floats:
        """Pair each point with the nearest edge, fit the model to those pairs, and repeat."""
        for stride in strides:
            motion, _ = self._solved(model, motion, self._paired(motion, stride), stride)
        return motion

    def _flat(self, start: Floats, strides: Sequence[float]) -> Floats:
        """Fit a shift and two zooms, and then keep only those that are needed."""
        motion = self.refined(_ANY_FLAT, start, strides)
        targets = self._paired(motion, 1)
        fits: list[tuple[Floats, float]] = [(STILL, _error(self._gaps(STILL, targets)))]
        for model in _FLAT_MODELS:
            fitted, error = self._solved(model, motion @ np.linalg.pinv(model) @ model, targets, 1)
            fits.append((fitted, error * _FOR_EACH_NUMBER ** len(model)))
        return min(fits, key=lambda fit: fit[1])[0]

    def _points(self, motion: Floats) -> Floats:
        middle, nearness = np.divide(self.theirs.shape[1::-1], 2), self.nearness[:, None]
        sideways, forward = motion[EYE][:2] * nearness, motion[EYE][2] * nearness
        seen = (self.outline.points - middle - sideways) / np.maximum(1 - forward, 0.05)
        return np.asarray(middle + motion[SHIFT] + seen * np.exp(motion[ZOOM].clip(-5, 5)))

    def _moved(self, motion: Floats) -> Outline:
        normals = self.outline.normals / np.exp(motion[ZOOM].clip(-5, 5))
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        return self.outline._replace(points=self._points(motion), normals=normals)

    def _paired(self, motion: Floats, stride: float) -> Outline:
        """The points on their edges that are nearest to ours. They are NaN where there is none."""
        moved = self._moved(motion)
        offsets = moved.offsets(self.theirs, stride)[:, None]
        return moved._replace(points=moved.points + offsets * moved.normals)

    def _gaps(self, motion: Floats, targets: Outline) -> Floats:
        gaps = ((targets.points - self._points(motion)) * targets.normals).sum(axis=1)
        return np.asarray(gaps[np.isfinite(gaps)])

    def _solved(
        self, model: Floats, motion: Floats, targets: Outline, scale: float
    ) -> tuple[Floats, float]:
        """Gauss-Newton steps, in which gaps much wider than `scale` count for little."""
        gaps, step = self._gaps(motion, targets), 1e-4
        slopes = np.transpose([gaps - self._gaps(motion + step * x, targets) for x in model]) / step
        for _ in range(4 if len(gaps) > len(model) else 0):
            weights = 1 / (1 + np.square(gaps / (1.5 * scale)))
            motion = motion + np.linalg.lstsq(slopes * weights[:, None], gaps * weights)[0] @ model
            gaps = self._gaps(motion, targets)
        return motion, _error(gaps)

    def _starts(self, cell: float) -> Iterator[Floats]:
        """The zoom, the shift and the eye's move that best correlate coarse maps of the edges."""
        size = np.ceil(np.divide(self.theirs.shape[1::-1], cell)).astype(int)
        target = spread(_occupied(edge_points(self.theirs, 4000) / cell, size), 1, np.add)
        target -= target.mean()
        spectrum = np.fft.rfft2(target, 2 * size)

        def score(motion: Floats) -> float:
            return float((_occupied(self._points(motion) / cell, size) * target).sum())

        def best_shift(motion: Floats) -> tuple[float, Floats]:
            ours = np.fft.rfft2(_occupied(self._points(motion) / cell, size), 2 * size)
            scores = np.fft.irfft2(spectrum * ours.conj())
            cells = np.unravel_index(scores.argmax(), scores.shape)
            return float(scores.max()), cell * ((cells + size) % (2 * size) - size)

        axes = _WIDER + _TALLER, _WIDER, _TALLER
        yield max((axis * zoom for axis in axes for zoom in np.linspace(-1.4, 1.4, 57)), key=score)
        yield best_shift(STILL)[1] @ np.array([_X, _Y])
        moves = [(*best_shift(z * _EYE[2]), z) for z in 1 - np.geomspace(0.5, 2, 15)]
        _, shift, forward = max(moves, key=lambda move: move[0])
        yield np.append(-shift * (1 - forward), forward) @ MOVED_EYE


def _error(gaps: Floats) -> float:
    """The mean square of the gaps, each held to a pixel, above what sampling leaves anyway."""
    return 0.02 + float(np.minimum(np.square(gaps), 1).sum()) / max(len(gaps), 1)


def _occupied(points: Floats, size: Floats) -> Floats:
    """A map of the cells that hold a point, as a vector of length 1. Its first axis is x."""
    cells = np.zeros(size.astype(int))
    cells[tuple(points[((points >= 0) & (points < size)).all(axis=1)].astype(int).T)] = 1
    return np.asarray(cells / np.sqrt(max(cells.sum(), 1)))
