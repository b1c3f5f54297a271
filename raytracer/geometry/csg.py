"""Constructive solid geometry.

A ray is followed along its whole line, from outside every part. Each crossing of a part's surface
flips whether it is inside that part, and those that flip the solid as a whole are its hits.
"""

import math
from typing import Annotated

from raytracer import limits
from raytracer.compiled import compiled
from raytracer.geometry.probe import aim
from raytracer.geometry.rays import NOTHING, Bundle, Primitive, launch, record
from raytracer.geometry.shape import MISS
from raytracer.geometry.surface import Surface
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import members
from raytracer.jit.structs import Fixed, Int32, Struct, Table, local
from raytracer.vector import Vec3, dot

UNION, INTERSECTION, DIFFERENCE, EMPTY = -1, -2, -3, -4
FLUSH = 2.0**-40  # faces this close, for their size, are one: a flush cut leaves no skin
OBLIQUE = Vec3(0.5377, 0.7061, 0.4607)  # a direction that no wall is likely to lie along


class Solid(Struct):
    parts: Table[Primitive]
    endless: Table[Int32]  # the parts that a line may start inside
    steps: Table[Int32]  # in postfix order: a part's number, or an operation


class Cursor(Struct):
    """A ray's next crossing of one part."""

    weights: Vec3
    t: float
    face: int
    inside: bool  # just before that crossing


class Sweep(Struct):
    cursors: Annotated[Table[Cursor], Fixed(limits.CSG_PARTS)]
    passed: Cursor  # the crossing that was chosen last
    scout: Bundle  # its first ray asks one part at a time


@kernel
def intersect(primitive: Primitive, solid: Solid, bundle: Bundle, rays: int) -> None:
    sweep = local(Sweep)
    sweep.scout.seeks_shadow, sweep.scout.start = False, -math.inf
    for lane in members(rays):
        ray = bundle.rays[lane]
        _begin(solid, sweep, ray.origin, ray.direction)
        _follow(solid, sweep, bundle, lane, primitive.magnitude)


@compiled
def _begin(solid: Solid, sweep: Sweep, origin: Vec3, direction: Vec3) -> None:
    for i in range(len(solid.parts)):
        sweep.cursors[i].inside = False
    for j in range(len(solid.endless)):
        i = solid.endless[j]
        sweep.cursors[i].inside = _starts_inside(solid.parts[i], sweep.scout, origin, direction)
    _point(sweep.scout, origin, direction)
    for i in range(len(solid.parts)):
        _advance(solid.parts[i], sweep.scout, sweep.cursors[i], -math.inf)


@compiled
def _follow(solid: Solid, sweep: Sweep, bundle: Bundle, lane: int, magnitude: float) -> None:
    ray, cursors = bundle.rays[lane], sweep.cursors
    inside = _holds(solid, cursors)
    while True:
        t = MISS
        for i in range(len(solid.parts)):
            t = min(t, cursors[i].t)
        if not (t < MISS and t <= ray.t_max):
            return
        chosen = _cross_together(solid, sweep, t + FLUSH * (abs(t) + magnitude), inside)
        if _holds(solid, cursors) == inside:
            continue
        inside, part, hit = not inside, solid.parts[chosen], sweep.passed
        if t > ray.t_min and (part.casts_shadow or not bundle.seeks_shadow):
            goes_on = record(bundle, lane, part, hit.face, t)
            if ray.primitive == part.index:
                ray.weights = hit.weights
            if not goes_on:
                return


@compiled
def _cross_together(solid: Solid, sweep: Sweep, until: float, inside: bool) -> int:
    """Pass every crossing up to `until`. Return the part whose face the ray would see there."""
    chosen, fitting = NOTHING, False
    for i in range(len(solid.parts)):
        part, cursor = solid.parts[i], sweep.cursors[i]
        while cursor.t <= until:
            if not fitting:
                chosen, sweep.passed = i, cursor
                fitting = (cursor.inside != part.inverted) == inside
            cursor.inside = not cursor.inside
            _advance(part, sweep.scout, cursor, cursor.t)
    return chosen


@compiled
def _holds(solid: Solid, cursors: Table[Cursor]) -> bool:
    stack = 0  # of bits, with the top lowest
    for i in range(len(solid.steps)):
        step = solid.steps[i]
        if step >= 0 or step == EMPTY:
            stack = stack << 1 | (step >= 0 and cursors[step].inside)
            continue
        a, b = stack >> 1 & 1, stack & 1
        result = a | b if step == UNION else a & b if step == INTERSECTION else a & ~b
        stack = stack >> 2 << 1 | result
    return stack & 1 == 1


@compiled
def _point(scout: Bundle, origin: Vec3, direction: Vec3) -> None:
    launch(scout, 0, origin, direction, math.inf)
    aim(scout.probes.each[0], origin, direction)


@compiled
def _advance(part: Primitive, scout: Bundle, cursor: Cursor, after: float) -> None:
    ray = scout.rays[0]
    launch(scout, 0, ray.origin, ray.direction, math.inf)
    ray.t_min = after
    part.intersect(part, part.shape, scout, 1)
    cursor.t, cursor.face, cursor.weights = ray.t_max, ray.part, ray.weights


@compiled
def _starts_inside(part: Primitive, scout: Bundle, origin: Vec3, direction: Vec3) -> bool:
    """A line that first meets the back of a face does. One that meets none is asked sideways."""
    cursor, surface = local(Cursor), local(Surface)
    for attempt in range(3):
        heading = direction if attempt == 0 else OBLIQUE if attempt == 1 else -OBLIQUE
        _point(scout, origin, heading)
        _advance(part, scout, cursor, -math.inf if attempt == 0 else 0.0)
        if cursor.t < MISS:
            part.describe(part, part.shape, scout.rays[0], surface)
            return dot(surface.face_normal, heading) > 0.0
    return False
