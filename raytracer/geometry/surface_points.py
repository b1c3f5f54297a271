"""Points on a shape's surface, chosen by two numbers. Glowing shapes are sampled through these."""

from raytracer.core.vector import Vec3
from raytracer.geometry.rays import Bundled
from raytracer.jit.structs import Int32, Struct


class SurfacePoint(Struct):
    """As u and v run from 0 to 1, the point covers one part of a shape. All is in object space."""

    part: Int32
    u: float
    v: float
    point: Vec3
    area: Vec3  # the front's normal. Its length is the area that a unit of u times v covers here.
    barycentrics: Vec3


class SurfacePoints(Struct):
    each: Bundled[SurfacePoint]
