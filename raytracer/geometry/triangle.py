"""The watertight ray-triangle test of Woop, Benthin and Wald (2013).

The corners are projected along the ray onto a plane where the ray is the origin. Triangles that
share an edge compute the same number for it, with opposite signs, so no ray passes between them.
"""

import math
from typing import Annotated

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, cross, dot, largest, smallest, total, where
from raytracer.geometry.bvh.precomputed_ray import Shear
from raytracer.geometry.rays import (
    Bundle,
    Primitive,
    attenuate_shadow,
    biased_t,
    material_of,
    record_hit,
    report_crossing,
)
from raytracer.geometry.surface_points import SurfacePoint
from raytracer.jit.lanes import Mask, Packet, any_lane, mask_of, packets
from raytracer.jit.structs import Fixed, Struct, Table


class Triangle(Struct):
    """A triangle, stored by axis: the three corners' x, then their y, then their z."""

    axes: Annotated[Table[Vec3], Fixed(3)]


@compiled
def corners(triangle: Triangle) -> tuple[Vec3, Vec3, Vec3]:
    x, y, z = triangle.axes[0], triangle.axes[1], triangle.axes[2]
    return Vec3(x.x, y.x, z.x), Vec3(x.y, y.y, z.y), Vec3(x.z, y.z, z.z)


@compiled
def face_normal(a: Vec3, b: Vec3, c: Vec3) -> Vec3:
    return cross(b - a, c - a)


@compiled
def locate_on(triangle: Triangle, at: SurfacePoint) -> None:
    """Fill in a surface point. Equal areas of the square of u and v cover equal areas."""
    (a, b, c), root = corners(triangle), math.sqrt(at.u)
    at.barycentrics = w = Vec3(1.0 - root, root * (1.0 - at.v), root * at.v)
    at.point, at.area = a * w.x + b * w.y + c * w.z, face_normal(a, b, c) / 2.0


@compiled
def shear_rays(local_rays: Bundle) -> None:
    """Prepare rays for the triangle test, unless that has been done."""
    for packet in packets(local_rays.unsheared):
        ray, shear = local_rays.rays[packet], local_rays.shears[packet.full]
        size = abs(ray.direction)
        along_z = packet & (size.z >= max(size.x, size.y))
        along_y = packet & (size.y >= size.x)
        local_rays.along_z |= mask_of(along_z)
        local_rays.along_y |= mask_of(along_y)
        direction = _permute(ray.direction, along_y, along_z)
        shear.origin = _permute(ray.origin, along_y, along_z)
        shear.shear = Vec3(direction.x, direction.y, 1.0) * (1.0 / direction.z)
    local_rays.unsheared = 0


@compiled
def _permute(v: Vec3, along_y: Packet, along_z: Packet) -> Vec3:
    """Permute the axes so that the ray's largest component comes third."""
    return where(along_z, v, where(along_y, v.zxy, v.yzx))


@compiled
def first_axis_group(local_rays: Bundle, rays: Mask) -> tuple[int, Mask]:
    """Return an axis, and those of the rays that run mostly along it: at least one."""
    along_z, along_y = rays & local_rays.along_z, rays & local_rays.along_y
    axis = where(along_z != 0, 2, where(along_y != 0, 1, 0))
    return axis, where(along_z != 0, along_z, where(along_y != 0, along_y, rays))


@compiled
def lines_through(triangle: Triangle, axis: int, local_rays: Bundle, rays: Mask) -> Mask:
    """Return the rays of one axis group whose lines pass through a triangle, or touch it."""
    (x, y, z), through = _permuted_corners(triangle, axis), 0
    for packet in packets(rays):
        xs, ys, _ = _project(x, y, z, local_rays.shears[packet])
        areas = cross(xs, ys)  # twice the signed area between the ray and each edge
        through |= mask_of(packet & ((smallest(areas) >= 0.0) | (largest(areas) <= 0.0)))
    return through


@compiled
def record_crossings(
    triangle: Triangle,
    axis: int,
    primitive: Primitive,
    part: int,
    local_rays: Bundle,
    bundle: Bundle,
    rays: Mask,
) -> None:
    """Record where the `lines_through` a triangle cross it. `local_rays` are in object space."""
    (x, y, z), shadowed = _permuted_corners(triangle, axis), 0
    for packet in packets(rays):
        ray, shear = bundle.rays[packet], local_rays.shears[packet]
        xs, ys, depths = _project(x, y, z, shear)
        barycentrics, inside = cross(xs, ys), packet
        if any_lane(smallest(abs(barycentrics)) == 0.0):
            inside = inside & _owns_edges(xs, ys, barycentrics)
        t = dot(barycentrics, depths) * shear.shear.z / total(barycentrics)
        t = biased_t(bundle, t, total(barycentrics) * shear.shear.z > 0.0)
        crossing = inside & ((ray.t_min < t) & (t <= ray.t_max))
        if bundle.is_shadow:
            shadowed |= mask_of(crossing)
        elif bundle.probes:
            bundle.rays[crossing].barycentrics = barycentrics
            report_crossing(bundle, crossing, primitive, part, t)
        else:
            nearest = record_hit(bundle, crossing, primitive, part, t)
            bundle.rays[nearest].barycentrics = barycentrics
    if bundle.is_shadow:
        attenuate_shadow(
            bundle, shadowed & ~bundle.blocked, primitive, material_of(primitive, part)
        )


@compiled
def _permuted_corners(triangle: Triangle, third: int) -> tuple[Vec3, Vec3, Vec3]:
    first = where(third == 2, 0, third + 1)
    return triangle.axes[first], triangle.axes[3 - first - third], triangle.axes[third]


@compiled
def _project(x: Vec3, y: Vec3, z: Vec3, ray: Shear) -> tuple[Vec3, Vec3, Vec3]:
    """Return the corners' coordinates in the space where the ray is the third axis."""
    depths = z - ray.origin.z
    return x - ray.origin.x - depths * ray.shear.x, y - ray.origin.y - depths * ray.shear.y, depths


@compiled
def _owns_edges(x: Vec3, y: Vec3, barycentrics: Vec3) -> bool:
    """Give a ray that lies exactly on an edge to one side, or glass would shade it twice.

    The signs are those that the barycentrics would have if the ray moved a little along x, and far
    less along y.
    """
    signs = _unless_zero(barycentrics, _unless_zero(y.yzx - y.zxy, x.zxy - x.yzx))
    return (smallest(signs) >= 0.0) | (largest(signs) < 0.0)


@compiled
def _unless_zero(a: Vec3, b: Vec3) -> Vec3:
    return Vec3(
        where(a.x == 0.0, b.x, a.x), where(a.y == 0.0, b.y, a.y), where(a.z == 0.0, b.z, a.z)
    )
