"""Splits a span of boxes in two by the surface area heuristic (SAH).

A ray that hits a box hits a box inside it with a chance in proportion to its area. So the best
split has the least area × count, summed over both sides. Bins make the search take linear time.
"""

import math
from typing import Annotated

from raytracer.core.compiled import compiled
from raytracer.geometry.bvh.aabb import KEYS, empty_box, extent, half_area, split_keys
from raytracer.jit.lanes import Lanes, maximum, minimum
from raytracer.jit.structs import Fixed, Int32, Struct, Table, local

BINS = 16


class Items(Struct):
    """The items' boxes and numbers. Both tables are reordered together."""

    boxes: Table[Lanes]
    numbers: Table[Int32]


class Span(Struct):
    """The items from `start` up to `stop`, and their bounds."""

    box: Lanes
    key_bounds: Lanes
    start: int
    stop: int


class Bins(Struct):
    boxes: Annotated[Table[Lanes], Fixed(KEYS * BINS)]
    counts: Annotated[Table[Int32], Fixed(KEYS * BINS)]
    cost_above: Annotated[Table[float], Fixed(BINS)]


@compiled
def set_span(items: Items, span: Span, start: int, stop: int) -> None:
    """Make `span` the items from `start` up to `stop`, and compute their bounds."""
    box, key_bounds = empty_box(), empty_box()
    for i in range(start, stop):
        box = minimum(items.boxes[i], box)
        key_bounds = minimum(split_keys(items.boxes[i]), key_bounds)
    span.box, span.key_bounds, span.start, span.stop = box, key_bounds, start, stop


@compiled
def split(items: Items, span: Span) -> int:
    """Reorder the items of a span, and return where its second half starts."""
    count = span.stop - span.start
    used = min(count, BINS)
    scale = (used * 0.999) / maximum(extent(span.key_bounds), 1e-30)
    bins = local(Bins)
    _fill_bins(bins, used, items, span, scale)
    best_cost, best_key, best_bin = math.inf, -1, 0
    for key in range(KEYS):
        cost, first_above = _best_boundary(bins, key * BINS, used, count)
        if cost < best_cost:
            best_cost, best_key, best_bin = cost, key, first_above
    if best_key < 0:  # the boxes are all alike
        return span.start + count // 2
    return _partition(items, span, scale, best_key, best_bin)


@compiled
def _bins_of(box: Lanes, key_bounds: Lanes, scale: Lanes) -> Lanes:
    return minimum(maximum((split_keys(box) - key_bounds) * scale, 0.0), BINS - 1)


@compiled
def _fill_bins(bins: Bins, used: int, items: Items, span: Span, scale: Lanes) -> None:
    for slot in range(used):
        for key in range(KEYS):
            bins.boxes[key * BINS + slot], bins.counts[key * BINS + slot] = empty_box(), 0
    boxes, key_bounds = items.boxes, span.key_bounds
    for i in range(span.start, span.stop):
        box = boxes[i]
        indices = _bins_of(box, key_bounds, scale)
        for key in range(KEYS):
            slot = key * BINS + int(indices[key])
            bins.boxes[slot] = minimum(box, bins.boxes[slot])
            bins.counts[slot] += 1


@compiled
def _best_boundary(bins: Bins, first: int, used: int, count: int) -> tuple[float, int]:
    """Return the least cost of splitting by one key, and the first bin above that split."""
    box, above = empty_box(), 0
    for slot in range(used - 1, 0, -1):
        box = minimum(bins.boxes[first + slot], box)
        above += bins.counts[first + slot]
        bins.cost_above[slot] = half_area(box) * above
    box, below, best_cost, best_slot = empty_box(), 0, math.inf, 0
    for slot in range(1, used):
        box = minimum(bins.boxes[first + slot - 1], box)
        below += bins.counts[first + slot - 1]
        cost = half_area(box) * below + bins.cost_above[slot]
        if (cost < best_cost) & (below > 0) & (below < count):
            best_cost, best_slot = cost, slot
    return best_cost, best_slot


@compiled
def _partition(items: Items, span: Span, scale: Lanes, key: int, first_above: int) -> int:
    boxes, numbers, key_bounds, middle = items.boxes, items.numbers, span.key_bounds, span.start
    for i in range(span.start, span.stop):
        box, number = boxes[i], numbers[i]
        # Swapping every time, needed or not, is quicker than a branch that cannot be predicted.
        boxes[i], numbers[i] = boxes[middle], numbers[middle]
        boxes[middle], numbers[middle] = box, number
        middle += _bins_of(box, key_bounds, scale)[key] < first_above
    return middle
