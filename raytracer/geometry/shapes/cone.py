"""Cones and cylinders: at height h along the axis, the radius is |radius + slope·h|."""

import math

import numpy as np

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, around, cross, dot, where
from raytracer.geometry.affine import Array, Bounds
from raytracer.geometry.shape import MISS, analytic
from raytracer.jit.elementary import on_circle
from raytracer.jit.lanes import any_lane
from raytracer.jit.packing import Packed
from raytracer.jit.structs import Struct

SIDE, BASE, TOP = range(3)


class Cone(Struct):
    base: Vec3
    axis: Vec3  # unit
    radius: float
    slope: float
    widest: float
    low: float  # the heights of the ends, which may be infinite
    high: float
    closed: bool


def pack(
    base: Array, top: Array, radii: Array, span: Array, closed: Array
) -> tuple[Packed, Bounds]:
    length = np.linalg.norm(top - base, axis=1, keepdims=True)
    axis, (low, high) = (top - base) / length, (span * length).T
    slope = (np.diff(radii) / length)[:, 0]
    cones = Packed(Cone, len(base))
    cones.set(
        base=base, axis=axis, radius=radii[:, 0], slope=slope, low=low, high=high, closed=closed
    )
    across = np.hypot(np.roll(axis, 1, axis=1), np.roll(axis, 2, axis=1))  # a unit disc's extent
    ends, discs = np.array([base, top]), np.abs(radii).T[:, :, None] * across
    beyond = np.where(np.isfinite(span).all(axis=1, keepdims=True), 0, np.inf)
    cones["widest"][:] = np.abs(radii).max(axis=1) + np.where(slope == 0, 0, beyond[:, 0])
    return cones, ((ends - discs).min(axis=0) - beyond, (ends + discs).max(axis=0) + beyond)


@compiled
def intersect(cone: Cone, origin: Vec3, direction: Vec3, after: float) -> tuple[float, int]:
    across = cross(direction, cone.axis)
    far = dot(origin - cone.base, across) ** 2 > cone.widest**2 * dot(across, across)
    if not any_lane(~far):  # every ray passes too far from the axis
        return MISS, SIDE
    # Starting from where the ray passes the base avoids rounding errors on a thin, far cone.
    start = dot(cone.base - origin, direction) / dot(direction, direction)
    p = origin - cone.base + direction * start
    h, dh = dot(p, cone.axis), dot(direction, cone.axis)
    q, dq = p - cone.axis * h, direction - cone.axis * dh
    r, dr = cone.radius + cone.slope * h, cone.slope * dh
    # |q + s·dq|² = (r + s·dr)², or a·s² + 2b·s + c = 0
    a, b, c = dot(dq, dq) - dr * dr, dot(q, dq) - r * dr, dot(q, q) - r * r
    k = -(b + math.copysign(math.sqrt(b * b - a * c), b))
    best, part = MISS, SIDE
    for s in (k / a, c / k):
        on_side = (b * b - a * c > 0.0) & (cone.low < h + s * dh) & (h + s * dh < cone.high)
        best = where(on_side & (after < start + s) & (start + s < best), start + s, best)
    if cone.closed:
        for end in (BASE, TOP):
            s = ((cone.low if end == BASE else cone.high) - h) / dh
            on_end = (after < start + s) & (start + s < best) & ((a * s + 2.0 * b) * s + c <= 0.0)
            best, part = where(on_end, start + s, best), where(on_end, end, part)
    return where(far, MISS, best), part


@compiled
def normal(cone: Cone, point: Vec3, part: int) -> Vec3:
    h = dot(point - cone.base, cone.axis)
    on_side = point - cone.base - cone.axis * (h + (cone.radius + cone.slope * h) * cone.slope)
    return where(part == SIDE, on_side, where(part == TOP, cone.axis, -cone.axis))


@compiled
def point_at(cone: Cone, part: int, u: float, v: float) -> tuple[Vec3, float]:
    h = cone.low + (cone.high - cone.low) * where(part == SIDE, u, where(part == TOP, 1.0, 0.0))
    r, (cos, sin) = abs(cone.radius + cone.slope * h), on_circle(v)
    side_area = 2.0 * math.pi * r * (cone.high - cone.low) * math.sqrt(1.0 + cone.slope**2)
    point = around(cone.axis, h, where(part == SIDE, r, r * math.sqrt(u)), cos, sin)
    return cone.base + point, where(part == SIDE, side_area, math.pi * r * r * cone.closed)


SHAPE = analytic(Cone, pack, intersect, normal, point_at, parts=3)
