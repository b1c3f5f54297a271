"""The frames that fit a pattern's mapping to each shape."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from raytracer.geometry.affine import Array, pack_affines, scaling, translation
from raytracer.jit.packing import Packed
from raytracer.packing.flatten import Placed
from raytracer.packing.meshes import data_of, mapping_fields
from raytracer.packing.shapes import object_bounds
from raytracer.scene.objects import (
    Box,
    Cone,
    Cylinder,
    Object,
    Plane,
    Polygon,
    Sphere,
    Triangulated,
)
from raytracer.textures import uv_mappings
from raytracer.textures.patterns import UvFrame


def pack_frames(placed: Sequence[Placed], needed: bool) -> Packed:
    """Pack a UV frame for each shape. They stay blank unless `needed`: solid patterns use none."""
    frames = Packed(UvFrame, len(placed))
    if needed:
        matrices, frames["mapping"][:], frames["spans_unit_box"][:] = zip(
            *(uv_frame(p.obj) for p in placed), strict=True
        )
        frames["from_object"][:] = pack_affines(np.array(matrices)).rows
        for row, data in enumerate(vars(p.obj).get("data") for p in placed):
            if data and (data.uvs or data.more_uvs):
                frames.set(row, **mapping_fields(data))
    return frames


def uv_frame(obj: Object) -> tuple[Array, int, bool]:
    """Return the matrix to a shape's UV frame, its natural mapping, and whether it is bounded."""
    if isinstance(obj, Sphere):
        frame = scaling(1 / obj.radius) @ translation(np.negative(obj.center))
        return frame, uv_mappings.SPHERICAL, True
    if isinstance(obj, Box):
        return _to_unit_box([obj.min, obj.max]), uv_mappings.CUBE, True
    if isinstance(obj, Plane):
        frame = _upright(obj.normal) @ translation(np.negative(obj.point))
        return frame, uv_mappings.PLANAR, False
    if isinstance(obj, Cylinder | Cone):
        axis = np.subtract(obj.top, obj.base)
        radius = max(map(abs, obj.radii))
        box = _to_unit_box([(-radius, 0, -radius), (radius, float(np.linalg.norm(axis)), radius)])
        frame = box @ _upright(axis) @ translation(np.negative(obj.base))
        return frame, uv_mappings.CYLINDRICAL, True
    if isinstance(obj, Polygon):
        points = np.array(obj.vertices)
        rotation = _upright(np.cross(points - points[0], np.roll(points, -1, 0) - points[0]).sum(0))
        return _to_unit_box(points @ rotation[:3, :3].T) @ rotation, uv_mappings.PLANAR, True
    if isinstance(obj, Triangulated):
        return _to_unit_box(data_of(obj).bounds), uv_mappings.SPHERICAL, True
    # Any other shape is mapped from above, across its bounding box if it has one.
    bounds = object_bounds(obj)
    bounded = bool(np.isfinite(bounds).all())
    return _to_unit_box(bounds) if bounded else np.eye(4), uv_mappings.PLANAR, bounded


def _to_unit_box(points: ArrayLike) -> Array:
    low, high = np.min(points, axis=0), np.max(points, axis=0)
    size = np.maximum(high - low, 1e-9 * (high - low).max() + 1e-100)
    return scaling(2 / size) @ translation(-(low + high) / 2)


def _upright(axis: ArrayLike) -> Array:
    """Return the rotation of `axis` to y that keeps an image on a wall upright."""
    rotation, size = np.eye(4), np.linalg.norm(np.asarray(axis, float))
    if size > 0:
        y = np.asarray(axis) / size
        x = np.cross((0, 1, 0), y) if abs(y[1]) < 0.999 else np.cross(y, (0, 0, np.sign(y[1])))
        x /= np.linalg.norm(x)
        rotation[:3, :3] = x, y, np.cross(x, y)
    return rotation
