"""Builds a BVH from the top down. Its shape does not depend on the number of threads."""

from functools import partial
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3
from raytracer.geometry.affine import Array
from raytracer.geometry.bvh.aabb import enclose, extent, half_area, split_keys
from raytracer.geometry.bvh.nodes import Child, Node
from raytracer.geometry.bvh.sah import Items, Span, set_span, split
from raytracer.geometry.bvh.traverse import MAX_LEVELS
from raytracer.jit.kernel import kernel, run_together
from raytracer.jit.lanes import EIGHT, Lanes
from raytracer.jit.packing import allocate, pack
from raytracer.jit.structs import Fixed, Struct, Table, fetch_add, local

SAH_LEVELS = MAX_LEVELS // 2  # below these, spans are halved, which bounds the depth
SHARED_TASKS = 4096
NODES_USED, TASKS_MADE, TASKS_TAKEN = range(3)  # the builder's counters


class Task(Struct):
    """A node that is still to be filled from a span of items."""

    span: Span
    node: int
    level: int


class Builder(Struct):
    items: Items
    nodes: Table[Node]
    shared: Table[Task]
    counters: Table[int]
    share_below: int  # a task with fewer items is left for the threads to take


class Scratch(Struct):
    children: Annotated[Table[Span], Fixed(EIGHT)]
    tasks: Annotated[Table[Task], Fixed(MAX_LEVELS * EIGHT)]


class BoxCorners(Struct):
    low: Table[Vec3]
    high: Table[Vec3]
    boxes: Table[Lanes]


def build_around(low: Array, high: Array, numbers: NDArray[np.int32], threads: int) -> NDArray[Any]:
    """Return the nodes of a BVH over boxes that are given by their corners."""
    boxes = allocate(Lanes, len(low))
    _enclose_all(pack(BoxCorners, low=low, high=high, boxes=boxes))
    return build(boxes, numbers.copy(), threads)


def build(boxes: NDArray[np.float32], numbers: NDArray[np.int32], threads: int) -> NDArray[Any]:
    """Return the nodes of a BVH over `boxes`, root first, whose leaves hold their `numbers`.

    Both arrays are reordered in place.
    """
    count = len(boxes)
    # Every node but the lowest has eight children or more than eight items; the lowest have two.
    nodes = allocate(Node, count * 4 // 5 + 2)
    if count == 0:
        return nodes[:0]
    counters = np.array([1, 1, 0], np.int64)
    shared = allocate(Task, SHARED_TASKS)
    shared["span"]["stop"][0] = count
    builder = pack(
        Builder,
        items=pack(Items, boxes=boxes, numbers=numbers),
        nodes=nodes,
        shared=shared,
        counters=counters,
        share_below=count // 16 if count > 10_000 else 0,
    )
    _build_subtrees(builder, 1)
    if (made := min(int(counters[TASKS_MADE]), SHARED_TASKS)) > 1:
        counters[TASKS_TAKEN] = 1
        builder.set(share_below=0)
        cancel = partial(counters.put, TASKS_TAKEN, made)
        run_together([partial(_build_subtrees, builder, made)] * threads, stop=cancel)
    return nodes[: counters[NODES_USED]]


@kernel
def _enclose_all(corners: BoxCorners) -> None:
    for i in range(len(corners.boxes)):
        corners.boxes[i] = enclose(corners.low[i], corners.high[i])


@kernel
def _build_subtrees(builder: Builder, task_count: int) -> None:
    """Take shared tasks until none is left, and build the subtree of each."""
    scratch = local(Scratch)
    while True:
        taken = fetch_add(builder.counters, TASKS_TAKEN)
        if taken >= task_count:
            return
        first = builder.shared[taken]
        set_span(builder.items, first.span, first.span.start, first.span.stop)
        scratch.tasks[0] = first
        pending = 1
        while pending:
            pending = _fill_node(builder, scratch, pending - 1)


@compiled
def _fill_node(builder: Builder, scratch: Scratch, pending: int) -> int:
    """Do the last of the pending tasks, and return how many are pending then."""
    task = scratch.tasks[pending]
    node, level = builder.nodes[task.node], task.level
    count = _split_into_children(builder.items, task, scratch.children)
    for slot in range(EIGHT):
        span = scratch.children[slot if slot < count else 0]
        _set_box(node[slot], span.box, slot < count)
        node[slot].number = ~builder.items.numbers[span.start]
        if slot >= count or span.stop - span.start == 1:
            continue
        node[slot].number = fetch_add(builder.counters, NODES_USED)
        task = scratch.tasks[pending]
        task.span, task.node, task.level = span, node[slot].number, level + 1
        if span.stop - span.start < builder.share_below:
            index = fetch_add(builder.counters, TASKS_MADE)
            if index < SHARED_TASKS:
                builder.shared[index] = task
                continue
        pending += 1
    return pending


@compiled
def _split_into_children(items: Items, task: Task, children: Table[Span]) -> int:
    """Split a task's span into up to eight children, and return how many."""
    children[0] = task.span
    for count in range(1, EIGHT):
        chosen = _next_to_split(children, count)
        if chosen < 0:
            return count
        span = children[chosen]
        start, stop = span.start, span.stop
        if stop - start <= EIGHT:
            middle = start + 1  # every item becomes a leaf, so any order will do
        elif task.level < SAH_LEVELS:
            middle = split(items, span)
        else:
            middle = (start + stop) // 2
        set_span(items, span, start, middle)
        set_span(items, children[count], middle, stop)
    return EIGHT


@compiled
def _next_to_split(children: Table[Span], count: int) -> int:
    """Return the child with the largest box, of those worth splitting, or else -1."""
    chosen, largest_area = -1, -1.0
    for slot in range(count):
        size = children[slot].stop - children[slot].start
        # Splitting a span that fills one node into two half-empty nodes would gain nothing.
        if size > EIGHT or 1 < size <= EIGHT - count + 1:
            area = half_area(children[slot].box)
            if area > largest_area:
                chosen, largest_area = slot, area
    return chosen


@compiled
def _set_box(child: Child, box: Lanes, used: bool) -> None:
    center = split_keys(box) * 0.5
    half_size = extent(box) * 0.5 if used else Lanes(-1e30)  # inside out, so that nothing enters
    child.center = Vec3(center[0], center[1], center[2])
    child.half_size = Vec3(half_size[0], half_size[1], half_size[2])
