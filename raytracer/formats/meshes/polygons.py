"""Triangulates polygons: a fan for a convex one, and ear clipping for a concave one."""

import functools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from raytracer.errors import SceneError, over_limit
from raytracer.formats.meshes.edge_flips import flip_long_edges
from raytracer.geometry.affine import Array
from raytracer.scene.mesh_data import check_vertices
from raytracer.util import limits

Ints = NDArray[np.integer]
_BATCH_CORNERS = 200_000  # bounds the memory that a test for convexity takes


class Triangulation(NamedTuple):
    """Index arrays from triangles to polygons. They are slices if all were triangles already."""

    corners: Ints | slice  # three places in the list of corners for each triangle
    polygons: Ints | slice  # the polygon that each triangle came from

    def faces(self, indices: Ints) -> NDArray[np.int32]:
        """The triangles' indices, from one for each of the polygons' corners."""
        return np.ascontiguousarray(indices[self.corners].reshape(-1, 3), np.int32)


def triangulate(vertices: Array, indices: Ints, sizes: Ints) -> Triangulation:
    """Triangulate polygons, given their valid vertex `indices`. Points and lines are dropped."""
    if (sizes == 3).all():
        return Triangulation(slice(None), slice(None))
    check_vertices(vertices)
    if sizes.max() > limits.POLYGON_CORNERS:
        raise SceneError(over_limit("a face's corner count", limits.POLYGON_CORNERS, "split it"))
    starts = (np.cumsum(sizes) - sizes).astype(np.int32)
    counts = np.maximum(sizes - 2, 0)
    firsts = np.cumsum(counts) - counts
    polygons = np.repeat(np.arange(len(sizes), dtype=np.int32), counts)
    fan_index = (np.arange(len(polygons)) - firsts[polygons]).astype(np.int32)
    corners = starts[polygons, None] + np.column_stack(
        [0 * fan_index, fan_index + 1, fan_index + 2]
    )
    for size in np.flatnonzero(np.bincount(sizes[sizes > 3])).tolist():
        alike = np.flatnonzero(sizes == size)
        for batch in np.array_split(alike, len(alike) * size // _BATCH_CORNERS + 1):
            outlines = vertices[indices[starts[batch, None] + np.arange(size)]]
            for row, normal in zip(*_concave(outlines), strict=True):
                first, ears = firsts[batch[row]], _clip_ears(outlines[row], normal)
                corners[first : first + size - 2] = starts[batch[row]] + ears
    return Triangulation(corners, polygons)


def _concave(outlines: Array) -> tuple[Ints, Array]:
    """The outlines whose fan has a triangle that faces backwards, and their normals."""
    fan_edges = outlines[:, 1:] - outlines[:, :1]
    fan_normals = np.cross(fan_edges[:, :-1], fan_edges[:, 1:])
    normals = fan_normals.sum(axis=1)
    rows = np.flatnonzero((np.einsum("pbi,pi->pb", fan_normals, normals) < 0).any(axis=1))
    return rows, normals[rows]


def _clip_ears(outline: Array, normal: Array) -> Ints:
    """Exactly len(outline) − 2 triangles, wound as the outline is. Spare ones have no area."""
    axis = int(np.abs(normal).argmax())
    across = [(axis + 1) % 3, (axis + 2) % 3][:: 1 if normal[axis] > 0 else -1]  # anticlockwise
    return _ears_of(outline[:, across].astype(float).tobytes())


@functools.lru_cache(maxsize=128)  # storeys, stacks and extrusions repeat an outline
def _ears_of(points_in_plane: bytes) -> Ints:
    import mapbox_earcut

    flat = np.frombuffer(points_in_plane).reshape(-1, 2).copy()
    found = mapbox_earcut.triangulate_float64(flat, np.array([len(flat)], np.uint32)).reshape(-1, 3)
    points = flat[:, 0] + 1j * flat[:, 1]
    a, b, c = points[found.T]
    found = np.where((((b - a).conjugate() * (c - a)).imag < 0)[:, None], found[:, ::-1], found)
    ears = np.zeros((len(flat) - 2, 3), np.int32)
    if len(found):
        ears[: len(found)] = flip_long_edges(points.tolist(), found.tolist())[: len(ears)]
    return ears
