"""The watertight ray-triangle test of Woop, Benthin and Wald (2013).

The corners are projected along the ray onto a plane where the ray is the origin. Triangles that
share an edge compute the same number for it, with opposite signs, so no ray slips between them.
"""

from typing import Annotated

from raytracer.compiled import compiled
from raytracer.geometry.probe import ALL_THREE, Probe
from raytracer.geometry.shape import MISS
from raytracer.jit.lanes import below, maximum, minimum, where
from raytracer.jit.structs import Fixed, Point, Struct, Table
from raytracer.vector import Vec3, cross, dot, total


class Triangle(Struct):
    """Stored by axis: the three corners' x, then their y, then their z."""

    axes: Annotated[Table[Point], Fixed(3)]


@compiled
def corner(triangle: Triangle, which: int) -> Vec3:
    return Vec3(triangle.axes[0][which], triangle.axes[1][which], triangle.axes[2][which])


@compiled
def bounds(triangle: Triangle) -> tuple[Vec3, Vec3]:
    a, b, c = corner(triangle, 0), corner(triangle, 1), corner(triangle, 2)
    return minimum(minimum(a, b), c), maximum(maximum(a, b), c)


@compiled
def face_normal(triangle: Triangle) -> Vec3:
    a = corner(triangle, 0)
    return cross(corner(triangle, 1) - a, corner(triangle, 2) - a)


@compiled
def crossing(triangle: Triangle, probe: Probe) -> tuple[float, Vec3]:
    """The t of the hit, or MISS, and its barycentric coordinates times some factor."""
    origin, shear = probe.renamed_origin, probe.shear
    z = triangle.axes[probe.third] - origin.z
    x = triangle.axes[probe.first] - origin.x - z * shear.x
    y = triangle.axes[probe.second] - origin.y - z * shear.y
    weights = cross(x, y)  # twice the signed area between the ray and each edge
    negative, positive = below(weights, 0.0), below(-weights, 0.0)
    if (negative != 0) & (positive != 0):
        return MISS, weights
    if negative | positive != ALL_THREE and not _owns_edges(x, y, negative, positive):
        return MISS, weights
    return dot(weights, z) * shear.z / total(weights), weights


@compiled
def _owns_edges(x: Vec3, y: Vec3, negative: int, positive: int) -> bool:
    """Give a ray that lies exactly on an edge to one side, or glass would shade it twice.

    The signs are those that the weights would have if the ray moved a little along x, and far less
    along y.
    """
    along_x, along_y = y.yzx - y.zxy, x.zxy - x.yzx
    nudged = where(below(-abs(along_x), 0.0), along_x, along_y)
    negative |= below(nudged, 0.0) & ~(negative | positive)
    return negative == 0 or negative == ALL_THREE
