"""A node of the hierarchy, which has eight children, and the test of rays against their boxes."""

import math
from typing import Annotated

from raytracer.core.compiled import compiled
from raytracer.core.vector import largest, smallest, where
from raytracer.geometry.bvh.precomputed_ray import SlabRay
from raytracer.geometry.rays import Bundle
from raytracer.jit.lanes import (
    EIGHT,
    Lanes,
    Mask,
    Packet,
    count32,
    first_set_bit,
    lane_minimum,
    last_set_bit,
    mask_of,
    packets32,
    popcount,
    set_bits,
)
from raytracer.jit.structs import Fixed, Int32, Point32, SoA, Struct, all_lanes, local

FEW_RAYS = 11  # so few are quicker to test one at a time, each against all eight boxes


class Child(Struct):
    center: Point32
    half_size: Point32
    number: Int32  # a node's index, or ~item for a leaf


Node = Annotated[SoA[Child], Fixed(EIGHT)]


class _Grown(Struct):
    boxes: Node


@compiled
def enter_children(
    node: Node, local_rays: Bundle, bundle: Bundle, rays: Mask
) -> tuple[Mask, float]:
    """For each child, in a lane: the rays that enter its box, and a t before which none does."""
    grown = local(_Grown).boxes
    all_lanes(grown).center = all_lanes(node).center
    all_lanes(grown).half_size = all_lanes(node).half_size + local_rays.frustum.margin
    if popcount(rays) > FEW_RAYS:
        entering, distance, uncertain = _by_frustum(all_lanes(grown), local_rays, bundle, rays)
        # Whichever takes fewer tests: each uncertain box against the packets, or each ray alone.
        if popcount(uncertain) * (count32(rays) + 1) < popcount(rays):
            for slot in set_bits(uncertain):
                its_rays, its_distance = _by_packets(grown[slot], local_rays, bundle, rays)
                is_slot = Lanes(0, 1, 2, 3, 4, 5, 6, 7) == slot  # type: ignore[comparison-overlap]
                entering = where(is_slot, its_rays, entering)
                distance = where(is_slot, its_distance, distance)
            return entering, distance
    return _by_ray(all_lanes(grown), local_rays, bundle, rays)


@compiled
def _by_ray(boxes: Child, local_rays: Bundle, bundle: Bundle, rays: Mask) -> tuple[Mask, float]:
    entering, nearest = 0, math.inf
    for lane in set_bits(rays):
        enter, hits = _intersect_box(boxes, local_rays, bundle, lane)
        entering = where(hits, entering | 1 << lane, entering)
        nearest = min(nearest, where(hits, enter, math.inf))
    return entering, nearest


@compiled
def _by_frustum(
    boxes: Child, local_rays: Bundle, bundle: Bundle, rays: Mask
) -> tuple[Mask, float, Mask]:
    """Give all rays to each box that the frustum enters. Return the uncertain boxes too."""
    frustum = local_rays.frustum
    enter = max(_slab_interval(boxes, frustum.early)[0], bundle.start)
    entered = enter <= _slab_interval(boxes, frustum.late)[1]
    # A box that the first and the last ray enter gets every ray. A miss only costs time.
    certain = _intersect_box(boxes, local_rays, bundle, first_set_bit(rays))[1]
    certain &= _intersect_box(boxes, local_rays, bundle, last_set_bit(rays))[1]
    return where(entered, rays, 0), enter, mask_of(entered & ~certain)


@compiled
def _by_packets(box: Child, local_rays: Bundle, bundle: Bundle, rays: Mask) -> tuple[Mask, float]:
    entering, nearest = 0, math.inf
    for packet in packets32(rays):
        enter, hits = _intersect_box(box, local_rays, bundle, packet)
        entering |= mask_of(packet & hits)
        nearest = min(nearest, where(hits, enter, math.inf))  # other lanes can only lower it
    return entering, 0.0 if bundle.is_shadow else lane_minimum(nearest)


@compiled
def _intersect_box(
    box: Child, local_rays: Bundle, bundle: Bundle, lanes: int | Packet
) -> tuple[float, bool]:
    """Return the t of entry and whether it is a hit: 8 boxes and a ray, or a box and a packet."""
    enter, leave = _slab_interval(box, local_rays.slab_rays[lanes])
    enter = max(enter, bundle.start)
    return enter, enter <= min(leave, bundle.rays[lanes].t_max32)


@compiled
def _slab_interval(box: Child, ray: SlabRay) -> tuple[float, float]:
    """Return the t at which a ray enters and leaves a box. It misses if it would leave first."""
    middle, half = box.center * ray.slope + ray.offset, box.half_size * abs(ray.slope)
    return largest(middle - half), smallest(middle + half)
