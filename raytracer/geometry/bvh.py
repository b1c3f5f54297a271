"""A bounding volume hierarchy with eight children to a node, and the walk through it.

One vector instruction tests a ray against all eight boxes. The rays of a bundle walk together, each
child being visited by just those that hit its box.
"""

import math
from collections.abc import Callable
from typing import Annotated, Any

from raytracer.compiled import compiled
from raytracer.geometry.beam import FEWEST_RAYS, beam_span
from raytracer.geometry.probe import Probe
from raytracer.geometry.rays import Bundle, Probes
from raytracer.jit.lanes import (
    WIDTH,
    Lanes,
    Masks,
    at_most,
    highest,
    lowest,
    maximum,
    members,
    minimum,
    population,
    reaching,
    where,
)
from raytracer.jit.structs import Fixed, Float32, Int32, Struct, Table, local, prefetch

MAX_LEVELS = 64
CACHED_NODES = 10_000  # the walk of a larger tree would wait for memory, so it asks ahead


class Slabs(Struct):
    """The extents of eight boxes along one axis."""

    center: Lanes
    half_size: Lanes


class Node(Struct):
    x: Slabs
    y: Slabs
    z: Slabs
    children: Annotated[Table[Int32], Fixed(WIDTH)]  # a node's index, or ~item for a leaf


class Visit(Struct):
    rays: int
    distance: Float32  # none of those rays enters the box sooner
    child: Int32


class Stack(Struct):
    visits: Annotated[Table[Visit], Fixed(MAX_LEVELS * WIDTH)]


@compiled
def walk(
    nodes: Table[Node],
    items: Table[Any],
    probes: Probes,
    bundle: Bundle,
    rays: int,
    test_item: Callable[[Any, int, Bundle, int], None],
    owner: Any,
) -> None:
    """Call `test_item(owner, item, bundle, rays)` for each item whose box some of `rays` enter."""
    stack = local(Stack).visits
    stack[0].rays, stack[0].distance, stack[0].child = rays, -math.inf, 0
    top = 1
    while top:
        top -= 1
        visit = stack[top]
        rays = visit.rays & reaching(bundle.reach, visit.distance)
        if rays == 0:
            continue
        if visit.child < 0:
            test_item(owner, ~visit.child, bundle, rays)
        else:
            bottom, top = top, _push_children(nodes[visit.child], probes, bundle, rays, stack, top)
            if len(nodes) > CACHED_NODES:
                _fetch_ahead(nodes, items, stack, bottom, top)


@compiled
def _fetch_ahead(
    nodes: Table[Node], items: Table[Any], stack: Table[Visit], bottom: int, top: int
) -> None:
    for place in range(bottom, top):
        if stack[place].child < 0:
            prefetch(items, ~stack[place].child)
        else:
            prefetch(nodes, stack[place].child)


@compiled
def _test_each(node: Node, probes: Probes, bundle: Bundle, rays: int) -> tuple[int, Masks, Lanes]:
    """The children that any ray enters, the rays that enter each, and how soon."""
    visitors, nearest, entered = Masks(0), Lanes(math.inf), 0
    for lane in members(rays):
        enter, leave = _span(node, probes.each[lane], bundle.start, bundle.reach[lane])
        hits = at_most(enter, leave)
        visitors = where(hits, visitors | (1 << lane), visitors)
        nearest = minimum(where(hits, enter, math.inf), nearest)
        entered |= hits
    return entered, visitors, nearest


@compiled
def _test_all(node: Node, probes: Probes, bundle: Bundle, rays: int) -> tuple[int, Masks, Lanes]:
    """The same, in one test where the rays agree.

    They are taken to agree if the first and the last enter every box that the beam does. Sending
    a ray into a box that it misses only costs time.
    """
    if probes.beam.usable and population(rays) >= FEWEST_RAYS:
        enter_x, leave_x = beam_span(probes.beam, node.x.center, node.x.half_size, 0)
        enter_y, leave_y = beam_span(probes.beam, node.y.center, node.y.half_size, 1)
        enter_z, leave_z = beam_span(probes.beam, node.z.center, node.z.half_size, 2)
        nearest = maximum(maximum(enter_x, enter_y), maximum(enter_z, bundle.start))
        shared = entered = at_most(nearest, minimum(minimum(leave_x, leave_y), leave_z))
        for lane in (lowest(rays), highest(rays)):
            enter, leave = _span(node, probes.each[lane], bundle.start, math.inf)
            shared &= at_most(enter, leave)
        if shared == entered:
            return entered, Masks(rays), nearest
    return _test_each(node, probes, bundle, rays)


@compiled
def _push_children(
    node: Node, probes: Probes, bundle: Bundle, rays: int, stack: Table[Visit], top: int
) -> int:
    entered, visitors, nearest = _test_all(node, probes, bundle, rays)
    bottom = top
    for slot in members(entered):
        place = top
        # Nearest on top, so that its hits cut the others short. Any blocker does for a shadow.
        while not bundle.seeks_shadow and place > bottom:
            if stack[place - 1].distance >= nearest[slot]:
                break
            stack[place] = stack[place - 1]
            place -= 1
        visit = stack[place]
        visit.rays, visit.distance, visit.child = visitors[slot], nearest[slot], node.children[slot]
        top += 1
    return top


@compiled
def _span(node: Node, probe: Probe, start: float, reach: float) -> tuple[Lanes, Lanes]:
    """Where a ray enters and leaves each box. It misses those that it would leave first."""
    enter_x, leave_x = _slab_span(node.x, probe, 0)
    enter_y, leave_y = _slab_span(node.y, probe, 1)
    enter_z, leave_z = _slab_span(node.z, probe, 2)
    enter = maximum(maximum(enter_x, enter_y), maximum(enter_z, start))
    leave = minimum(minimum(leave_x, leave_y), minimum(leave_z, reach))
    return enter, leave


@compiled
def _slab_span(slabs: Slabs, probe: Probe, axis: int) -> tuple[Lanes, Lanes]:
    middle = slabs.center * probe.slope[axis] + probe.offset[axis]
    half = slabs.half_size * probe.pace[axis] + probe.margin[axis]
    return middle - half, middle + half
