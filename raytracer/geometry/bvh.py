"""A bounding volume hierarchy with eight children to a node, and the walk through it.

One vector instruction tests a ray against all eight boxes. The rays of a bundle walk together, each
child being visited by just those that hit its box.
"""

import math
from collections.abc import Callable
from typing import Annotated, Any

from raytracer.compiled import compiled
from raytracer.geometry.probe import Probe
from raytracer.geometry.rays import Bundle
from raytracer.jit.lanes import (
    WIDTH,
    Lanes,
    Masks,
    at_most,
    maximum,
    members,
    minimum,
    reaching,
    where,
)
from raytracer.jit.structs import Fixed, Float32, Int32, Struct, Table, local

MAX_LEVELS = 64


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
    probes: Table[Probe],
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
            top = _push_children(nodes[visit.child], probes, bundle, rays, stack, top)


@compiled
def _push_children(
    node: Node, probes: Table[Probe], bundle: Bundle, rays: int, stack: Table[Visit], top: int
) -> int:
    visitors, nearest, entered = Masks(0), Lanes(math.inf), 0
    for lane in members(rays):
        enter, leave = _span(node, probes[lane], bundle.start, bundle.reach[lane])
        hits = at_most(enter, leave)
        visitors = where(hits, visitors | (1 << lane), visitors)
        nearest = minimum(where(hits, enter, math.inf), nearest)
        entered |= hits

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
