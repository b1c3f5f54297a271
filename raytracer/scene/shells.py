"""Splits a mesh into shells, its connected pieces, and finds which are closed and how they face."""

import numpy as np
from numpy.typing import NDArray

from raytracer.geometry.affine import Array

Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

_WELD = 1e-6  # vertices this close, as a fraction of the mesh's size, count as one
_CRACK = 1e-6  # a gap that takes up less of all directions is rounding, not a hole
_FLAT = 1e-6  # a shell with less volume, as a fraction of its size cubed, encloses nothing
_MAX_SHELLS = 32  # only the largest inward shells are looked at, as each takes a pass over the mesh
# Points around a shell's centre, in units of its size, that no face is likely to pass through.
_VIEWPOINTS = ((0.1377, 0.2061, 0.0607), (-0.6113, 0.3719, -0.2903), (0.2339, -0.5821, 0.6547))


class Shells:
    """The shells of some triangles. Each attribute but `triangles` has a row for each shell."""

    def __init__(self, vertices: Array, faces: NDArray[np.int32]) -> None:
        points, numbers = _welded(vertices)
        corners = numbers[faces]
        corners = corners[(corners != np.roll(corners, 1, axis=1)).all(axis=1)]
        roots = _components(corners, len(points))
        distinct, self._shell_of = np.unique(roots[corners[:, 0]], return_inverse=True)
        self.count, self.triangles = len(distinct), points[corners]
        self.low, self.high = np.full((self.count, 3), np.inf), np.full((self.count, 3), -np.inf)
        np.minimum.at(self.low, self._shell_of, self.triangles.min(axis=1))
        np.maximum.at(self.high, self._shell_of, self.triangles.max(axis=1))
        self._center, self._size = (self.low + self.high) / 2, (self.high - self.low).max(axis=1)

        uses, balance = _edge_uses(corners, len(points))
        # Closed, with all its faces wound the same way.
        self.oriented = self._all(balance == 0)
        if not self.oriented.all():  # a long edge may meet two short ones, and leave no gap
            self.oriented |= self._has_whole_winding_numbers()
        self.closed = self.oriented | self._all(uses % 2 == 0)
        # Closed, with faces wound both ways. Two faces are one triangle that is listed twice.
        self.mixed = ~self.oriented & self._all(uses == 2) & (np.bincount(self._shell_of) > 2)

    def inside_out(self) -> list[int]:
        """The closed shells that are wound inwards, except those that are cavities in others."""
        a, b, c = (self.triangles - self._center[self._shell_of, None]).transpose(1, 0, 2)
        volumes = self._sum(_dot(a, np.cross(b, c))) / 6
        inward = np.flatnonzero(self.oriented & (volumes < -_FLAT * self._size**3))
        largest = inward[np.argsort(volumes[inward])][:_MAX_SHELLS]
        return [shell for shell in largest.tolist() if not self._is_cavity(shell)]

    def _is_cavity(self, shell: int) -> bool:
        own = self._shell_of == shell
        a, b, c = self.triangles[own.argmax()]
        # The point is just inside the shell, since another shell may touch this face.
        normal = np.cross(b - a, c - a)
        point = (a + b + c) / 3 + normal / (np.linalg.norm(normal) or 1) * self._size[shell] * 1e-4
        return bool(_winding_shares(self.triangles[~own] - point).sum() > 0.5)

    def _has_whole_winding_numbers(self) -> Flags:
        """A surface without a hole wraps around any point a whole number of times."""
        whole = np.ones(self.count, bool)
        for offset in _VIEWPOINTS:
            points = self._center + self._size[:, None] * offset
            turns = self._sum(_winding_shares(self.triangles - points[self._shell_of, None]))
            whole &= np.abs(turns - turns.round()) < _CRACK
        return whole

    def _sum(self, of_faces: Array) -> Array:
        return np.bincount(self._shell_of, of_faces, self.count).astype(float)

    def _all(self, of_edges: Flags) -> Flags:
        result: Flags = np.bincount(self._shell_of, ~of_edges.all(axis=1), self.count) == 0
        return result


def _welded(vertices: Array) -> tuple[Array, Integers]:
    """Return the distinct points, and each vertex's number among them. Seams repeat vertices."""
    tolerance = _WELD * np.ptp(vertices, axis=0).max()
    numbers = np.zeros(len(vertices), np.int64)
    for coordinates in vertices.T:
        order, ranks = np.argsort(coordinates), np.zeros_like(numbers)
        ranks[order[1:]] = np.cumsum(np.diff(coordinates[order]) > tolerance)
        numbers = np.unique(numbers * len(vertices) + ranks, return_inverse=True)[1]
    points = np.empty((numbers.max() + 1, 3))
    points[numbers] = vertices
    return points, numbers


def _components(corners: Integers, count: int) -> Integers:
    """Label each vertex with the lowest one that faces connect it to. SciPy is slow to import."""
    roots = np.arange(count)
    while len(corners := corners[(corners != corners[:, :1]).any(axis=1)]):
        np.minimum.at(roots, corners.ravel(), corners.min(axis=1).repeat(3))
        while (roots != roots[roots]).any():
            roots = roots[roots]
        corners = roots[corners]
    return roots


def _edge_uses(corners: Integers, count: int) -> tuple[Integers, Array]:
    """For each face's edges: how many faces share it, and how many more run one way along it."""
    start, end = corners.ravel(), np.roll(corners, -1, axis=1).ravel()
    keys = np.minimum(start, end) * count + np.maximum(start, end)
    edges = np.unique(keys, return_inverse=True)[1]
    uses, balance = np.bincount(edges), np.bincount(edges, np.sign(end - start)).astype(float)
    return uses[edges].reshape(-1, 3), balance[edges].reshape(-1, 3)


def _winding_shares(triangles: Array) -> Array:
    """Each triangle's signed solid angle from the origin, over 4π (Van Oosterom and Strackee)."""
    a, b, c = triangles.transpose(1, 0, 2)
    la, lb, lc = np.linalg.norm(triangles, axis=2).T
    below = la * lb * lc + _dot(a, b) * lc + _dot(b, c) * la + _dot(c, a) * lb
    shares: Array = np.arctan2(_dot(a, np.cross(b, c)), below) / (2 * np.pi)
    return shares


def _dot(a: Array, b: Array) -> Array:
    products: Array = np.einsum("ij,ij->i", a, b)
    return products
