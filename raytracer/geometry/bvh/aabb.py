"""Axis-aligned bounding boxes for building a BVH, each in one vector register.

The lanes are (low x, y, z, size, −high x, y, z, 0), so the union of two boxes is their minimum.
"""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, dot, largest
from raytracer.geometry.bvh.precomputed_ray import BOX_EPSILON
from raytracer.jit.lanes import Lanes

KEYS = 4  # a split may go by the x, y or z of the boxes' centres, or by their size


@compiled
def enclose(low: Vec3, high: Vec3) -> Lanes:
    """Return the box from `low` to `high`, grown to cover float32 rounding."""
    margin = BOX_EPSILON * max(largest(abs(low)), largest(abs(high)))
    low, high = low - margin, high + margin
    return Lanes(low.x, low.y, low.z, largest(high - low), -high.x, -high.y, -high.z, 0.0)


@compiled
def empty_box() -> Lanes:
    return Lanes(math.inf)


@compiled
def split_keys(box: Lanes) -> Lanes:
    """Return twice the centre, and the size; then both negated, so that a minimum bounds them."""
    return box - box.swapped


@compiled
def extent(box: Lanes) -> Lanes:
    return -box.swapped - box


@compiled
def half_area(box: Lanes) -> float:
    sides = extent(box)
    size = Vec3(sides[0], sides[1], sides[2])
    return dot(size, size.yzx)
