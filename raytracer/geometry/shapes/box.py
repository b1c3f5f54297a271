"""The upright box between two corners. Its parts are the faces: 0 to 2 low, 3 to 5 high."""

import math

from raytracer.compiled import compiled
from raytracer.geometry.affine import Array, Bounds
from raytracer.geometry.shape import MISS, analytic
from raytracer.jit.lanes import where
from raytracer.jit.packing import Packed
from raytracer.jit.structs import Struct
from raytracer.vector import WHITE, Vec3


class Box(Struct):
    low: Vec3
    high: Vec3


def pack(min: Array, max: Array) -> tuple[Packed, Bounds]:
    return Packed(Box, len(min)).set(low=min, high=max), (min, max)


@compiled
def crossing(box: Box, origin: Vec3, direction: Vec3, after: float) -> tuple[float, int]:
    to_low, to_high = (box.low - origin) / direction, (box.high - origin) / direction
    enter, leave, way_in, way_out = -math.inf, math.inf, 0, 0
    for axis in range(3):
        near, far, face = to_low[axis], to_high[axis], axis
        if near > far:
            near, far, face = far, near, axis + 3
        if near != near or far != far:  # the ray slides along a face
            return MISS, 0
        if near > enter:
            enter, way_in = near, face
        if far < leave:
            leave, way_out = far, (face + 3) % 6
    if not (enter < leave and leave > after):
        return MISS, 0
    return (enter, way_in) if enter > after else (leave, way_out)


@compiled
def normal(box: Box, point: Vec3, part: int) -> Vec3:
    return where(1 << part % 3, WHITE if part >= 3 else -WHITE, 0.0)


SHAPE = analytic(Box, pack, crossing, normal)
