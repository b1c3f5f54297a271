"""The traversal of a bounding volume hierarchy by a bundle of rays, the nearest boxes first.

A child is visited by the rays that enter its box. Visits wait on a stack, and are taken from it in
*rounds* of several. The processor can then work on one visit while it waits for another's result,
which matters most when rays have parted, and each visit has only a few.
"""

from collections.abc import Callable
from typing import Annotated, Any

from raytracer.core.compiled import compiled
from raytracer.core.vector import where
from raytracer.geometry.bvh.nodes import Node, enter_children
from raytracer.geometry.rays import Bundle
from raytracer.jit.lanes import EIGHT, Mask, mask_of, popcount, ranking, reordered, set_bits_first
from raytracer.jit.structs import (
    Fixed,
    Float32,
    Int32,
    SoA,
    Struct,
    Table,
    all_lanes,
    eight_from,
    local,
    prefetch,
)

MAX_LEVELS = 64
CACHED_NODES = 10_000  # a larger tree does not fit the CPU cache, so traversal prefetches
ROUND = 16  # the most visits in a round
# A round takes no more visits once its nodes have so many rays, since their hits may cull the rest.
ROUND_RAYS, ROUND_SHADOW_RAYS = 32, 128
ROOMY = 256  # above this height of the stack, a round has one visit, so that the stack is bounded


class Visit(Struct):
    """A child that some rays are still to visit."""

    rays: Mask
    distance: Float32  # none of those rays enters the box sooner
    number: Int32  # on the stack, the child's; in a round, that of a node or of an item


class Traversal(Struct):
    stack: Annotated[SoA[Visit], Fixed(ROOMY + (ROUND + MAX_LEVELS) * EIGHT)]
    nodes: Annotated[Table[Visit], Fixed(ROUND)]  # the current round's
    leaves: Annotated[Table[Visit], Fixed(ROUND)]


@compiled
def traverse(
    nodes: Table[Node],
    local_rays: Bundle,
    bundle: Bundle,
    rays: Mask,
    intersect_leaves: Callable[[Any, Table[Visit], int, Bundle], None],
    prefetch_item: Callable[[Any, int], None],
    context: Any,
) -> None:
    """Call `intersect_leaves(context, visits, count, bundle)` for the items that rays may hit.

    local_rays: the same rays in the tree's own space, after `precompute_rays`.
    prefetch_item: starts to bring an item into the cache.
    """
    traversal, top, node_count, leaf_count = local(Traversal), 0, 1, 0
    traversal.nodes[0].rays, traversal.nodes[0].number = rays, 0
    while True:
        for i in range(node_count - 1, -1, -1):  # the nearest node's children end on top
            visit = traversal.nodes[i]
            rays = visit.rays & ~bundle.blocked
            top = _push_children(traversal, top, nodes[visit.number], local_rays, bundle, rays)
        if leaf_count:  # last, so that they have had time to reach the cache
            intersect_leaves(context, traversal.leaves, leaf_count, bundle)
        if top == 0:
            return
        top, node_count, leaf_count = _take_round(traversal, top, bundle)
        if len(nodes) > CACHED_NODES:
            for i in range(leaf_count):
                prefetch_item(context, traversal.leaves[i].number)
            for i in range(node_count):
                prefetch(nodes, traversal.nodes[i].number)


@compiled
def _push_children(
    traversal: Traversal, top: int, node: Node, local_rays: Bundle, bundle: Bundle, rays: Mask
) -> int:
    """Push the children that any rays enter, with the nearest on top. Return the new height."""
    entering, distance = enter_children(node, local_rays, bundle, rays)
    entered = mask_of(entering != 0)
    if bundle.is_shadow:  # any blocker will do, so the order is fixed
        order = set_bits_first(entered)
    else:
        order = ranking(where(entering != 0, abs(distance), -1.0))
    pushed = eight_from(traversal.stack, top)
    pushed.rays, pushed.distance = reordered(entering, order), reordered(distance, order)
    pushed.number = reordered(all_lanes(node).number, order)
    return top + popcount(entered)


@compiled
def _take_round(traversal: Traversal, top: int, bundle: Bundle) -> tuple[int, int, int]:
    """Move visits to the round's nodes and leaves. Return the stack's height, and both counts."""
    bottom = top - 1 if top > ROOMY or bundle.in_order else max(top - ROUND, 0)
    node_count = leaf_count = 0
    room = ROUND_SHADOW_RAYS if bundle.is_shadow else ROUND_RAYS
    while top > bottom and room > 0:
        top -= 1
        visit = traversal.stack[top]
        rays, is_leaf = _active_rays(bundle, visit), visit.number < 0
        # Writing to both lists, and counting only one, is quicker than a branch.
        node, leaf = traversal.nodes[node_count], traversal.leaves[leaf_count]
        node.rays, node.number, leaf.rays, leaf.number = rays, visit.number, rays, ~visit.number
        node_count += (rays != 0) & ~is_leaf
        leaf_count += (rays != 0) & is_leaf
        room -= where(is_leaf, 0, popcount(rays))
    return top, node_count, leaf_count


@compiled
def _active_rays(bundle: Bundle, visit: Visit) -> Mask:
    """Return the visit's rays that are not blocked, and have no hit nearer than its box."""
    if bundle.is_shadow:
        return visit.rays & ~bundle.blocked
    return visit.rays & mask_of(all_lanes(bundle.rays).t_max32 >= visit.distance)
