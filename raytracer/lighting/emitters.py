"""The glowing shapes of a scene, and the directions in which a point sees them.

Each part of a shape, such as a triangle or a box's face, is a grid of *cells*. A cell is chosen by
its power, and then a point in it. A sphere is sampled by the cone of directions that it fills.
"""

import math
from collections.abc import Callable

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, around, dot, length, unit, where
from raytracer.geometry.affine import Affine, map_point, map_vector, normal_to_world
from raytracer.geometry.hit import Hit
from raytracer.geometry.intersect import Geometry
from raytracer.geometry.rays import Primitive
from raytracer.geometry.shapes.sphere import Sphere
from raytracer.geometry.surface_points import SurfacePoint
from raytracer.jit.elementary import on_circle
from raytracer.jit.lanes import floor
from raytracer.jit.structs import Int32, Ref, Struct, Table, at_address
from raytracer.lighting.sampling import brightness


class Emitter(Struct):
    """A primitive that glows. One that cannot be sampled has no cells."""

    primitive: Ref[Primitive]
    locate: Callable[..., None]  # (shape, points, lanes)
    to_world: Affine
    volume_scale: float  # of `to_world`
    is_sphere: bool
    is_mapped: bool  # a map varies its emission
    grid: int  # the cells along each side of a part
    first_cell: int
    cells: int
    probability: float
    probability_per_power: float


class Emitters(Struct):
    geometry: Ref[Geometry]  # only what glows
    each: Table[Emitter]
    of_primitive: Table[Int32]
    of_cell: Table[Int32]
    cumulative: Table[float]  # the probabilities of all emitters' cells


@compiled
def place_in_cell(emitter: Emitter, cell: int, u: float, v: float, at: SurfacePoint) -> None:
    """Set the part, u and v of a surface point, from (u, v) in one of the emitter's cells."""
    row = floor((cell + 0.5) / emitter.grid)
    part = floor((row + 0.5) / emitter.grid)
    at.part = int(part)
    at.u = (row - part * emitter.grid + u) / emitter.grid
    at.v = (cell - row * emitter.grid + v) / emitter.grid


@compiled
def in_world(emitter: Emitter, at: SurfacePoint) -> tuple[Vec3, Vec3]:
    """Return a surface point's position and `area` in world space."""
    if not emitter.primitive.transformed:
        return at.point, at.area
    area = normal_to_world(emitter.primitive.world_to_object, at.area) * emitter.volume_scale
    return map_point(emitter.to_world, at.point), area


@compiled
def towards_sphere(emitter: Emitter, origin: Vec3, u: float, v: float) -> Vec3:
    """Draw a direction uniformly from a sphere's cone. An ellipsoid is one in object space."""
    axis, opening = _cone_of(emitter, origin)
    drop, (cos, sin) = opening * u, on_circle(v)
    omega = around(unit(axis), 1.0 - drop, math.sqrt(drop * (2.0 - drop)), cos, sin)
    return unit(map_vector(emitter.to_world, omega)) if emitter.primitive.transformed else omega


@compiled
def sphere_density(emitter: Emitter, origin: Vec3, omega: Vec3) -> float:
    """The density of a direction from `towards_sphere`. It is 0 inside the sphere."""
    opening = _cone_of(emitter, origin)[1]
    density = where(opening > 0.0, emitter.probability / (2.0 * math.pi * opening), 0.0)
    if emitter.primitive.transformed:  # a linear map A multiplies solid angles by det A / |Aω|³
        stretch = length(map_vector(emitter.primitive.world_to_object, omega))
        density /= emitter.volume_scale * stretch**3
    return density


@compiled
def _cone_of(emitter: Emitter, origin: Vec3) -> tuple[Vec3, float]:
    """Return the axis of a sphere's cone in object space, and 1 − cos of its half angle."""
    primitive = emitter.primitive
    if primitive.transformed:
        origin = map_point(primitive.world_to_object, origin)
    sphere = at_address(Sphere, primitive.shape)
    axis = sphere.center - origin
    sin2 = sphere.radius * sphere.radius / dot(axis, axis)
    return axis, where(sin2 < 1.0, sin2 / (1.0 + math.sqrt(1.0 - sin2)), 0.0)


@compiled
def density_of_hit(emitter: Emitter, origin: Vec3, omega: Vec3, hit: Hit, emission: Vec3) -> float:
    """About the density with which the emission light finds a hit. It serves only for weights."""
    if emitter.is_sphere:
        return sphere_density(emitter, origin, omega)
    per_area, offset = emitter.probability_per_power * brightness(emission), hit.point - origin
    return per_area * dot(offset, offset) / max(abs(dot(hit.face_normal, omega)), 1e-12)
