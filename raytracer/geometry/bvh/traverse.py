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
    Packet,
    count32,
    highest,
    least,
    lowest,
    mask_of,
    members,
    packets32,
    population,
)
from raytracer.jit.structs import (
    Columns,
    Fixed,
    Float32,
    Int32,
    Point32,
    Struct,
    Table,
    local,
    prefetch,
    whole,
)

MAX_LEVELS = 64
CACHED_NODES = 10_000  # the walk of a larger tree would wait for memory, so it asks ahead
FEW_RAYS = 11  # so few are quicker to test one at a time, each against all eight boxes


class Child(Struct):
    center: Point32
    half_size: Point32
    number: Int32  # a node's index, or ~item for a leaf


Node = Annotated[Columns[Child], Fixed(EIGHT)]


class Visit(Struct):
    rays: int
    distance: Float32  # none of those rays enters the box sooner
    node: Int32


class Walk(Struct):
    stack: Annotated[Table[Visit], Fixed(MAX_LEVELS * EIGHT)]
    boxes: Node  # the present node's, grown by the beam's margin
    visits: Annotated[Columns[Visit], Fixed(EIGHT)]  # to each of them


@compiled
def walk(
    nodes: Table[Node],
    aimed: Bundle,
    bundle: Bundle,
    rays: int,
    test_item: Callable[[Any, int, Bundle, int], None],
    fetch_item: Callable[[Any, int], None],
    owner: Any,
) -> None:
    """Call `test_item(owner, item, bundle, rays)` for each item whose box some of `rays` enter.

    aimed: the same rays in the tree's own space, with their probes.
    fetch_item: starts to bring an item into the cache.
    """
    state, top = local(Walk), 1
    stack, boxes = state.stack, whole(state.boxes)
    stack[0].rays, stack[0].distance, stack[0].node = rays, -math.inf, 0
    while top:
        top -= 1
        node, rays = nodes[stack[top].node], _still_going(bundle, stack[top])
        if rays == 0:
            continue
        boxes.center = whole(node).center
        boxes.half_size = whole(node).half_size + aimed.beam.margin
        entered = _test_boxes(state, aimed, bundle, rays)
        leaves, bottom = mask_of(whole(node).number < 0), top
        if len(nodes) > CACHED_NODES:
            for slot in members(entered & leaves):
                fetch_item(owner, ~node[slot].number)
            for slot in members(entered & ~leaves):
                prefetch(nodes, node[slot].number)
        for slot in members(entered & ~leaves):
            # Any blocker does for a shadow, and one order keeps its tint the same to the bit.
            lowest_place = top if bundle.seeks_shadow else bottom
            _push(stack, lowest_place, top, state.visits[slot], node[slot].number)
            top += 1
        for slot in members(entered & leaves):
            test_item(owner, ~node[slot].number, bundle, state.visits[slot].rays & ~bundle.blocked)


@compiled
def _still_going(bundle: Bundle, visit: Visit) -> int:
    if bundle.seeks_shadow:
        return visit.rays & ~bundle.blocked
    return visit.rays & mask_of(whole(bundle.rays).reach >= visit.distance)


@compiled
def _push(stack: Table[Visit], bottom: int, top: int, visit: Visit, node: int) -> None:
    """Above `bottom`, the nearest stays on top, so that its hits cut the others short."""
    while top > bottom and stack[top - 1].distance < visit.distance:
        stack[top] = stack[top - 1]
        top -= 1
    stack[top].rays, stack[top].distance, stack[top].node = visit.rays, visit.distance, node


@compiled
def _test_boxes(state: Walk, aimed: Bundle, bundle: Bundle, rays: int) -> int:
    """Fill in the visits to a node's children, and return the slots of those that have any."""
    if population(rays) > FEW_RAYS:
        entered, doubtful = _test_beam(state, aimed, bundle, rays)
        # Whichever takes fewer tests: each doubtful box against the packets, or each ray alone.
        if population(doubtful) * (count32(rays) + 1) < population(rays):
            for slot in members(doubtful):
                _test_one_box(state.boxes[slot], state.visits[slot], aimed, bundle, rays)
                entered ^= (state.visits[slot].rays == 0) << slot
            return entered
    return _test_each_ray(state, aimed, bundle, rays)


@compiled
def _test_each_ray(state: Walk, aimed: Bundle, bundle: Bundle, rays: int) -> int:
    visitors, nearest, entered = 0, math.inf, 0
    for lane in members(rays):
        enter, hits = _enters(whole(state.boxes), aimed, bundle, lane)
        visitors = where(hits, visitors | 1 << lane, visitors)
        nearest = min(nearest, where(hits, enter, math.inf))
        entered |= mask_of(hits)
    whole(state.visits).rays, whole(state.visits).distance = visitors, nearest
    return entered


@compiled
def _test_beam(state: Walk, aimed: Bundle, bundle: Bundle, rays: int) -> tuple[int, int]:
    """Send all the rays to the boxes that their beam enters. Return those, and the doubtful."""
    boxes, beam = whole(state.boxes), aimed.beam
    enter = max(_span(boxes, beam.early_slope, beam.early_offset)[0], bundle.start)
    entered = mask_of(enter <= _span(boxes, beam.late_slope, beam.late_offset)[1])
    whole(state.visits).rays, whole(state.visits).distance = rays, enter
    # A box that the first and the last ray enter gets them all. One that misses only costs time.
    sure = _enters(boxes, aimed, bundle, lowest(rays))[1]
    sure &= _enters(boxes, aimed, bundle, highest(rays))[1]
    return entered, entered & ~mask_of(sure)


@compiled
def _test_one_box(box: Child, visit: Visit, aimed: Bundle, bundle: Bundle, rays: int) -> None:
    visitors, nearest = 0, math.inf
    for packet in packets32(rays):
        enter, hits = _enters(box, aimed, bundle, packet)
        visitors |= mask_of(packet & hits)
        nearest = min(nearest, where(packet & hits, enter, math.inf))
    visit.rays = visitors
    if not bundle.seeks_shadow:
        visit.distance = least(nearest)


@compiled
def _enters(box: Child, aimed: Bundle, bundle: Bundle, lanes: int | Packet) -> tuple[float, bool]:
    """Where and whether: for eight boxes and one ray, or for one box and a packet."""
    probe = aimed.probes[lanes]
    enter, leave = _span(box, probe.slope, probe.offset)
    enter = max(enter, bundle.start)
    return enter, enter <= min(leave, bundle.rays[lanes].reach)


@compiled
def _span(box: Child, slope: Vec3, offset: Vec3) -> tuple[float, float]:
    """Where a ray enters and leaves a box. It misses one that it would leave first."""
    middle, half = box.center * slope + offset, box.half_size * abs(slope)
    return largest(middle - half), smallest(middle + half)
