"""Constructive solid geometry.

A ray is followed along its whole line, from outside every part. Each crossing of a part's surface
flips whether the ray is inside that part. A crossing that flips the whole solid is a hit.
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
    is_in_the_way,
    lanes_with,
    material_of,
    record_hit,
    report_crossing,
    set_ray,
)
from raytracer.geometry.shape import MISS
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, first_set_bit, mask_of, packets
from raytracer.jit.structs import Int32, Struct, Table, all_lanes, at_address

UNION, INTERSECTION, DIFFERENCE, EMPTY = -1, -2, -3, -4
COINCIDENT = 2.0**-40  # faces this close, relative to their size, count as one face
OBLIQUE = Vec3(0.5377, 0.7061, 0.4607)  # a direction that no wall is likely to lie along


class Solid(Struct):
    parts: Table[Primitive]
    unbounded: Table[Int32]  # the parts that a line may start inside
    steps: Table[Int32]  # in postfix order: a part's number, or an operation


class Crossing(Struct):
    """A point where a ray crosses the surface of one part."""

    barycentrics: Vec3
    t: float
    face: Int32
    part: Int32


class Cursor(Struct):
    """Each ray's next crossing of one part."""

    next: Bundled[Crossing]
    inside: Mask  # the rays that are inside the part just before that crossing


class Sweep(Struct):
    """One thread's working memory for following rays through any of the scene's solids."""

    test_rays: Bundle  # copies of the rays, which are intersected with one part at a time
    hits: Hits
    chosen: Bundled[Crossing]  # the crossing that each ray chose last
    cursors: Table[Cursor]
    stack: Table[Mask]  # for evaluating `Solid.steps`


@kernel
def intersect(primitive: Primitive, solid: Solid, bundle: Bundle, rays: Mask) -> None:
    sweep = at_address(Sweep, bundle.scratch)
    if bundle.probes and len(solid.parts):  # a solid has no faces that touch each other
        first, own = solid.parts[0].index, all_lanes(bundle.rays).primitive
        rays &= ~mask_of((own >= first) & (own < first + len(solid.parts)))
        if rays == 0:
            return
    _start_cursors(solid, sweep, bundle, rays)
    inside = _inside_solid(solid, sweep)
    while True:
        rays = _find_next_t(solid, sweep, bundle, rays & ~bundle.blocked)
        if rays == 0:
            return
        _cross_and_choose_face(solid, sweep, rays, inside, primitive.magnitude)
        flipped = rays & (_inside_solid(solid, sweep) ^ inside)
        inside ^= flipped
        rays ^= _record_crossings(solid, sweep.chosen, bundle, flipped)


@compiled
def _start_cursors(solid: Solid, sweep: Sweep, bundle: Bundle, rays: Mask) -> None:
    """Set each part's cursor to each ray's first crossing, and to the side it starts on."""
    for i in range(len(solid.parts)):
        sweep.cursors[i].inside = 0
    for j in range(len(solid.unbounded)):
        i = solid.unbounded[j]
        sweep.cursors[i].inside = _starting_inside(solid.parts[i], sweep, bundle, rays)
    _set_test_rays(sweep.test_rays, bundle, rays, 0.0)
    for i in range(len(solid.parts)):
        _advance_cursor(solid.parts[i], sweep.test_rays, sweep.cursors[i], rays)


@compiled
def _find_next_t(solid: Solid, sweep: Sweep, bundle: Bundle, rays: Mask) -> Mask:
    """Set `chosen.t` to each ray's next crossing. Return the rays that reach it by t_max."""
    reaching = 0
    for packet in packets(rays):
        chosen = sweep.chosen[packet]
        chosen.t = MISS
        for i in range(len(solid.parts)):
            chosen.t = min(chosen.t, sweep.cursors[i].next[packet].t)
        reaching |= mask_of(packet & ((chosen.t < MISS) & (chosen.t <= bundle.rays[packet].t_max)))
    return reaching


