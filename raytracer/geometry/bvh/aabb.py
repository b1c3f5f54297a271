"""The boxes that a BVH is built from, each in one vector register.

The lanes are (low x, y, z, size, −high x, y, z, 0), so the union of two boxes is their minimum.
"""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, dot, largest
from raytracer.geometry.bvh.precomputed_ray import SLACK
from raytracer.jit.lanes import Lanes

KEYS = 4  # a split may go by the x, y or z of the boxes' centres, or by their size


@compiled
def enclose(low: Vec3, high: Vec3) -> Lanes:
    margin = SLACK * max(largest(abs(low)), largest(abs(high)))
    low, high = low - margin, high + margin
    return Lanes(low.x, low.y, low.z, largest(high - low), -high.x, -high.y, -high.z, 0.0)


@compiled
def no_box() -> Lanes:
    return Lanes(math.inf)


@compiled
def split_keys(box: Lanes) -> Lanes:
    """Twice the centre, and the size; then the same negated, so that a minimum bounds the keys."""
    return box - box.swapped


@compiled
def extent(box: Lanes) -> Lanes:
    return -box.swapped - box


@compiled
def half_area(box: Lanes) -> float:
    sides = extent(box)
    size = Vec3(sides[0], sides[1], sides[2])
    return dot(size, size.yzx)
