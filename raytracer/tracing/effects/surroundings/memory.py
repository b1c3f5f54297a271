"""One thread's memory while it samples the sky or the emitters."""

from raytracer.core.vector import Vec3
from raytracer.geometry.hit import Hits
from raytracer.geometry.rays import Bundle, Bundled
from raytracer.geometry.surface_points import SurfacePoints
from raytracer.jit.lanes import Mask
from raytracer.jit.structs import Int32, Struct


class Direction(Struct):
    """One direction from a hit, and the light that arrives along it."""

    u: float  # the random numbers that it is drawn from
    v: float
    origin: Vec3
    omega: Vec3
    light_density: float  # with which the light draws ω
    surface_density: float  # with which the surface does
    radiance: Vec3
    weight: float  # by multiple importance sampling, and divided by the density of the draw
    distance: float
    k: Vec3  # what a blurred surface multiplies the radiance by
    # The emitter's point that ω was drawn towards:
    cell: Int32
    emitter: Int32
    backface: bool
    # While ω is followed through emitters that let some light pass:
    passed: Vec3
    choice: float  # a random number


class Sampling(Struct):
    each: Bundled[Direction]
    lanes: Mask  # those along which some light was found
    by_light: bool  # the light drew the directions, and not the surface
    shadowed: bool  # shadow rays will follow
    points: SurfacePoints
    rays: Bundle
    hits: Hits
