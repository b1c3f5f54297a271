"""What both tracers know of shapes that hold a medium: their sizes, and which are closed."""

import math
from collections.abc import Iterable, Sequence
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from raytracer.geometry.affine import Array
from raytracer.geometry.hit import EPSILON
from raytracer.packing.flatten import Placed
from raytracer.scene.mesh_data import MeshData
from raytracer.scene.objects import AxialShape, Mesh, Object, Polygon
from raytracer.scene.shells import Shells

_FILE_ROUNDING = 2.0**-20  # of a mesh's thickness: files hold float32, or six or seven digits
_TIE = 1e-12
_KNOWN: WeakKeyDictionary[MeshData, dict[Any, Any]] = WeakKeyDictionary()


def nesting_sizes(low: Array, high: Array) -> Array:
    """Return the diagonals of bounding boxes. Of equal ones, the first is made the smallest."""
    sizes: Array = np.linalg.norm(high - low, axis=1) * (1 + _TIE * np.arange(len(low)))
    return sizes


def relative_sizes(data: MeshData) -> list[float]:
    """Return the size of each material's faces, as a fraction of the whole mesh's."""
    if data.face_materials is None or len(data.materials) < 2:
        return [1.0] * len(data.materials)
    known = _KNOWN.setdefault(data, {})
    if "sizes" not in known:
        low, high = (np.full((3, len(data.materials)), x) for x in (np.inf, -np.inf))
        for axis, corner in np.ndindex(3, 3):
            values = data.vertices[data.faces[:, corner], axis]
            np.minimum.at(low[axis], data.face_materials, values)
            np.maximum.at(high[axis], data.face_materials, values)
        known["sizes"] = (nesting_sizes(low.T, high.T) / (math.dist(*data.bounds) or 1)).tolist()
    return list(known["sizes"])


def touching_gap(glass: Iterable[Placed]) -> float:
    """Return how far apart rounding in the glass shapes' files may leave faces that touch."""
    sides = [
        side
        for each in glass
        if isinstance(each.obj, Mesh) and each.obj.file and each.obj.data
        for side in np.ptp(each.obj.data.bounds, axis=0)
        * np.linalg.norm(each.to_world[:3, :3], axis=0)
    ]
    return float(_FILE_ROUNDING * min(filter(None, sides), default=0))


def eye_step(position: Iterable[float], magnitudes: Iterable[float]) -> float:
    """Return how far along an eye ray its media are found, since the eye may lie on a surface."""
    return float(EPSILON * ((max(map(abs, position)) + max(magnitudes, default=0)) or 1))


def closed_materials(obj: Object, iors: Sequence[float], alone: bool) -> list[bool]:
    """Return which of a shape's materials enclose a medium.

    iors: the index of each, or 0 where it is no medium. Faces of one index close together.
    alone: no other medium may be around it, so a mesh that is wound inwards is no cavity.
    """
    if isinstance(obj, AxialShape):
        ends = zip(obj.radii, obj.span, strict=True)
        closed = obj.closed or not any(radius and math.isfinite(end) for radius, end in ends)
        return [closed and iors[0] > 0]
    if isinstance(obj, Polygon):
        return [False]
    if (data := vars(obj).get("data")) is None:
        return [iors[0] > 0]
    return [ior > 0 and _is_closed(data, np.equal(iors, ior), alone) for ior in iors]


def _is_closed(data: MeshData, chosen: NDArray[np.bool_], alone: bool) -> bool:
    known, key = _KNOWN.setdefault(data, {}), (chosen.tobytes(), alone)
    if key not in known:
        every = chosen.all() or data.face_materials is None
        faces = data.faces if every else data.faces[chosen[data.face_materials]]
        shells = Shells(data.vertices, faces)
        known[key] = shells.oriented.all() and not (alone and shells.inside_out())
    return bool(known[key])
