"""Prepares a bundle for box tests: a probe for each ray, and a beam around them all."""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import WHITE, Vec3, where
from raytracer.geometry.bvh.precomputed_ray import SLACK, STEEPEST, Frustum
from raytracer.geometry.rays import Bundle
from raytracer.jit.lanes import Mask, lane_minimum, maximum, minimum, packets32, to_float32


@compiled
def precompute_rays(bundle: Bundle, rays: Mask) -> None:
    low = high = gentlest = steepest = WHITE * math.inf  # `high` and `steepest` are negated
    for packet in packets32(rays):
        ray, slab_ray = bundle.rays[packet], bundle.slab_rays[packet.full]
        origin, slope = to_float32(ray.origin), 1.0 / to_float32(ray.direction)
        slab_ray.slope = slope = minimum(maximum(slope, -STEEPEST), STEEPEST)
        slab_ray.offset = -origin * slope
        low = where(packet, minimum(origin, low), low)
        high = where(packet, minimum(-origin, high), high)
        gentlest = where(packet, minimum(slope, gentlest), gentlest)
        steepest = where(packet, minimum(-slope, steepest), steepest)
    bundle.unsheared, bundle.along_y, bundle.along_z = rays, 0, 0
    _enclose(
        bundle.frustum,
        lane_minimum(low),
        -lane_minimum(high),
        lane_minimum(gentlest),
        -lane_minimum(steepest),
        bundle.start,
    )


@compiled
def _enclose(
    frustum: Frustum, low: Vec3, high: Vec3, least: Vec3, most: Vec3, start: float
) -> None:
    """From the bounds of the rays' origins and of their slopes."""
    frustum.margin = maximum(-low, high) * SLACK
    x = _bounds(low.x, high.x, least.x, most.x, start)
    y = _bounds(low.y, high.y, least.y, most.y, start)
    z = _bounds(low.z, high.z, least.z, most.z, start)
    frustum.early_slope, frustum.early_offset = Vec3(x[0], y[0], z[0]), Vec3(x[1], y[1], z[1])
    frustum.late_slope, frustum.late_offset = Vec3(x[2], y[2], z[2]), Vec3(x[3], y[3], z[3])


@compiled
def _bounds(
    low: float, high: float, least: float, most: float, start: float
) -> tuple[float, float, float, float]:
    """The early and the late slope and offset. Rays that run both ways along an axis have none."""
    if start < 0.0 or least <= 0.0 <= most:
        return 0.0, -math.inf, 0.0, math.inf
    if least > 0.0:
        return least, -high * least, most, -low * most
    return most, -low * most, least, -high * least
