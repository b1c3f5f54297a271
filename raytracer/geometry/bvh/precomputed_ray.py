"""A ray in the forms that make box tests and triangle tests quick."""

from raytracer.core.vector import Vec3
from raytracer.jit.structs import Point32, Struct

MAX_SLOPE = 1e18  # stands for 1/0, and times any allowed coordinate it still fits a float32
# Boxes are tested in float32. Growing them and the ray by this fraction covers every rounding.
BOX_EPSILON = 2.0**-20


class SlabRay(Struct):
    """A ray for the slab test: on each axis, it reaches coordinate c at t = c·slope + offset."""

    slope: Point32
    offset: Point32


class Frustum(Struct):
    """Two slab rays that bound many: none enters a box before `early` or leaves after `late`."""

    early: SlabRay
    late: SlabRay
    margin: Point32  # what boxes must grow by, to cover the rounding of the rays' origins


class Shear(Struct):
    """A ray for the triangle test: its axes are permuted and sheared so that it runs along z."""

    origin: Vec3
    shear: Vec3  # z holds t per unit of the third axis
