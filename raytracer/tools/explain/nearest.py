"""Finds the nearest surface to a point, by tracing rays from it. That works for every shape."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from raytracer.geometry.affine import Array
from raytracer.geometry.intersect import intersect_scene
from raytracer.geometry.rays import BUNDLE
from raytracer.jit.packing import allocate
from raytracer.rendering.prepared_scene import PreparedScene
from raytracer.tracing.state import SIGNAL_COUNT

_DIRECTIONS = 4096
_BOXES = 32  # rays also aim into this many of the nearest bounding boxes, to find small shapes
_SHAPES = 4  # of those that the first rays find, the nearest few are searched closely
_ROUNDS = 50


class Nearest(NamedTuple):
    distance: float
    primitive: int
    point: Array


def spread(count: int) -> Array:
    """Unit vectors that cover the sphere evenly, along a Fibonacci spiral."""
    i = np.arange(count)
    y, turn = 1 - (2 * i + 1) / count, math.pi * (3 - math.sqrt(5)) * i
    return np.column_stack(
        [np.sqrt(1 - y * y) * np.cos(turn), y, np.sqrt(1 - y * y) * np.sin(turn)]
    )


class RayCaster:
    def __init__(self, prepared: PreparedScene) -> None:
        self._geometry = prepared.geometry
        state = prepared.world.new_state(allocate(int, SIGNAL_COUNT), "image")
        self._bundle = state.inside("rays")

    def cast(self, origins: ArrayLike, directions: ArrayLike) -> tuple[Array, NDArray[np.int32]]:
        """The distance to each ray's hit, infinite for a miss, and the primitive that it hits."""
        starts, headings = np.broadcast_arrays(origins, directions)
        rays, distances, primitives = self._bundle.lanes("rays"), [], []
        for first in range(0, len(starts), BUNDLE):
            rows = np.minimum(first + np.arange(BUNDLE), len(starts) - 1)
            rays["origin"][:], rays["direction"][:] = starts[rows], headings[rows]
            rays["t_max"][:] = rays["t_max32"][:] = math.inf
            intersect_scene(self._geometry.struct, self._bundle, -1)
            distances.append(rays["t_max"].copy())
            primitives.append(rays["primitive"].copy())
        return np.concatenate(distances)[: len(starts)], np.concatenate(primitives)[: len(starts)]

    def nearest(self, point: Array) -> Nearest | None:
        directions = np.vstack([spread(_DIRECTIONS), self._into_boxes(point)])
        distances, primitives = self.cast(point, directions)
        order = np.argsort(distances)[: np.isfinite(distances).sum()]
        firsts = np.sort(np.unique(primitives[order], return_index=True)[1])[:_SHAPES]
        found = (self._refined(point, directions[ray]) for ray in order[firsts])
        return min(found, key=lambda each: each.distance, default=None)

    def _into_boxes(self, point: Array) -> Array:
        _, (low, high) = self._geometry.boxes
        near = np.argsort(np.linalg.norm(np.clip(point, low, high) - point, axis=1))[:_BOXES]
        shares = 0.5 + spread(BUNDLE)[:, None] * np.linspace(0, 0.5, BUNDLE)[:, None, None]
        offsets = (low[near] + (high - low)[near] * shares - point).reshape(-1, 3)
        return _units(offsets[offsets.any(axis=1)])

    def _refined(self, point: Array, direction: Array) -> Nearest:
        """Search ever narrower cones around the best direction so far."""
        offsets = np.vstack([np.zeros(3), spread(4 * BUNDLE - 1)])
        for width in np.geomspace(0.2, 1e-8, _ROUNDS):
            directions = _units(direction + width * offsets)
            distances, primitives = self.cast(point, directions)
            direction = directions[best := distances.argmin()]
        distance = float(distances[best])
        return Nearest(distance, int(primitives[best]), point + direction * distance)


def _units(vectors: Array) -> Array:
    units: Array = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    return units
