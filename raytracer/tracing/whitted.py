"""Traces the ray trees of up to 64 samples in step, a branch at a time.

The branches are taken depth first, so a sample's light is summed in one order whatever its
neighbours do. So a pixel is the same in a full render, in a crop and in `raytrace explain`.
"""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import WHITE
from raytracer.geometry.rays import launch
from raytracer.jit.lanes import minimum, packets, population, some
from raytracer.jit.structs import peek
from raytracer.tracing.camera import depth_of
from raytracer.tracing.direct_light import light_hits
from raytracer.tracing.effects.depth_cue import cue_scale
from raytracer.tracing.explain_hook import RECEIVED
from raytracer.tracing.hits import examine, move_to_corner, sort_by_material
from raytracer.tracing.state import (
    AMBIENT,
    DEPTH,
    IMAGE,
    NORMAL,
    OVERRUN,
    REFRACTED,
    STOP,
    STRAIGHT,
    Tracer,
    add_light,
)
from raytracer.util import limits

MOST_RAYS = limits.RAYS_PER_SAMPLE


@compiled
def trace(tracer: Tracer, lanes: int) -> int:
    """Sum the light of eye rays that have been launched. Return those that hit something."""
    branch, geometry, seen, first = tracer.branch, tracer.world.geometry, 0, True
    branch.lanes, branch.depth, branch.term, branch.media, tracer.waiting = lanes, 0, STRAIGHT, 0, 0
    for packet in packets(lanes if tracer.world.clamp_bounces else 0):
        tracer.samples[packet].ceiling = WHITE * math.inf
    branch.scatters = 0
    while True:
        geometry.search(geometry, tracer.rays, branch.lanes)
        examine(geometry, tracer.rays, tracer.shading.hits, tracer.rays.found, 0)
        if tracer.world.extras.see_through:
            tracer.world.extras.see_through(tracer)
        if tracer.world.extras.tilt:
            tracer.world.extras.tilt(tracer)
        if tracer.world.extras.roughen:
            tracer.world.extras.roughen(tracer)
        if first:
            seen, first = tracer.rays.found, False
            _see_first(tracer, lanes, seen)
        if tracer.layer > IMAGE:
            return seen
        _receive(tracer, tracer.rays.found)
        if not _advance(tracer):
            break
    if tracer.world.cue.enabled:
        _apply_cue(tracer, seen)
    return seen


@compiled
def _see_first(tracer: Tracer, lanes: int, seen: int) -> None:
    tracer.counts.eye += population(lanes)
    tracer.counts.eye_hits += population(seen)
    tracer.counts.eye_backs += population(tracer.shading.hits.from_behind)
    for packet in packets(seen if tracer.world.cue.enabled or tracer.layer > IMAGE else 0):
        sample, hit = tracer.samples[packet], tracer.shading.hits.each[packet]
        depth = depth_of(tracer.world.lens, hit.point)
        if tracer.layer <= IMAGE:
            sample.cue_scale = cue_scale(tracer.world.cue, depth)
        elif tracer.layer == NORMAL:
            sample.light = hit.normal
        else:
            sample.light = WHITE * (
                depth if tracer.layer == DEPTH else tracer.rays.rays[packet].primitive + 1
            )


@compiled
def _receive(tracer: Tracer, found: int) -> None:
    """Add the light that the present rays bring, and queue the rays that go on from their hits."""
    extras, missed = tracer.world.extras, tracer.branch.lanes & ~found
    if extras.shine:
        extras.shine(tracer, missed)
    else:
        for packet in packets(missed):
            add_light(tracer, packet, AMBIENT, tracer.world.background)
    first_child = tracer.waiting
    if extras.pass_on:
        extras.pass_on(tracer)
    sort_by_material(tracer, found)
    if tracer.journal.is_open:
        tracer.journal.tell(RECEIVED, 0, found)
    to_light, wrapping, bounces = 0, 0, False
    for i in range(tracer.group_count):
        finish, lanes = tracer.groups[i].finish, tracer.groups[i].lanes
        to_light |= lanes if finish.uses_lights else 0
        wrapping |= lanes if finish.wraps else 0
        bounces |= finish.bounces
    if bounces:
        extras.bounce(tracer)
    if extras.gather and found:
        extras.gather(tracer, first_child)
    by_corner = to_light & tracer.shading.hits.gouraud
    for corner in range(3):
        if to_light:
            move_to_corner(tracer, by_corner, corner)
            light_hits(tracer, to_light, wrapping & to_light)
        to_light = by_corner
    if tracer.world.clamp_bounces:
        _clamp(tracer, first_child)


@compiled
def _clamp(tracer: Tracer, first_child: int) -> None:
    """Light is summed from the eye outwards, so I ≤ 1 becomes a ceiling on the sum.

    A bounced ray and all that follow from it may add its weight at most, within its parent's room.
    """
    for packet in packets(tracer.branch.lanes):
        sample = tracer.samples[packet]
        sample.light = minimum(sample.light, sample.ceiling)
        for child in range(first_child, tracer.waiting):
            tracer.stack[child].rays[packet].ceiling = sample.ceiling


@compiled
def _advance(tracer: Tracer) -> bool:
    """Launch the next branch that has any rays, if there is one."""
    while tracer.waiting and not peek(tracer.signals, STOP):
        tracer.waiting -= 1
        waiting = tracer.stack[tracer.waiting]
        for packet in packets(waiting.branch.lanes):
            ray, sample = waiting.rays[packet], tracer.samples[packet]
            launch(tracer.rays.rays[packet.full], ray.origin, ray.direction, math.inf)
            sample.weight, sample.bounces = ray.weight, sample.bounces + 1
            if tracer.world.clamp_bounces:
                sample.ceiling = ray.ceiling
                if waiting.branch.kind != STRAIGHT:
                    sample.ceiling = minimum(ray.ceiling, sample.light + ray.weight)
            if some(packet & (sample.bounces >= MOST_RAYS)):
                tracer.signals[OVERRUN] = tracer.signals[STOP] = 1
        if waiting.branch.kind == REFRACTED:
            tracer.counts.refraction += population(waiting.branch.lanes)
        elif waiting.branch.kind != STRAIGHT:
            tracer.counts.reflection += population(waiting.branch.lanes)
        if waiting.branch.lanes:
            tracer.branch = waiting.branch
            return True
    return False


@compiled
def _apply_cue(tracer: Tracer, seen: int) -> None:
    for packet in packets(seen):
        sample = tracer.samples[packet]
        sample.light *= sample.cue_scale
        if tracer.layer == IMAGE or tracer.layer == AMBIENT:
            sample.light += tracer.world.cue.color * (1.0 - sample.cue_scale)
