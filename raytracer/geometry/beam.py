"""Bounds on many rays at once, so that one test can show that they all miss a box."""

import math

from raytracer.compiled import compiled
from raytracer.geometry.probe import ALL_THREE, SLACK, Probe
from raytracer.jit.lanes import Lanes, below, maximum, members, minimum, population, where
from raytracer.jit.structs import Point32, Struct, Table
from raytracer.vector import WHITE

FEWEST_RAYS = 12  # fewer are quicker to test one by one


class Beam(Struct):
    """Each axis is mirrored by `sign`, so that the rays run up it."""

    sign: Point32
    origin_low: Point32
    origin_high: Point32
    pace_low: Point32
    pace_high: Point32
    usable: bool  # not if the rays run both ways along an axis


@compiled
def enclose_rays(beam: Beam, probes: Table[Probe], rays: int) -> None:
    beam.usable = population(rays) >= FEWEST_RAYS
    if not beam.usable:
        return
    low = least = WHITE * math.inf
    high = most = -low
    for lane in members(rays):
        origin, slope = probes[lane].origin, probes[lane].slope
        low, high = minimum(origin, low), maximum(origin, high)
        least, most = minimum(slope, least), maximum(slope, most)
    down, margin = below(most, 0.0), maximum(-low, high) * SLACK
    beam.usable = down | below(-least, 0.0) == ALL_THREE
    beam.sign = where(down, -WHITE, 1.0)
    beam.origin_low = where(down, -high, low) - margin
    beam.origin_high = where(down, -low, high) + margin
    beam.pace_low = where(down, -most, least) * (1.0 - SLACK)
    beam.pace_high = where(down, -least, most) * (1.0 + SLACK)


@compiled
def beam_span(beam: Beam, center: Lanes, half_size: Lanes, axis: int) -> tuple[Lanes, Lanes]:
    """No ray enters these slabs before the first result, or leaves them after the second."""
    center = center * beam.sign[axis]
    near = center - half_size - beam.origin_high[axis]
    far = center + half_size - beam.origin_low[axis]
    slow, fast = beam.pace_high[axis], beam.pace_low[axis]
    return minimum(near * slow, near * fast), maximum(far * slow, far * fast)
