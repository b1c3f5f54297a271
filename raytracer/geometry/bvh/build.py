"""Builds a BVH from the top down. Its shape does not depend on the number of threads."""

from functools import partial
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3
from raytracer.geometry.affine import Array
from raytracer.geometry.bvh.aabb import enclose, extent, half_area, split_keys
from raytracer.geometry.bvh.sah import Items, Run, measure, split
from raytracer.geometry.bvh.traverse import MAX_LEVELS, Child, Node
from raytracer.jit.kernel import kernel, run_together
from raytracer.jit.lanes import EIGHT, Lanes
from raytracer.jit.packing import allocate, pack
from raytracer.jit.structs import Fixed, Struct, Table, fetch_add, local

SAH_LEVELS = MAX_LEVELS // 2  # below these, runs are halved, which bounds the depth
SHARED_TASKS = 4096
NODES_USED, TASKS_MADE, TASKS_TAKEN = range(3)  # the builder's counters


class Task(Struct):
    """A node that is still to be filled from a run of items."""

    run: Run
    node: int
    level: int


class Builder(Struct):
    items: Items
    nodes: Table[Node]
    shared: Table[Task]
    counters: Table[int]
    share_below: int  # a task with fewer items is left for the threads to take


class Scratch(Struct):
    children: Annotated[Table[Run], Fixed(EIGHT)]
    tasks: Annotated[Table[Task], Fixed(MAX_LEVELS * EIGHT)]


class Corners(Struct):
    low: Table[Vec3]
    high: Table[Vec3]
    boxes: Table[Lanes]


def build_around(low: Array, high: Array, numbers: NDArray[np.int32], threads: int) -> NDArray[Any]:
    """The nodes of a tree over boxes that are given by their corners."""
    boxes = allocate(Lanes, len(low))
    _enclose_all(pack(Corners, low=low, high=high, boxes=boxes))
    return build(boxes, numbers.copy(), threads)


def build(boxes: NDArray[np.float32], numbers: NDArray[np.int32], threads: int) -> NDArray[Any]:
    """The nodes of a tree over `boxes`, root first, whose leaves hold their `numbers`.

    Both are left in another order.
    """
    count = len(boxes)
    # Every node but the lowest has eight children or more than eight items; the lowest have two.
    nodes = allocate(Node, count * 4 // 5 + 2)
    if count == 0:
        return nodes[:0]
    counters = np.array([1, 1, 0], np.int64)
    shared = allocate(Task, SHARED_TASKS)
    shared["run"]["stop"][0] = count
    builder = pack(
        Builder,
        items=pack(Items, boxes=boxes, numbers=numbers),
        nodes=nodes,
        shared=shared,
        counters=counters,
        share_below=count // 16 if count > 10_000 else 0,
    )
    _work(builder, 1)
    if (made := min(int(counters[TASKS_MADE]), SHARED_TASKS)) > 1:
        counters[TASKS_TAKEN] = 1
        builder.set(share_below=0)
        give_up = partial(counters.put, TASKS_TAKEN, made)
        run_together([partial(_work, builder, made)] * threads, stop=give_up)
    return nodes[: counters[NODES_USED]]


@kernel
def _enclose_all(corners: Corners) -> None:
    for i in range(len(corners.boxes)):
        corners.boxes[i] = enclose(corners.low[i], corners.high[i])


@kernel
def _work(builder: Builder, task_count: int) -> None:
    """Take shared tasks until none is left, and build the subtree of each."""
    scratch = local(Scratch)
    while True:
        taken = fetch_add(builder.counters, TASKS_TAKEN)
        if taken >= task_count:
            return
        first = builder.shared[taken]
        measure(builder.items, first.run, first.run.start, first.run.stop)
        scratch.tasks[0] = first
        waiting = 1
        while waiting:
            waiting = _fill_node(builder, scratch, waiting - 1)


@compiled
def _fill_node(builder: Builder, scratch: Scratch, waiting: int) -> int:
    """Do the last of the waiting tasks, and return how many are waiting then."""
    task = scratch.tasks[waiting]
    node, level = builder.nodes[task.node], task.level
    count = _divide(builder.items, task, scratch.children)
    for slot in range(EIGHT):
        run = scratch.children[slot if slot < count else 0]
        _set_box(node[slot], run.box, slot < count)
        node[slot].number = ~builder.items.numbers[run.start]
        if slot >= count or run.stop - run.start == 1:
            continue
        node[slot].number = fetch_add(builder.counters, NODES_USED)
        task = scratch.tasks[waiting]
        task.run, task.node, task.level = run, node[slot].number, level + 1
        if run.stop - run.start < builder.share_below:
            place = fetch_add(builder.counters, TASKS_MADE)
            if place < SHARED_TASKS:
                builder.shared[place] = task
                continue
        waiting += 1
    return waiting


@compiled
def _divide(items: Items, task: Task, children: Table[Run]) -> int:
    """Cut a task's run into up to eight, and return how many."""
    children[0] = task.run
    for count in range(1, EIGHT):
        chosen = _next_to_cut(children, count)
        if chosen < 0:
            return count
        run = children[chosen]
        start, stop = run.start, run.stop
        if stop - start <= EIGHT:
            middle = start + 1  # it dissolves into leaves, in any order
        elif task.level < SAH_LEVELS:
            middle = split(items, run)
        else:
            middle = (start + stop) // 2
        measure(items, run, start, middle)
        measure(items, children[count], middle, stop)
    return EIGHT


@compiled
def _next_to_cut(children: Table[Run], count: int) -> int:
    """The child with the largest box, of those worth cutting; or -1."""
    chosen, largest_area = -1, -1.0
    for slot in range(count):
        size = children[slot].stop - children[slot].start
        # Cutting a run that fills one node into two half-empty nodes would gain nothing.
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
