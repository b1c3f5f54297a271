"""The axis-aligned box between two corners. Its parts are the faces: 0 to 2 low, 3 to 5 high."""

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, dot, largest, smallest, total, where
from raytracer.geometry.affine import Array, Bounds
from raytracer.geometry.shape import MISS, analytic
from raytracer.jit.lanes import maximum, minimum
from raytracer.jit.packing import Packed
from raytracer.jit.structs import Struct


class Box(Struct):
    low: Vec3
    high: Vec3


def pack(min: Array, max: Array) -> tuple[Packed, Bounds]:
    return Packed(Box, len(min)).set(low=min, high=max), (min, max)


@compiled
def intersect(box: Box, origin: Vec3, direction: Vec3, after: float) -> tuple[float, int]:
    to_low, to_high = (box.low - origin) / direction, (box.high - origin) / direction
    enter, leave = largest(minimum(to_low, to_high)), smallest(maximum(to_low, to_high))
    t = where(enter > after, enter, leave)
    defined = total(abs(to_low) + abs(to_high)) >= 0.0  # NaN if the ray slides along a face
    part = where(to_low.z == t, 2, 5)
    part = where(to_low.y == t, 1, where(to_high.y == t, 4, part))
    part = where(to_low.x == t, 0, where(to_high.x == t, 3, part))
    return where(defined & (enter < leave) & (t > after), t, MISS), part


@compiled
def normal(box: Box, point: Vec3, part: int) -> Vec3:
    low, high = Vec3(part == 0, part == 1, part == 2), Vec3(part == 3, part == 4, part == 5)
    return high - low


@compiled
def point_at(box: Box, part: int, u: float, v: float) -> tuple[Vec3, float]:
    front, size = normal(box, box.low, part), box.high - box.low
    along_u, along_v = abs(front).yzx, abs(front).zxy
    point = box.low + size * (maximum(front, 0.0) + along_u * u + along_v * v)
    return point, dot(size, along_u) * dot(size, along_v)


SHAPE = analytic(Box, pack, intersect, normal, point_at, parts=6)
