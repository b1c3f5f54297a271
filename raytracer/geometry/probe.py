"""A ray in the forms that make box tests and triangle tests quick."""

from raytracer.compiled import compiled
from raytracer.jit.lanes import maximum, minimum
from raytracer.jit.structs import Float32, Int32, Struct
from raytracer.vector import Vec3

STEEPEST = 1e18  # stands for 1/0, and times any allowed coordinate it still fits a float32


class Axis(Struct):
    """The ray reaches coordinate c on this axis at t = c·slope + offset."""

    slope: Float32
    offset: Float32
    pace: Float32  # |slope|


class Probe(Struct):
    x: Axis
    y: Axis
    z: Axis
    # For triangles, axes are renamed so that the ray runs mostly along the third...
    first: Int32
    second: Int32
    third: Int32
    origin_first: float
    origin_second: float
    origin_third: float
    # ...and space is sheared so that it runs exactly along it.
    shear_first: float
    shear_second: float
    t_per_third: float


@compiled
def aim(probe: Probe, origin: Vec3, direction: Vec3) -> None:
    inverse = 1.0 / direction
    slope = minimum(maximum(inverse, -STEEPEST), STEEPEST)
    offset, pace = -origin * slope, abs(slope)
    probe.x.slope, probe.x.offset, probe.x.pace = slope.x, offset.x, pace.x
    probe.y.slope, probe.y.offset, probe.y.pace = slope.y, offset.y, pace.y
    probe.z.slope, probe.z.offset, probe.z.pace = slope.z, offset.z, pace.z

    third = 2 if pace.z <= min(pace.x, pace.y) else 1 if pace.y <= pace.x else 0
    first = 0 if third == 2 else third + 1
    second = 3 - first - third
    probe.first, probe.second, probe.third = first, second, third
    probe.origin_first = origin[first]
    probe.origin_second = origin[second]
    probe.origin_third = origin[third]
    probe.t_per_third = inverse[third]
    probe.shear_first = direction[first] * inverse[third]
    probe.shear_second = direction[second] * inverse[third]
