"""The meshes that a scene describes by itself: inline lists, polygons, spheres and tori."""

import itertools
from collections.abc import Sequence
from typing import Any, Never, cast

import numpy as np

from raytracer.formats.meshes.polygons import triangulate
from raytracer.geometry.affine import Array
from raytracer.scene.mesh_data import MeshData, PerCorner
from raytracer.scene.objects import FacetedSphere, Mesh, Polygon, Torus, Triangulated
from raytracer.util.exhaustive import unhandled

_KNOT_AMPLITUDE = 0.45  # how far a knot departs from the ring, as a fraction of the major radius


def generate(obj: Triangulated) -> MeshData:
    if isinstance(obj, Torus):
        return _torus(obj)
    if isinstance(obj, FacetedSphere):
        return _sphere(obj)
    if isinstance(obj, Polygon):
        return _indexed(obj, [range(len(obj.vertices))])
    if isinstance(obj, Mesh) and obj.faces:
        return _indexed(obj, obj.faces)
    unhandled(cast(Never, obj), "shape", "`generate` in formats/meshes/generated.py")


def _indexed(obj: Mesh | Polygon, polygons: Sequence[Sequence[int]]) -> MeshData:
    vertices = _table(obj.vertices or ())
    per_vertex: tuple[Any, ...] = (
        obj.normals,
        obj.uvs,
        obj.colors,
        obj.opacities and list(zip(obj.opacities)),
    )
    indices = np.fromiter(itertools.chain.from_iterable(polygons), np.int32)
    faces = triangulate(vertices, indices, np.fromiter(map(len, polygons), np.int32)).faces(indices)
    normals, uvs, colors, opacities = (
        None if x is None else PerCorner.of(_table(x), faces) for x in per_vertex
    )
    return MeshData(vertices, faces, normals, uvs, colors, opacities=opacities)


def _table(rows: Sequence[Sequence[float]]) -> Array:
    return np.fromiter(itertools.chain.from_iterable(rows), float).reshape(len(rows), -1)


def _sphere(sphere: FacetedSphere) -> MeshData:
    """It has no UVs, so that a texture is mapped at each point as it is on a true sphere."""
    around, down = sphere.segments
    ring, step = (grid.ravel() for grid in np.mgrid[1:down, :around])
    theta, phi = np.pi * ring / down, 2 * np.pi * step / around
    rings = np.column_stack(
        [np.sin(theta) * np.sin(phi), np.cos(theta), np.sin(theta) * np.cos(phi)]
    )
    normals = np.vstack([(0, 1, 0), rings, (0, -1, 0)])
    # Each edge of a ring has a triangle above it and one below. Past the last ring lies a pole.
    left = np.arange(1, len(rings) + 1)
    right = left - step + (step + 1) % around
    above, below = np.maximum(right - around, 0), np.minimum(left + around, len(rings) + 1)
    faces = (
        np.column_stack([left, right, above, right, left, below]).reshape(-1, 3).astype(np.int32)
    )
    return MeshData(sphere.center + sphere.radius * normals, faces, PerCorner.of(normals, faces))


def _torus(torus: Torus) -> MeshData:
    around, across = torus.segments
    u, v = (grid.ravel() for grid in np.mgrid[: around + 1, : across + 1])
    # The seams repeat their vertices, for the texture, at exactly the same positions.
    phi, theta = 2 * np.pi * (u % around) / around, 2 * np.pi * (v % across) / across
    center_line, outwards, upwards = _center_line(phi[:: across + 1], torus.knot)
    normals = -(outwards[u] * np.cos(theta)[:, None] + upwards[u] * np.sin(theta)[:, None])
    vertices = np.add(
        torus.center, center_line[u] * torus.major_radius + normals * torus.minor_radius
    )
    a = np.flatnonzero((u < around) & (v < across)).astype(np.int32)
    b = a + across + 1
    faces = np.column_stack([a, b, b + 1, a, b + 1, a + 1]).reshape(-1, 3)
    uvs = np.column_stack([u / around, v / across])
    return MeshData(vertices, faces, PerCorner.of(normals, faces), PerCorner.of(uvs, faces))


def _center_line(phi: Array, knot: tuple[int, int] | None) -> tuple[Array, Array, Array]:
    """The tube's centre line, for a major radius of 1, and two unit vectors normal to it."""
    (p, q), amplitude = knot or (1, 0), _KNOT_AMPLITUDE if knot else 0
    y = np.array([0.0, 1.0, 0.0])
    radial = np.column_stack([-np.sin(p * phi), 0 * phi, -np.cos(p * phi)])
    cos, sin = np.cos(q * phi)[:, None], np.sin(q * phi)[:, None]
    outwards = radial * cos + y * sin
    along = (
        np.cross(y, radial) * p * (1 + amplitude * cos) + (y * cos - radial * sin) * q * amplitude
    )
    upwards = np.cross(outwards, along / np.linalg.norm(along, axis=1, keepdims=True))
    return radial + amplitude * outwards, outwards, upwards
