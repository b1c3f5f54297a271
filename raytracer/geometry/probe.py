"""A ray in the forms that make box tests and triangle tests quick."""

from raytracer.compiled import compiled
from raytracer.jit.lanes import maximum, minimum, where
from raytracer.jit.structs import Int32, Point32, Struct
from raytracer.vector import Vec3

STEEPEST = 1e18  # stands for 1/0, and times any allowed coordinate it still fits a float32
# Boxes are tested in float32. Growing them and the ray by this share covers every rounding.
SLACK = 2.0**-20
ALL_THREE = 0b111


class Probe(Struct):
    origin: Vec3
    direction: Vec3
    # For boxes: on each axis, the ray reaches coordinate c at t = c·slope + offset ± margin.
    slope: Point32
    offset: Point32
    pace: Point32  # |slope|
    margin: Point32
    # For triangles, the axes are renamed so that the ray runs mostly along the third...
    first: Int32
    second: Int32
    third: Int32
    renamed_origin: Vec3
    # ...and space is sheared so that it runs exactly along it. z holds t per unit of the third.
    shear: Vec3


@compiled
def aim(probe: Probe, origin: Vec3, direction: Vec3) -> None:
    inverse = 1.0 / direction
    slope = minimum(maximum(inverse, -STEEPEST), STEEPEST)
    offset, pace = -origin * slope, abs(slope)
    probe.origin, probe.direction = origin, direction
    probe.slope, probe.offset, probe.pace, probe.margin = slope, offset, pace, abs(offset) * SLACK

    third = 2 if pace.z <= min(pace.x, pace.y) else 1 if pace.y <= pace.x else 0
    first = 0 if third == 2 else third + 1
    probe.first, probe.second, probe.third = first, 3 - first - third, third
    probe.renamed_origin = _renamed(origin, third)
    probe.shear = where(0b011, _renamed(direction, third), 1.0) * _renamed(inverse, third).z


@compiled
def _renamed(v: Vec3, third: int) -> Vec3:
    return where(ALL_THREE * (third == 0), v.yzx, where(ALL_THREE * (third == 1), v.zxy, v))
