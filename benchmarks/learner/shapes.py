"""Rays, as arrays of rows, against a floor, balls and flat meshes."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.learner.scenes import Keys

Array = Any


def dot(a: Array, b: Array) -> Array:
    return np.einsum("...i,...i", a, b)[..., None]


def unit(a: Array) -> Array:
    return a / np.sqrt(np.maximum(dot(a, a), 1e-300))


def _matrix(step: Keys, bugs: frozenset[str]) -> Array:
    ((name, value),), matrix = step.items(), np.eye(4)
    if "no transforms" in bugs or f"no {name}" in bugs:
        return matrix
    if name == "scale":
        return np.diag([*value, 1])
    if name == "translate":
        matrix[:3, 3] = value
        return matrix
    i, j = {"x": (1, 2), "y": (2, 0), "z": (0, 1)}[name[-1]]
    angle = value if "rotation in degrees" in bugs else np.radians(value)
    cos, sin = np.cos(angle), np.sin(-angle if "rotation transposed" in bugs else angle)
    matrix[[i, i, j, j], [i, j, i, j]] = cos, -sin, sin, cos
    return matrix


class Shape:
    def __init__(self, keys: Keys, bugs: frozenset[str]) -> None:
        self.kind, self.material, matrix = keys["type"], keys["material"], np.eye(4)
        self.center, self.radius = np.array(keys.get("center", [0, 0, 0])), keys.get("radius", 1)
        self.bugs = bugs
        for step in (_matrix(step, bugs) for step in keys.get("transform", ())):
            matrix = matrix @ step if "steps reversed" in bugs else step @ matrix
        self.inverse, self.offset = np.linalg.inv(matrix[:3, :3]), matrix[:3, 3]
        self.for_normals = self.inverse.T
        if bugs & {"normals by M", "normals as points"} or (
            "balls' normals by M" in bugs and self.kind == "sphere"
        ):
            self.for_normals = matrix[:3, :3]
        if "normals by the inverse" in bugs:
            self.for_normals = self.inverse
        if "triangles' normals unmoved" in bugs and self.kind == "mesh":
            self.for_normals = np.eye(3)
        if self.kind == "mesh":  # convex, so its faces' planes describe it
            vertices = np.array(keys["vertices"], int if "integer vertices" in bugs else float)
            a, b, c = vertices[np.transpose(keys["faces"])]
            self.planes = unit(np.cross(b - a, c - a))
            self.heights = dot(self.planes, a)

    def crossings(self, origin: Array, direction: Array) -> Iterator[Array]:
        """The distances to its surface, which are NaN for a miss."""
        o, d = (origin - self.offset) @ self.inverse.T, direction @ self.inverse.T
        if self.kind == "plane":
            yield -o[:, 1] / d[:, 1]
        elif self.kind == "sphere":
            o = o - self.center
            a, b, c = dot(d, d)[:, 0], dot(o, d)[:, 0], dot(o, o)[:, 0] - self.radius**2
            root = np.sqrt(b * b - a * c)
            if "far root" not in self.bugs:
                yield (-b - root) / a
            if "near root only" not in self.bugs:
                yield (-b + root) / a
        else:
            slopes = self.planes @ d.T
            t = (self.heights - self.planes @ o.T) / slopes
            near = np.where(slopes < 0, t, -np.inf).max(axis=0)
            far = np.where(slopes > 0, t, np.inf).min(axis=0)
            yield from (np.where(near < far, end, np.nan) for end in (near, far))

    def normals(self, points: Array) -> tuple[Array, Array]:
        """The true ones, and those that it shades with."""
        local = (points - self.offset) @ self.inverse.T
        own = (local - self.center) / self.radius
        if self.kind == "plane":
            own = np.broadcast_to([0.0, 1.0, 0.0], own.shape)
        elif self.kind == "mesh":
            own = self.planes[(self.planes @ own.T - self.heights).argmax(axis=0)]
        true = unit(own @ self.inverse)
        if "centre left out" in self.bugs and self.kind == "sphere":
            own = local
        n = own @ self.for_normals.T + (self.offset if "normals as points" in self.bugs else 0)
        return true, n if "N not normalised" in self.bugs else unit(n)
