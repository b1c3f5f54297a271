"""Constructive solid geometry.

A ray is followed along its whole line, from outside every part. Each crossing of a part's surface
flips whether it is inside that part, and those that flip the solid as a whole are its hits.
"""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, where
from raytracer.geometry.bvh.frustum import precompute_rays
from raytracer.geometry.hit import Hits
from raytracer.geometry.rays import (
    Bundle,
    Bundled,
    Primitive,
    attenuate_shadow,
    lanes_with,
    material_of,
    record_hit,
    set_ray,
)
from raytracer.geometry.shape import MISS
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, first_set_bit, mask_of, packets
from raytracer.jit.structs import Int32, Struct, Table, all_lanes, at_address

UNION, INTERSECTION, DIFFERENCE, EMPTY = -1, -2, -3, -4
FLUSH = 2.0**-40  # faces this close, for their size, are one: a flush cut leaves no skin
OBLIQUE = Vec3(0.5377, 0.7061, 0.4607)  # a direction that no wall is likely to lie along


class Solid(Struct):
    parts: Table[Primitive]
    unbounded: Table[Int32]  # the parts that a line may start inside
    steps: Table[Int32]  # in postfix order: a part's number, or an operation


class Crossing(Struct):
    barycentrics: Vec3
    t: float
    face: Int32
    part: Int32


class Cursor(Struct):
    """Each ray's next crossing of one part."""

    next: Bundled[Crossing]
    inside: Mask  # the rays that are inside the part just before it


class Sweep(Struct):
    """A thread's room for any of the scene's solids."""

    test_rays: Bundle  # they ask one part at a time
    hits: Hits
    passed: Bundled[Crossing]  # the crossing that each ray chose last
    cursors: Table[Cursor]
    stack: Table[int]


@kernel
def intersect(primitive: Primitive, solid: Solid, bundle: Bundle, rays: Mask) -> None:
    sweep = at_address(Sweep, bundle.scratch)
    _begin(solid, sweep, bundle, rays)
    inside = _holds(solid, sweep)
    while True:
        rays = _find_next(solid, sweep, bundle, rays & ~bundle.blocked)
        if rays == 0:
            return
        _cross_together(solid, sweep, rays, inside, primitive.magnitude)
        flipped = rays & (_holds(solid, sweep) ^ inside)
        inside ^= flipped
        rays ^= _report(solid, sweep.passed, bundle, flipped)


@compiled
def _begin(solid: Solid, sweep: Sweep, bundle: Bundle, rays: Mask) -> None:
    for i in range(len(solid.parts)):
        sweep.cursors[i].inside = 0
    for j in range(len(solid.unbounded)):
        i = solid.unbounded[j]
        sweep.cursors[i].inside = _starting_inside(solid.parts[i], sweep, bundle, rays)
    _point(sweep.test_rays, bundle, rays, 0.0)
    for i in range(len(solid.parts)):
        _advance(solid.parts[i], sweep.test_rays, sweep.cursors[i], rays)


@compiled
def _find_next(solid: Solid, sweep: Sweep, bundle: Bundle, rays: Mask) -> int:
    """Leave the t of each ray's next crossing in `passed`. Return the rays that reach theirs."""
    reaching = 0
    for packet in packets(rays):
        passed = sweep.passed[packet]
        passed.t = MISS
        for i in range(len(solid.parts)):
            passed.t = min(passed.t, sweep.cursors[i].next[packet].t)
        reaching |= mask_of(packet & ((passed.t < MISS) & (passed.t <= bundle.rays[packet].t_max)))
    return reaching