@compiled
def _cross_and_choose_face(
    solid: Solid, sweep: Sweep, rays: Mask, inside: Mask, magnitude: float
) -> None:
    """Advance the cursors past `chosen.t`, and put the face that is seen there in `chosen`."""
    matched = 0  # the rays whose chosen part is crossed in the same sense as the solid
    for i in range(len(solid.parts)):
        part, cursor, crossing = solid.parts[i], sweep.cursors[i], rays
        while True:
            remaining, crossing = crossing, 0
            for packet in packets(remaining):
                t, upcoming = sweep.chosen[packet].t, cursor.next[packet]
                coincident = packet & (upcoming.t <= t + COINCIDENT * (abs(t) + magnitude))
                crossing |= mask_of(coincident)
                choice = sweep.chosen[coincident & ~matched]
                choice.part, choice.face, choice.barycentrics = (
                    i,
                    upcoming.face,
                    upcoming.barycentrics,
                )
                sweep.test_rays.rays[coincident].t_min = upcoming.t
            if crossing == 0:
                break
            matched |= crossing & ~((~cursor.inside if part.inverted else cursor.inside) ^ inside)
            cursor.inside ^= crossing
            _advance_cursor(part, sweep.test_rays, cursor, crossing)


@compiled
def _record_crossings(solid: Solid, chosen: Bundled[Crossing], bundle: Bundle, rays: Mask) -> Mask:
    """Record crossings of the whole solid in `bundle`. Return the rays that are finished."""
    done = 0
    while rays:
        first = chosen[first_set_bit(rays)]
        part = solid.parts[first.part]
        group = lanes_with(
            all_lanes(chosen).face, first.face, lanes_with(all_lanes(chosen).part, first.part, rays)
        )
        rays ^= group
        for packet in packets(group):
            hit = chosen[packet]
            in_front = packet & (hit.t > bundle.rays[packet].t_min)
            if bundle.probes:
                bundle.rays[in_front].barycentrics = hit.barycentrics
                report_crossing(bundle, in_front, part, first.face, hit.t)
            elif not bundle.is_shadow:
                nearest = record_hit(bundle, in_front, part, first.face, hit.t)
                bundle.rays[nearest].barycentrics = hit.barycentrics
                done |= mask_of(in_front)
            elif is_in_the_way(part, bundle):
                attenuate_shadow(bundle, mask_of(in_front), part, material_of(part, first.face))
    return done


@compiled
def _inside_solid(solid: Solid, sweep: Sweep) -> Mask:
    """Return the rays that are inside the solid, by evaluating its set operations."""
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
def _set_test_rays(test_rays: Bundle, bundle: Bundle, rays: Mask, sideways: float) -> None:
    """Aim the test rays along the rays' whole lines or, if `sideways`, along ±OBLIQUE."""
    for packet in packets(rays):
        ray, test_ray = bundle.rays[packet], test_rays.rays[packet]
        direction = where(sideways == 0.0, ray.direction, OBLIQUE * sideways)
        set_ray(test_ray, ray.origin, direction, MISS)
        test_ray.t_min = -math.inf if sideways == 0.0 else 0.0
    test_rays.start = -math.inf
    precompute_rays(test_rays, rays)


@compiled
def _advance_cursor(part: Primitive, test_rays: Bundle, cursor: Cursor, rays: Mask) -> None:
    """Move a cursor to the test rays' next crossing of its part."""
    _intersect_part(part, test_rays, rays)
    for packet in packets(rays):
        test_ray, upcoming = test_rays.rays[packet], cursor.next[packet]
        upcoming.t, upcoming.face = test_ray.t_max, test_ray.part
        upcoming.barycentrics = test_ray.barycentrics


@compiled
def _intersect_part(part: Primitive, test_rays: Bundle, rays: Mask) -> None:
    for packet in packets(rays):
        test_rays.rays[packet].t_max = test_rays.rays[packet].t_max32 = MISS
    test_rays.found = 0
    part.intersect(part, part.shape, test_rays, rays)


@compiled
def _starting_inside(part: Primitive, sweep: Sweep, bundle: Bundle, rays: Mask) -> Mask:
    """Return the rays whose line starts inside an unbounded part.

    Such a line first hits a back face. A line that hits nothing is tested sideways instead.
    """
    sweep.hits.backface = 0
    for sideways in (0.0, 1.0, -1.0):
        if rays:
            _set_test_rays(sweep.test_rays, bundle, rays, sideways)
            _intersect_part(part, sweep.test_rays, rays)
            part.fill_hit(part, part.shape, sweep.test_rays, sweep.hits, sweep.test_rays.found)
            rays ^= sweep.test_rays.found
    return sweep.hits.backface
