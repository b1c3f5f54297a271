"""The points at a distance `radius` from `center`."""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, dot, where
from raytracer.geometry.affine import Array, Bounds
from raytracer.geometry.shape import MISS, analytic
from raytracer.jit.elementary import on_circle
from raytracer.jit.lanes import any_lane
from raytracer.jit.packing import Packed
from raytracer.jit.structs import Struct


class Sphere(Struct):
    center: Vec3
    radius: float


def pack(center: Array, radius: Array) -> tuple[Packed, Bounds]:
    spheres = Packed(Sphere, len(radius)).set(center=center, radius=radius)
    return spheres, (center - radius[:, None], center + radius[:, None])


@compiled
def intersect(sphere: Sphere, origin: Vec3, direction: Vec3, after: float) -> tuple[float, int]:
    # Working from the ray's closest approach keeps a small, far sphere round: b² − 4ac would not.
    to_center = sphere.center - origin
    inverse_square = 1.0 / dot(direction, direction)
    closest = dot(to_center, direction) * inverse_square
    offset = to_center - direction * closest
    inside = sphere.radius * sphere.radius - dot(offset, offset)
    if not any_lane(inside > 0.0):
        return MISS, 0
    half_chord = math.sqrt(inside * inverse_square)
    t = where(closest - half_chord > after, closest - half_chord, closest + half_chord)
    return where((inside > 0.0) & (t > after), t, MISS), 0


@compiled
def normal(sphere: Sphere, point: Vec3, part: int) -> Vec3:
    return point - sphere.center


@compiled
def point_at(sphere: Sphere, part: int, u: float, v: float) -> tuple[Vec3, float]:
    (cos, sin), height, across = on_circle(v), 1.0 - 2.0 * u, 2.0 * math.sqrt(u * (1.0 - u))
    point = sphere.center + Vec3(across * cos, height, across * sin) * sphere.radius
    return point, 4.0 * math.pi * sphere.radius * sphere.radius


SHAPE = analytic(Sphere, pack, intersect, normal, point_at)
