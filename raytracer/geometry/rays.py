"""Rays travel in bundles of up to 64, so that neighbours share the work of finding their hits.

A set of a bundle's rays is a mask, with a bit for each *lane*. No ray's result depends on the
others in its bundle.
"""

import math
from collections.abc import Callable
from typing import Annotated

from raytracer.compiled import compiled
from raytracer.geometry.affine import Affine
from raytracer.geometry.beam import Beam
from raytracer.geometry.probe import Probe
from raytracer.jit.structs import Fixed, Float32, Int32, Ref, Struct, Table
from raytracer.vector import WHITE, Vec3, largest

BUNDLE = 64
NOTHING = -1


class Ray(Struct):
    """The points origin + t·direction for t_min < t < t_max, and what has been hit so far."""

    origin: Vec3
    direction: Vec3
    tint: Vec3  # shadow rays: the share of the light that still gets through
    weights: Vec3  # on a triangle: the hit's barycentric coordinates, times some factor
    t_min: float
    t_max: float
    primitive: int
    part: int  # which triangle of a mesh, or which face of a solid


class Primitive(Struct):
    """One shape, placed in the world."""

    intersect: Callable[..., None]  # (primitive, shape, bundle, rays)
    shape: int  # the address of the shape's own struct
    world_to_object: Ref[Affine]
    index: Int32
    material: Int32
    transformed: bool
    casts_shadow: bool
    inverted: bool  # carved out of a solid, so that its front faces inwards
    magnitude: Float32  # its largest coordinate, which bounds the rounding error of a hit
    part_materials: Table[Int32]  # added to `material`; empty where all parts are alike
    describe: Callable[..., None]  # (primitive, shape, ray, surface)


class Probes(Struct):
    """A bundle's rays in one object's space."""

    each: Annotated[Table[Probe], Fixed(BUNDLE)]
    beam: Beam


class Bundle(Struct):
    rays: Annotated[Table[Ray], Fixed(BUNDLE)]
    probes: Probes
    reach: Annotated[Table[Float32], Fixed(BUNDLE)]  # each t_max, side by side for box tests
    start: Float32  # no ray's t_min is less
    seeks_shadow: bool  # every surface on the way counts, not only the nearest
    blocked: int  # the shadow rays that an opaque surface has stopped
    transparency: Table[Vec3]  # what each material lets through to a shadow


@compiled
def launch(bundle: Bundle, lane: int, origin: Vec3, direction: Vec3, t_max: float) -> None:
    ray = bundle.rays[lane]
    ray.origin = origin
    ray.direction = direction
    ray.tint = WHITE
    ray.t_min = 0.0
    ray.t_max = t_max
    ray.primitive = NOTHING
    bundle.reach[lane] = t_max


@compiled
def material_of(primitive: Primitive, part: int) -> int:
    if len(primitive.part_materials):
        return primitive.material + primitive.part_materials[part]
    return primitive.material


@compiled
def record(bundle: Bundle, lane: int, primitive: Primitive, part: int, t: float) -> bool:
    """Note that a ray crosses a surface at t <= t_max. Return whether later crossings matter."""
    ray = bundle.rays[lane]
    if bundle.seeks_shadow:
        ray.primitive = primitive.index
        ray.tint *= bundle.transparency[material_of(primitive, part)]
        if largest(ray.tint) > 0.0:
            return True
        bundle.blocked |= 1 << lane
        bundle.reach[lane] = -math.inf
    # A tie goes to the surface that is listed first, whichever of them is found first.
    elif t < ray.t_max or (primitive.index << 32) + part < (ray.primitive << 32) + ray.part:
        ray.t_max = t
        ray.primitive = primitive.index
        ray.part = part
        bundle.reach[lane] = t
    return False
