"""Rays travel in bundles of up to 64, so that neighbours share the work of finding their hits.

A set of a bundle's rays is a mask, with a bit for each *lane*. No ray's result depends on the
others in its bundle.
"""

from collections.abc import Callable
from typing import Annotated, Any, TypeVar

from raytracer.core.compiled import compiled
from raytracer.core.vector import WHITE, Vec3, largest, where
from raytracer.geometry.affine import Affine
from raytracer.geometry.bvh.precomputed_ray import Frustum, Shear, SlabRay
from raytracer.jit.lanes import Mask, Packet, any_lane, mask_of, packets
from raytracer.jit.structs import Fixed, Float32, Int32, Ref, SoA, Struct, Table

BUNDLE = 64
# The back of a face counts as this much farther, so that of two faces in one place the one that
# faces the ray wins. The bias is far above rounding error, and well below `hit.EPSILON`.
BACKFACE_BIAS = 2.0**-37
T = TypeVar("T")
Bundled = Annotated[SoA[T], Fixed(BUNDLE)]


class Ray(Struct):
    """The points origin + t·direction for t_min < t < t_max, and what has been hit so far."""

    origin: Vec3
    direction: Vec3
    t_min: float
    t_max: float
    t_max32: Float32  # t_max, for box tests
    primitive: Int32
    part: Int32  # which triangle of a mesh, or which face of a solid
    barycentrics: Vec3  # on a triangle: the hit's barycentric coordinates, times some factor
    transmittance: Vec3  # shadow rays: the fraction of the light that still gets through
    crossed_t: float  # probes: the latest crossing. They ignore `primitive`'s face `part`.
    crossed_part: Int32


class Primitive(Struct):
    """One shape, placed in the world."""

    intersect: Callable[..., None]  # (primitive, shape, bundle, rays)
    shape: int  # the address of the shape's own struct
    world_to_object: Ref[Affine]
    index: Int32
    material: Int32
    transformed: bool
    casts_shadow: bool
    is_mesh: bool
    inverted: bool  # carved out of a solid, so that its front faces inwards
    magnitude: Float32  # its largest coordinate, which bounds the rounding error of a hit
    part_materials: Table[Int32]  # added to `material`; empty where all parts are alike
    fill_hit: Callable[..., None]  # (primitive, shape, bundle, hits, rays)


class Bundle(Struct):
    """Up to 64 rays, with what is precomputed for them and what they have hit."""

    rays: Bundled[Ray]
    slab_rays: Bundled[SlabRay]
    shears: Bundled[Shear]
    frustum: Frustum
    unsheared: Mask  # the rays whose shears are still to be computed, at the first triangle
    along_z: Mask  # the rays that run mostly along z
    along_y: Mask  # the rays that run more along y than along x
    found: Mask  # the rays that have hit a surface, and so have a primitive or a transmittance
    blocked: Mask  # the shadow rays whose transmittance is 0
    blocker: int  # the last primitive that any shadow ray crossed
    start: Float32  # no ray's t_min is less
    backface_bias: float  # BACKFACE_BIAS, or 0 where each crossing counts at its own t
    is_shadow: bool  # every surface on the way counts, not only the nearest
    stops_at_all: (
        bool  # shadow rays stop where any ray would: at glass, and where no shadow is cast
    )
    in_order: bool  # shadow rays may cross unlike glass, whose product depends on the order
    transparency: Table[Vec3]  # what each material lets through to a shadow
    scratch: int  # the address of the thread's `csg.Sweep`, if the scene has solids
    probes: int  # if the rays are probes, the address of their `probes.Probes`; else 0
    list_crossings: Callable[..., None]  # probes: (bundle, primitive, lanes)


@compiled
def set_ray(ray: Ray, origin: Vec3, direction: Vec3, t_max: float) -> None:
    ray.origin, ray.direction, ray.t_max, ray.t_max32 = origin, direction, t_max, t_max


@compiled
def lanes_with(column: Any, value: int, lanes: Mask) -> Mask:
    """Return those of `lanes` whose entry in `column` is `value`."""
    return lanes & mask_of(column == value)


@compiled
def material_of(primitive: Primitive, part: int) -> int:
    if len(primitive.part_materials):
        return primitive.material + primitive.part_materials[part]
    return primitive.material


@compiled
def is_in_the_way(primitive: Primitive, bundle: Bundle) -> bool:
    """Whether a bundle's rays notice a primitive."""
    return primitive.casts_shadow or not bundle.is_shadow or bundle.stops_at_all


@compiled
def biased_t(bundle: Bundle, t: float, backface: bool) -> float:
    """Return t, made slightly larger for a back face: see BACKFACE_BIAS."""
    return where(backface, t + t * bundle.backface_bias, t)


@compiled
def record_hit(bundle: Bundle, packet: Packet, primitive: Primitive, part: int, t: float) -> Packet:
    """Record that rays cross a surface at t <= t_max. Return those whose nearest hit it is."""
    ray = bundle.rays[packet]
    tied = t == ray.t_max
    if any_lane(packet & tied):  # the surface that is listed first wins, whichever was found first
        same = ray.primitive == primitive.index
        packet = packet & (~tied | where(same, part < ray.part, primitive.index < ray.primitive))
    ray = bundle.rays[packet]
    ray.t_max, ray.t_max32, ray.primitive, ray.part = t, t, primitive.index, part
    bundle.found |= mask_of(packet)
    return packet


@compiled
def report_crossing(
    bundle: Bundle, packet: Packet, primitive: Primitive, part: int, t: float
) -> None:
    """Report that probes cross a surface at t. They go on, as far as t_max."""
    ray = bundle.rays[packet]
    ray.crossed_t, ray.crossed_part = t, part
    lanes = mask_of(packet & ((ray.primitive != primitive.index) | (ray.part != part)))
    if lanes:
        bundle.list_crossings(bundle, primitive, lanes)


@compiled
def attenuate_shadow(bundle: Bundle, rays: Mask, primitive: Primitive, material: int) -> Mask:
    """Record that shadow rays cross a surface. Return those that still carry some light."""
    transparency, unblocked = bundle.transparency[material], 0
    if largest(transparency) > 0.0:
        for packet in packets(rays):
            transmittance = visibility(bundle, packet) * transparency
            bundle.rays[packet].transmittance = transmittance
            unblocked |= mask_of(packet & (largest(transmittance) > 0.0))
    bundle.found |= rays
    bundle.blocked |= rays & ~unblocked
    bundle.blocker = where(rays != 0, primitive.index, bundle.blocker)
    return unblocked


@compiled
def visibility(bundle: Bundle, packet: Packet) -> Vec3:
    """Return the fraction of the light that gets through, for unblocked shadow rays."""
    return where(packet & bundle.found, bundle.rays[packet].transmittance, WHITE)
