"""A bounding volume hierarchy with eight children to a node, and its traversal.

The rays of a bundle traverse it together. A child is visited by the rays that enter its box.
"""

import math
from collections.abc import Callable
from typing import Annotated, Any

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, largest, smallest, where
from raytracer.geometry.rays import Bundle
from raytracer.jit.lanes import (
    EIGHT,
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
from raytracer.jit.structs import (
    Fixed,
    Float32,
    Int32,
    Point32,
    SoA,
    Struct,
    Table,
    all_lanes,
    local,
    prefetch,
)

MAX_LEVELS = 64
CACHED_NODES = 10_000  # a larger tree does not fit the CPU cache, so traversal prefetches
FEW_RAYS = 11  # so few are quicker to test one at a time, each against all eight boxes


class Child(Struct):
    center: Point32
    half_size: Point32
    number: Int32  # a node's index, or ~item for a leaf


Node = Annotated[SoA[Child], Fixed(EIGHT)]


class Visit(Struct):
    """A node that some rays are still to visit."""

    rays: Mask
    distance: Float32  # none of those rays enters the box sooner
    node: Int32


class Traversal(Struct):
    stack: Annotated[Table[Visit], Fixed(MAX_LEVELS * EIGHT)]
    boxes: Node  # the current node's children, grown by the frustum's margin
    visits: Annotated[SoA[Visit], Fixed(EIGHT)]  # one for each child


@compiled
def traverse(
    nodes: Table[Node],
    local_rays: Bundle,
    bundle: Bundle,
    rays: Mask,
    intersect_item: Callable[[Any, int, Bundle, Mask], None],
    prefetch_item: Callable[[Any, int], None],
    context: Any,
) -> None:
    """Call `intersect_item(context, item, bundle, rays)` for each item whose box a ray enters.

    local_rays: the same rays in the tree's own space, after `precompute_rays`.
    prefetch_item: starts to bring an item into the cache.
    """
    traversal, top = local(Traversal), 1
    stack, boxes = traversal.stack, all_lanes(traversal.boxes)
    stack[0].rays, stack[0].distance, stack[0].node = rays, -math.inf, 0
    while top:
        top -= 1
        node, rays = nodes[stack[top].node], _active_rays(bundle, stack[top])
        if rays == 0:
            continue
        boxes.center = all_lanes(node).center
        boxes.half_size = all_lanes(node).half_size + local_rays.frustum.margin
        entered = _fill_visits(traversal, local_rays, bundle, rays)
        leaves, bottom = mask_of(all_lanes(node).number < 0), top
        if len(nodes) > CACHED_NODES:
            for slot in set_bits(entered & leaves):
                prefetch_item(context, ~node[slot].number)
            for slot in set_bits(entered & ~leaves):
                prefetch(nodes, node[slot].number)
        for slot in set_bits(entered & ~leaves):
            # Shadow rays need no sorting, and a fixed order keeps transmittance bit-exact.
            sort_from = top if bundle.is_shadow else bottom
            _push(stack, sort_from, top, traversal.visits[slot], node[slot].number)
            top += 1
        for slot in set_bits(entered & leaves):
            intersect_item(
                context, ~node[slot].number, bundle, traversal.visits[slot].rays & ~bundle.blocked
            )


@compiled
def _active_rays(bundle: Bundle, visit: Visit) -> Mask:
    """Return the visit's rays that are not blocked, and have no hit nearer than its box."""
    if bundle.is_shadow:
        return visit.rays & ~bundle.blocked
    return visit.rays & mask_of(all_lanes(bundle.rays).t_max32 >= visit.distance)


@compiled
def _push(stack: Table[Visit], bottom: int, top: int, visit: Visit, node: int) -> None:
    """Push a visit, sorted above `bottom` with the nearest on top, whose hits cull the rest."""
    while top > bottom and stack[top - 1].distance < visit.distance:
        stack[top] = stack[top - 1]
        top -= 1
    stack[top].rays, stack[top].distance, stack[top].node = visit.rays, visit.distance, node


@compiled
def _fill_visits(traversal: Traversal, local_rays: Bundle, bundle: Bundle, rays: Mask) -> Mask:
    """Fill in the visits to a node's children. Return the children that some ray enters."""
    if popcount(rays) > FEW_RAYS:
        entered, uncertain = _fill_visits_by_frustum(traversal, local_rays, bundle, rays)
        # Whichever takes fewer tests: each uncertain box against the packets, or each ray alone.
        if popcount(uncertain) * (count32(rays) + 1) < popcount(rays):
            for slot in set_bits(uncertain):
                _fill_one_visit(
                    traversal.boxes[slot], traversal.visits[slot], local_rays, bundle, rays
                )
                entered ^= (traversal.visits[slot].rays == 0) << slot
            return entered
    return _fill_visits_by_ray(traversal, local_rays, bundle, rays)


@compiled
def _fill_visits_by_ray(
    traversal: Traversal, local_rays: Bundle, bundle: Bundle, rays: Mask
) -> Mask:
    entering, nearest, entered = 0, math.inf, 0
    for lane in set_bits(rays):
        enter, hits = _intersect_box(all_lanes(traversal.boxes), local_rays, bundle, lane)
        entering = where(hits, entering | 1 << lane, entering)
        nearest = min(nearest, where(hits, enter, math.inf))
        entered |= mask_of(hits)
    all_lanes(traversal.visits).rays, all_lanes(traversal.visits).distance = entering, nearest
    return entered


@compiled
def _fill_visits_by_frustum(
    traversal: Traversal, local_rays: Bundle, bundle: Bundle, rays: Mask
) -> tuple[Mask, Mask]:
    """Give all rays to each box that the frustum enters. Return those, and the uncertain ones."""
    boxes, frustum = all_lanes(traversal.boxes), local_rays.frustum
    enter = max(_slab_interval(boxes, frustum.early_slope, frustum.early_offset)[0], bundle.start)
    entered = mask_of(enter <= _slab_interval(boxes, frustum.late_slope, frustum.late_offset)[1])
    all_lanes(traversal.visits).rays, all_lanes(traversal.visits).distance = rays, enter
    # A box that the first and the last ray enter gets every ray. A miss only costs time.
    certain = _intersect_box(boxes, local_rays, bundle, first_set_bit(rays))[1]
    certain &= _intersect_box(boxes, local_rays, bundle, last_set_bit(rays))[1]
    return entered, entered & ~mask_of(certain)


@compiled
def _fill_one_visit(
    box: Child, visit: Visit, local_rays: Bundle, bundle: Bundle, rays: Mask
) -> None:
    entering, nearest = 0, math.inf
    for packet in packets32(rays):
        enter, hits = _intersect_box(box, local_rays, bundle, packet)
        entering |= mask_of(packet & hits)
        nearest = min(nearest, where(packet & hits, enter, math.inf))
    visit.rays = entering
    if not bundle.is_shadow:
        visit.distance = lane_minimum(nearest)


@compiled
def _intersect_box(
    box: Child, local_rays: Bundle, bundle: Bundle, lanes: int | Packet
) -> tuple[float, bool]:
    """Return the t of entry and whether it is a hit: 8 boxes and a ray, or a box and a packet."""
    slab_ray = local_rays.slab_rays[lanes]
    enter, leave = _slab_interval(box, slab_ray.slope, slab_ray.offset)
    enter = max(enter, bundle.start)
    return enter, enter <= min(leave, bundle.rays[lanes].t_max32)


@compiled
def _slab_interval(box: Child, slope: Vec3, offset: Vec3) -> tuple[float, float]:
    """Return the t at which a ray enters and leaves a box. It misses if it would leave first."""
    middle, half = box.center * slope + offset, box.half_size * abs(slope)
    return largest(middle - half), smallest(middle + half)
