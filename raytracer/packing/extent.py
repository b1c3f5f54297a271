"""The extent of a scene's objects in a direction, for tight framing."""

import numpy as np

from raytracer.geometry.affine import Array
from raytracer.packing.flatten import Placed
from raytracer.packing.geometry import PackedGeometry
from raytracer.packing.meshes import data_of
from raytracer.scene.objects import Polygon, Sphere, Triangulated


def extent_along(geometry: PackedGeometry, d: Array) -> float:
    """Return the greatest d·P over bounded objects' points P. Some shapes count as their box."""
    rows, (low, high) = geometry.boxes
    at_most = np.maximum(low * d, high * d).sum(axis=1)
    farthest = -np.inf
    for i in np.argsort(-at_most):
        if at_most[i] <= farthest:
            break
        exact = (
            _shape_extent(geometry.placed[rows[i]], d) if rows[i] < len(geometry.placed) else np.inf
        )
        farthest = max(farthest, min(exact, at_most[i]))
    return float(farthest)


def _shape_extent(placed: Placed, d: Array) -> float:
    obj, along, offset = placed.obj, d @ placed.to_world[:3, :3], d @ placed.to_world[:3, 3]
    if type(obj) is Sphere:
        return float(offset + along @ obj.center + abs(obj.radius) * np.linalg.norm(along))
    if isinstance(obj, Polygon):
        return float(offset + np.max(obj.vertices @ along))
    if isinstance(obj, Triangulated):
        data = data_of(obj)
        return float(offset + np.max(data.vertices @ along, where=data.used, initial=-np.inf))
    return np.inf
