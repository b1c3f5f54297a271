"""The infinite plane through `point` whose front faces along `normal`."""

import numpy as np

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, dot, where
from raytracer.geometry.affine import Array, Bounds
from raytracer.geometry.shape import MISS, analytic
from raytracer.jit.packing import Packed
from raytracer.jit.structs import Struct


class Plane(Struct):
    point: Vec3
    normal: Vec3


def pack(point: Array, normal: Array) -> tuple[Packed, Bounds]:
    planes = Packed(Plane, len(point)).set(point=point, normal=normal)
    return planes, (np.full_like(point, -np.inf), np.full_like(point, np.inf))


@compiled
def intersect(plane: Plane, origin: Vec3, direction: Vec3, after: float) -> tuple[float, int]:
    t = dot(plane.point - origin, plane.normal) / dot(direction, plane.normal)
    return where(t > after, t, MISS), 0


@compiled
def normal(plane: Plane, point: Vec3, part: int) -> Vec3:
    return plane.normal


SHAPE = analytic(Plane, pack, intersect, normal)
