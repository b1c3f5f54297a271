"""The frames that fit a pattern's mapping to each shape."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from raytracer.geometry.affine import Array, pack_affines, scaling, translation
from raytracer.jit.packing import Packed
from raytracer.packing.flatten import Placed
from raytracer.packing.meshes import data_of, mapping_fields, pack_tangents
from raytracer.packing.shapes import object_bounds
from raytracer.scene.mesh_data import MeshData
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

_FAR = 256  # a shape is far from its object's origin at this many times its own size
_FLAT = 1e-6  # a mesh is flat if it is this thin for its size, as float32 rounding can leave it


class Frame(NamedTuple):
    from_object: Array
    mapping: int  # the one that suits the shape
    bounded: bool
    position: ArrayLike  # any point on or in the shape


def pack_frames(placed: Sequence[Placed], needed: bool) -> Packed:
    """Pack a UV frame for each shape. They stay blank unless `needed`: solid patterns use none."""
    frames = Packed(UvFrame, len(placed))
    if needed:
        matrices, frames["mapping"][:], frames["spans_unit_box"][:], positions = map(
            np.array, zip(*(uv_frame(p.obj) for p in placed), strict=True)
        )
        linear = matrices[:, :3, :3]
        far = np.abs(positions).max(axis=1) * np.abs(linear).max(axis=(1, 2)) > _FAR
        frames["origin"][far] = positions[far]
        matrices[far, :3, 3] += np.matvec(linear[far], positions[far])
        frames["from_object"][:] = pack_affines(matrices).rows
        for row, data in enumerate(vars(p.obj).get("data") for p in placed):
            if data and (data.uvs or data.more_uvs):
                frames.set(row, **mapping_fields(data))
            if data and data.tangents:
                frames.set(row, vertex_tangents=pack_tangents(data, placed[row].to_world))
    return frames


def uv_frame(obj: Object) -> Frame:
    """Return the frame in which a shape's mappings are centred on it and sized to it."""
    if isinstance(obj, Sphere):
        frame = scaling(1 / obj.radius) @ translation(np.negative(obj.center))
        return Frame(frame, uv_mappings.SPHERICAL, True, obj.center)
    if isinstance(obj, Box):
        return Frame(_to_unit_box([obj.min, obj.max]), uv_mappings.CUBE, True, obj.min)
    if isinstance(obj, Plane):
        frame = _upright(obj.normal) @ translation(np.negative(obj.point))
        return Frame(frame, uv_mappings.PLANAR, False, obj.point)
    if isinstance(obj, Cylinder | Cone):
        axis = np.subtract(obj.top, obj.base)
        radius = max(map(abs, obj.radii))
        box = _to_unit_box([(-radius, 0, -radius), (radius, float(np.linalg.norm(axis)), radius)])
        frame = box @ _upright(axis) @ translation(np.negative(obj.base))
        return Frame(frame, uv_mappings.CYLINDRICAL, True, obj.base)
    if isinstance(obj, Polygon):
        points = np.array(obj.vertices)
        rotation = _upright(np.cross(points - points[0], np.roll(points, -1, 0) - points[0]).sum(0))
        box = _as_side(_to_unit_box(points @ rotation[:3, :3].T), axis=1, side=1)
        return Frame(box @ rotation, uv_mappings.PLANAR, True, points[0])
    if isinstance(obj, Triangulated):
        data = data_of(obj)
        return Frame(_mesh_to_unit_box(data), uv_mappings.SPHERICAL, True, data.bounds[0])
    # Any other shape is mapped from above, across its bounding box if it has one.
    bounds = object_bounds(obj)
    if np.isfinite(bounds).all():
        return Frame(_to_unit_box(bounds), uv_mappings.PLANAR, True, bounds[0])
    return Frame(np.eye(4), uv_mappings.PLANAR, False, (0, 0, 0))


def _to_unit_box(points: ArrayLike) -> Array:
    low, high = np.min(points, axis=0), np.max(points, axis=0)
    size = np.maximum(high - low, 1e-9 * (high - low).max() + 1e-100)
    return scaling(2 / size) @ translation(-(low + high) / 2)


def _mesh_to_unit_box(data: MeshData) -> Array:
    box, size = _to_unit_box(data.bounds), data.bounds[1] - data.bounds[0]
    if size.min() > _FLAT * size.max():
        return box
    axis, (a, b, c) = int(size.argmin()), data.vertices[data.faces[0]]
    return _as_side(box, axis, side=-1 if np.cross(b - a, c - a)[axis] < 0 else 1)


def _as_side(box: Array, axis: int, side: int) -> Array:
    """Make a flat shape one side of the unit box. Its thickness is only rounding error."""
    box[axis] = 0, 0, 0, side
    return box


def _upright(axis: ArrayLike) -> Array:
    """Return the rotation of `axis` to y that keeps an image on a wall upright."""
    rotation, size = np.eye(4), np.linalg.norm(np.asarray(axis, float))
    if size > 0:
        y = np.asarray(axis) / size
        x = np.cross((0, 1, 0), y) if abs(y[1]) < 0.999 else np.cross(y, (0, 0, np.sign(y[1])))
        x /= np.linalg.norm(x)
        rotation[:3, :3] = x, y, np.cross(x, y)
    return rotation
