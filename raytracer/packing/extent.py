"""How far a scene's objects reach in a direction, which is what a tight framing needs to know."""

import numpy as np

from raytracer.geometry.affine import Array
from raytracer.packing.flatten import Placed
from raytracer.packing.geometry import PackedGeometry
from raytracer.packing.meshes import data_of
from raytracer.scene.objects import Polygon, Sphere, Triangulated


def reach(geometry: PackedGeometry, d: Array) -> float:
    """The greatest d·P over the points P of all that has an end. Some shapes count as their box."""
    rows, (low, high) = geometry.boxes
    at_most = np.maximum(low * d, high * d).sum(axis=1)
    farthest = -np.inf
    for i in np.argsort(-at_most):
        if at_most[i] <= farthest:
            break
        exact = _of_shape(geometry.placed[rows[i]], d) if rows[i] < len(geometry.placed) else np.inf
        farthest = max(farthest, min(exact, at_most[i]))
    return float(farthest)


def _of_shape(placed: Placed, d: Array) -> float:
    obj, along, moved = placed.obj, d @ placed.to_world[:3, :3], d @ placed.to_world[:3, 3]
    if isinstance(obj, Sphere):
        return float(moved + along @ obj.center + abs(obj.radius) * np.linalg.norm(along))
    if isinstance(obj, Polygon):
        return float(moved + np.max(obj.vertices @ along))
    if isinstance(obj, Triangulated):
        data = data_of(obj)
        return float(moved + np.max(data.vertices @ along, where=data.used, initial=-np.inf))
    return np.inf
