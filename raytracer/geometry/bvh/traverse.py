"""A bounding volume hierarchy with eight children to a node, and the walk through it.

The rays of a bundle walk together, each child being visited by just those that enter its box.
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
CACHED_NODES = 10_000  # the walk of a larger tree would wait for memory, so it asks ahead
FEW_RAYS = 11  # so few are quicker to test one at a time, each against all eight boxes


class Child(Struct):
    center: Point32
    half_size: Point32
    number: Int32  # a node's index, or ~item for a leaf


Node = Annotated[SoA[Child], Fixed(EIGHT)]


class Visit(Struct):
    rays: Mask
    distance: Float32  # none of those rays enters the box sooner
    node: Int32


class Traversal(Struct):
    stack: Annotated[Table[Visit], Fixed(MAX_LEVELS * EIGHT)]
    boxes: Node  # the present node's, grown by the beam's margin
    visits: Annotated[SoA[Visit], Fixed(EIGHT)]  # to each of them


@compiled
def traverse(
    nodes: Table[Node],
    local_rays: Bundle,
    bundle: Bundle,
    rays: Mask,
    test_item: Callable[[Any, int, Bundle, int], None],
    fetch_item: Callable[[Any, int], None],
    owner: Any,
) -> None:
    """Call `test_item(owner, item, bundle, rays)` for each item whose box some of `rays` enter.

    aimed: the same rays in the tree's own space, with their probes.
    fetch_item: starts to bring an item into the cache.
    """
    state, top = local(Traversal), 1
    stack, boxes = state.stack, all_lanes(state.boxes)
    stack[0].rays, stack[0].distance, stack[0].node = rays, -math.inf, 0
    while top:
        top -= 1
        node, rays = nodes[stack[top].node], _still_going(bundle, stack[top])
        if rays == 0:
            continue
        boxes.center = all_lanes(node).center
        boxes.half_size = all_lanes(node).half_size + local_rays.frustum.margin
        entered = _test_boxes(state, local_rays, bundle, rays)
        leaves, bottom = mask_of(all_lanes(node).number < 0), top
        if len(nodes) > CACHED_NODES:
            for slot in set_bits(entered & leaves):
                fetch_item(owner, ~node[slot].number)
            for slot in set_bits(entered & ~leaves):
                prefetch(nodes, node[slot].number)
        for slot in set_bits(entered & ~leaves):
            # Any blocker does for a shadow, and one order keeps its tint the same to the bit.
            lowest_place = top if bundle.is_shadow else bottom
            _push(stack, lowest_place, top, state.visits[slot], node[slot].number)
            top += 1
        for slot in set_bits(entered & leaves):
            test_item(owner, ~node[slot].number, bundle, state.visits[slot].rays & ~bundle.blocked)


@compiled
def _still_going(bundle: Bundle, visit: Visit) -> int:
    if bundle.is_shadow:
        return visit.rays & ~bundle.blocked
    return visit.rays & mask_of(all_lanes(bundle.rays).t_max32 >= visit.distance)


@compiled
def _push(stack: Table[Visit], bottom: int, top: int, visit: Visit, node: int) -> None:
    """Above `bottom`, the nearest stays on top, so that its hits cut the others short."""
    while top > bottom and stack[top - 1].distance < visit.distance:
        stack[top] = stack[top - 1]
        top -= 1
    stack[top].rays, stack[top].distance, stack[top].node = visit.rays, visit.distance, node


@compiled
def _test_boxes(state: Traversal, local_rays: Bundle, bundle: Bundle, rays: Mask) -> int:
    """Fill in the visits to a node's children, and return the slots of those that have any."""
    if popcount(rays) > FEW_RAYS:
        entered, doubtful = _test_frustum(state, local_rays, bundle, rays)
        # Whichever takes fewer tests: each doubtful box against the packets, or each ray alone.
        if popcount(doubtful) * (count32(rays) + 1) < popcount(rays):
            for slot in set_bits(doubtful):
                _test_one_box(state.boxes[slot], state.visits[slot], local_rays, bundle, rays)
                entered ^= (state.visits[slot].rays == 0) << slot
            return entered
    return _test_each_ray(state, local_rays, bundle, rays)


@compiled
def _test_each_ray(state: Traversal, local_rays: Bundle, bundle: Bundle, rays: Mask) -> int:
    visitors, nearest, entered = 0, math.inf, 0
    for lane in set_bits(rays):
        enter, hits = _enters(all_lanes(state.boxes), local_rays, bundle, lane)
        visitors = where(hits, visitors | 1 << lane, visitors)
        nearest = min(nearest, where(hits, enter, math.inf))
        entered |= mask_of(hits)
    all_lanes(state.visits).rays, all_lanes(state.visits).distance = visitors, nearest
    return entered


@compiled
def _test_frustum(
    state: Traversal, local_rays: Bundle, bundle: Bundle, rays: Mask
) -> tuple[int, int]:
    """Send all the rays to the boxes that their beam enters. Return those, and the doubtful."""
    boxes, frustum = all_lanes(state.boxes), local_rays.frustum
    enter = max(_span(boxes, frustum.early_slope, frustum.early_offset)[0], bundle.start)
    entered = mask_of(enter <= _span(boxes, frustum.late_slope, frustum.late_offset)[1])
    all_lanes(state.visits).rays, all_lanes(state.visits).distance = rays, enter
    # A box that the first and the last ray enter gets them all. One that misses only costs time.
    sure = _enters(boxes, local_rays, bundle, first_set_bit(rays))[1]
    sure &= _enters(boxes, local_rays, bundle, last_set_bit(rays))[1]
    return entered, entered & ~mask_of(sure)


@compiled
def _test_one_box(box: Child, visit: Visit, local_rays: Bundle, bundle: Bundle, rays: Mask) -> None:
    visitors, nearest = 0, math.inf
    for packet in packets32(rays):
        enter, hits = _enters(box, local_rays, bundle, packet)
        visitors |= mask_of(packet & hits)
        nearest = min(nearest, where(packet & hits, enter, math.inf))
    visit.rays = visitors
    if not bundle.is_shadow:
        visit.distance = lane_minimum(nearest)


@compiled
def _enters(
    box: Child, local_rays: Bundle, bundle: Bundle, lanes: Mask | Packet
) -> tuple[float, bool]:
    """Where and whether: for eight boxes and one ray, or for one box and a packet."""
    slab_ray = local_rays.slab_rays[lanes]
    enter, leave = _span(box, slab_ray.slope, slab_ray.offset)
    enter = max(enter, bundle.start)
    return enter, enter <= min(leave, bundle.rays[lanes].t_max32)


@compiled
def _span(box: Child, slope: Vec3, offset: Vec3) -> tuple[float, float]:
    """Where a ray enters and leaves a box. It misses one that it would leave first."""
    middle, half = box.center * slope + offset, box.half_size * abs(slope)
    return largest(middle - half), smallest(middle + half)