@compiled
def _cross_together(solid: Solid, sweep: Sweep, rays: Mask, inside: Mask, magnitude: float) -> None:
    """Pass every crossing at the next t, and choose the part whose face the ray would see there."""
    fitting = 0
    for i in range(len(solid.parts)):
        part, cursor, crossing = solid.parts[i], sweep.cursors[i], rays
        while True:
            going, crossing = crossing, 0
            for packet in packets(going):
                t, ahead = sweep.passed[packet].t, cursor.next[packet]
                here = packet & (ahead.t <= t + FLUSH * (abs(t) + magnitude))
                crossing |= mask_of(here)
                chosen = sweep.passed[here & ~fitting]
                chosen.part, chosen.face, chosen.barycentrics = i, ahead.face, ahead.barycentrics
                sweep.test_rays.rays[here].t_min = ahead.t
            if crossing == 0:
                break
            fitting |= crossing & ~((~cursor.inside if part.inverted else cursor.inside) ^ inside)
            cursor.inside ^= crossing
            _advance(part, sweep.test_rays, cursor, crossing)


@compiled
def _report(solid: Solid, passed: Bundled[Crossing], bundle: Bundle, rays: Mask) -> int:
    """Hand over crossings of the whole solid. Return the rays that need no later one."""
    done = 0
    while rays:
        first = passed[first_set_bit(rays)]
        part = solid.parts[first.part]
        group = lanes_with(
            all_lanes(passed).face, first.face, lanes_with(all_lanes(passed).part, first.part, rays)
        )
        rays ^= group
        for packet in packets(group):
            hit = passed[packet]
            ahead = packet & (hit.t > bundle.rays[packet].t_min)
            if not bundle.is_shadow:
                bundle.rays[
                    record_hit(bundle, ahead, part, first.face, hit.t)
                ].barycentrics = hit.barycentrics
                done |= mask_of(ahead)
            elif part.casts_shadow:
                attenuate_shadow(bundle, mask_of(ahead), part, material_of(part, first.face))
    return done


@compiled
def _holds(solid: Solid, sweep: Sweep) -> int:
    """The rays that are inside the solid."""
    stack, top = sweep.stack, -1
    for i in range(len(solid.steps)):
        step = solid.steps[i]
        if step >= 0 or step == EMPTY:
            top += 1
            stack[top] = sweep.cursors[step].inside if step >= 0 else 0
        else:
            top -= 1
            a, b = stack[top], stack[top + 1]
            stack[top] = a | b if step == UNION else a & b if step == INTERSECTION else a & ~b
    return stack[0]


@compiled
def _point(test_rays: Bundle, bundle: Bundle, rays: Mask, sideways: float) -> None:
    """Along the rays' whole lines, or from their origins along OBLIQUE times `sideways`."""
    for packet in packets(rays):
        ray, test_ray = bundle.rays[packet], test_rays.rays[packet]
        set_ray(
            test_ray, ray.origin, where(sideways == 0.0, ray.direction, OBLIQUE * sideways), MISS
        )
        test_ray.t_min = -math.inf if sideways == 0.0 else 0.0
    test_rays.start = -math.inf
    precompute_rays(test_rays, rays)


@compiled
def _advance(part: Primitive, test_rays: Bundle, cursor: Cursor, rays: Mask) -> None:
    _look(part, test_rays, rays)
    for packet in packets(rays):
        test_ray, ahead = test_rays.rays[packet], cursor.next[packet]
        ahead.t, ahead.face, ahead.barycentrics = (
            test_ray.t_max,
            test_ray.part,
            test_ray.barycentrics,
        )


@compiled
def _look(part: Primitive, test_rays: Bundle, rays: Mask) -> None:
    for packet in packets(rays):
        test_rays.rays[packet].t_max = test_rays.rays[packet].t_max32 = MISS
    test_rays.found = 0
    part.intersect(part, part.shape, test_rays, rays)


@compiled
def _starting_inside(part: Primitive, sweep: Sweep, bundle: Bundle, rays: Mask) -> int:
    """A line that first meets the back of a face does. One that meets none is asked sideways."""
    sweep.hits.backface = 0
    for sideways in (0.0, 1.0, -1.0):
        if rays:
            _point(sweep.test_rays, bundle, rays, sideways)
            _look(part, sweep.test_rays, rays)
            part.fill_hit(part, part.shape, sweep.test_rays, sweep.hits, sweep.test_rays.found)
            rays ^= sweep.test_rays.found
    return sweep.hits.backface
