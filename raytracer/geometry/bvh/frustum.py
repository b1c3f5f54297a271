"""Prepares a bundle for box tests: a `SlabRay` for each ray, and a frustum around them all."""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import WHITE, Vec3, where
from raytracer.geometry.bvh.precomputed_ray import BOX_EPSILON, MAX_SLOPE, Frustum
from raytracer.geometry.rays import Bundle
from raytracer.jit.lanes import Mask, lane_minimum, maximum, minimum, packets32, to_float32


@compiled
def precompute_rays(bundle: Bundle, rays: Mask) -> None:
    """Fill in the bundle's slab rays and frustum, and mark its shears as out of date."""
    low = high = min_slope = max_slope = WHITE * math.inf  # `high` and `max_slope` are negated
    for packet in packets32(rays):
        ray, slab_ray = bundle.rays[packet], bundle.slab_rays[packet.full]
        origin, slope = to_float32(ray.origin), 1.0 / to_float32(ray.direction)
        slab_ray.slope = slope = minimum(maximum(slope, -MAX_SLOPE), MAX_SLOPE)
        slab_ray.offset = -origin * slope
        low = where(packet, minimum(origin, low), low)
        high = where(packet, minimum(-origin, high), high)
        min_slope = where(packet, minimum(slope, min_slope), min_slope)
        max_slope = where(packet, minimum(-slope, max_slope), max_slope)
    bundle.unsheared, bundle.along_y, bundle.along_z = rays, 0, 0
    _set_frustum(
        bundle.frustum,
        lane_minimum(low),
        -lane_minimum(high),
        lane_minimum(min_slope),
        -lane_minimum(max_slope),
        bundle.start,
    )


@compiled
def _set_frustum(
    frustum: Frustum, low: Vec3, high: Vec3, min_slope: Vec3, max_slope: Vec3, start: float
) -> None:
    """Fill in a frustum from the bounds of the rays' origins and of their slopes."""
    frustum.margin = maximum(-low, high) * BOX_EPSILON
    x = _axis_bounds(low.x, high.x, min_slope.x, max_slope.x, start)
    y = _axis_bounds(low.y, high.y, min_slope.y, max_slope.y, start)
    z = _axis_bounds(low.z, high.z, min_slope.z, max_slope.z, start)
    early, late = frustum.early, frustum.late
    early.slope, early.offset = Vec3(x[0], y[0], z[0]), Vec3(x[1], y[1], z[1])
    late.slope, late.offset = Vec3(x[2], y[2], z[2]), Vec3(x[3], y[3], z[3])


@compiled
def _axis_bounds(
    low: float, high: float, min_slope: float, max_slope: float, start: float
) -> tuple[float, float, float, float]:
    """Return one axis's early and late slope and offset, unbounded if rays run both ways."""
    if start < 0.0 or min_slope <= 0.0 <= max_slope:
        return 0.0, -math.inf, 0.0, math.inf
    if min_slope > 0.0:
        return min_slope, -high * min_slope, max_slope, -low * max_slope
    return max_slope, -low * max_slope, min_slope, -high * min_slope
