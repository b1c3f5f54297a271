"""Points on the sharp edges of one image, and how far away those edges lie in another."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from raytracer.core.color import Floats
from raytracer.metrics.difference import worst
from raytracer.tools.diagnose.evidence import PixelMask

ON_THE_EDGE = 0.8  # pixels
_LEAST_STEP = 8  # levels, from one pixel to the next
_SCANNED = 200  # about so many rows, and as many columns, are searched for edges
_REACH = 6  # samples along the normal, on each side of a point
_STRAIGHT = 0.7  # how well the gradients around a point must line up; at a corner they do not


class Outline(NamedTuple):
    points: Floats  # x and y, in pixels from the image's top left corner
    normals: Floats
    steps: Floats  # the change of colour along each normal

    @staticmethod
    def of(levels: Floats, count: int = 500) -> Outline:
        points = edge_points(levels, count)
        normals, straightness = _normals(levels, points)
        steps = _at(levels, points + 1.5 * normals) - _at(levels, points - 1.5 * normals)
        rough = Outline(points, normals, steps)
        offsets = rough.offsets(levels)
        kept = (straightness > _STRAIGHT) & (np.abs(offsets) < 1)
        return Outline((points + offsets[:, None] * normals)[kept], normals[kept], steps[kept])

    def offsets(self, levels: Floats, stride: float = 1) -> Floats:
        """The distance along each normal to the nearest edge that faces the same way, or NaN.

        stride: the pixels between samples. A longer one sees farther, and less exactly.
        """
        along = stride * np.arange(-_REACH, _REACH + 1)[:, None, None]
        changes = np.diff(_at(levels, self.points + along * self.normals), axis=0)
        sizes = worst(np.abs(changes)) * ((changes * self.steps).sum(axis=2) > 0)
        far_before, before, here, after, far_after = _windows(sizes)
        slope = np.minimum(far_before, far_after)
        height = before + here + after - 3 * slope
        is_edge = (here >= before) & (here > after) & (height > _LEAST_STEP / 2 + 2 * slope)
        middles = np.arange(len(here))[:, None] - (len(here) - 1) / 2
        places = np.where(is_edge, middles + (after - before) / np.maximum(height, 1e-9), np.inf)
        nearest = np.take_along_axis(places, np.abs(places).argmin(axis=0)[None], 0)[0]
        return np.where(np.isfinite(nearest) & self.inside(levels), stride * nearest, np.nan)

    def inside(self, levels: Floats) -> PixelMask:
        return np.asarray(((self.points > 0) & (self.points < levels.shape[1::-1])).all(axis=1))

    def found_in(self, levels: Floats) -> PixelMask:
        return np.asarray(np.abs(self.offsets(levels)) < ON_THE_EDGE)

    def agreement(self, levels: Floats) -> float:
        """The fraction of the points that lie on an image's edges, less those that do by chance."""
        beside = self._replace(points=self.points + 3 * self.normals)
        found = self.found_in(levels).sum() - beside.found_in(levels).sum()
        return float(found / max(self.inside(levels).sum(), len(self.points) / 4, 1))


def edge_points(levels: Floats, count: int) -> Floats:
    """Some of the places where a row or a column steps much more than it does nearby."""
    stride, found = max(1, max(levels.shape) // _SCANNED), []
    for lines, x_and_y in ((levels.swapaxes(0, 1), np.s_[:]), (levels, np.s_[::-1])):
        sizes = np.pad(worst(np.abs(np.diff(lines[:, ::stride], axis=0))), ((2, 2), (0, 0)), "edge")
        far_before, before, here, after, far_after = _windows(sizes)
        sharp = here > np.maximum(_LEAST_STEP, 2 * np.maximum(far_before, far_after))
        step, line = np.nonzero(sharp & (here >= before) & (here > after))
        found.append(np.stack([step + 1.0, line * stride + 0.5][x_and_y], axis=1))
    return np.random.default_rng(0).permutation(np.concatenate(found))[:count]


def _windows(sizes: Floats) -> list[Floats]:
    """Five views, which hold each row and the two rows on either side of it."""
    return [sizes[start : len(sizes) - 4 + start] for start in range(5)]


def _normals(levels: Floats, points: Floats) -> tuple[Floats, Floats]:
    """The main direction of the gradients around each point, and how well they keep to it."""
    around = np.moveaxis(np.mgrid[-3:4, -3:4], 0, -1)[:, :, None]
    across, down = np.gradient(_at(levels, points + around), axis=(0, 1))
    squares = np.square(across + 1j * down)[1:-1, 1:-1]  # so that opposite gradients add up
    total, length = squares.sum(axis=(0, 1, 3)), np.abs(squares).sum(axis=(0, 1, 3))
    angle = np.angle(total) / 2
    return np.stack([np.cos(angle), np.sin(angle)], axis=1), np.abs(total) / (length + 1e-9)


def _at(levels: Floats, points: Floats) -> Floats:
    """Interpolate an image bilinearly."""
    height, width, _ = levels.shape
    place = (points - 0.5).clip(0, (width - 1, height - 1))
    whole, flat = place.astype(np.intp), levels.reshape(-1, 3)
    part, first = (place - whole).astype(np.float32), whole[..., 1] * width + whole[..., 0]
    a, b, c, d = (flat.take(first + step, 0, mode="clip") for step in (0, 1, width, width + 1))
    top, bottom = a + (b - a) * part[..., :1], c + (d - c) * part[..., :1]
    return np.asarray(top + (bottom - top) * part[..., 1:])
