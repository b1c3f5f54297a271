"""The fast tracer's main loop: Whitted's algorithm, for 64 rays at a time.

`raytracer/reference.py` is the same algorithm for one ray. Where that one calls itself, this one
pushes a batch of rays on a stack. Batches are taken depth first, so a sample's light is summed in
one order whatever its neighbours do. A pixel is the same in a full render, a crop and `explain`.

An `effects.NAME(...)` call does nothing unless the scene uses that feature.
"""

import math

from raytracer.core.compiled import compiled
from raytracer.geometry.rays import set_ray
from raytracer.jit.lanes import Mask, any_lane, packets, popcount
from raytracer.jit.structs import atomic_load
from raytracer.tracing.effects.clamped_bounces import clamp_light, inherit_ceilings, reset_ceilings
from raytracer.tracing.effects.data_passes import write_data_pass
from raytracer.tracing.effects.depth_cue import apply_depth_cue, measure_depth_cue
from raytracer.tracing.explain_hook import HIT_FOUND
from raytracer.tracing.hits import evaluate_materials, fill_hits, group_by_material
from raytracer.tracing.state import (
    AMBIENT,
    IMAGE,
    OVERRUN,
    REFRACTED,
    STOP,
    STRAIGHT,
    TraceState,
    add_light,
)
from raytracer.util import limits

MOST_RAYS = limits.RAYS_PER_SAMPLE


@compiled
def trace(state: TraceState, eye_rays: Mask) -> Mask:
    """Sum the light along each of `state.rays`. Return the eye rays that hit something."""
    start_eye_batch(state, eye_rays)
    state.eye.find_media(state)
    reset_ceilings(state)
    eye_hits, is_eye_batch = 0, True
    while True:
        hits = find_nearest_hits(state)
        if is_eye_batch:
            eye_hits, is_eye_batch = hits, False
            count_eye_rays(state, hits)
            if state.layer > IMAGE:
                write_data_pass(state, hits)
                return hits
            measure_depth_cue(state, hits)
        shade(state, hits)
        if not pop_next_batch(state):
            break
    apply_depth_cue(state, eye_hits)
    return eye_hits


@compiled
def find_nearest_hits(state: TraceState) -> Mask:
    """Fill in `state.shading.hits` for the batch. Return the rays that hit something."""
    geometry, effects = state.world.geometry, state.world.effects
    geometry.intersect(geometry, state.rays, state.batch.lanes)
    fill_hits(geometry, state.rays, state.shading.hits, state.rays.found, 0)
    effects.alpha_test(state)
    effects.find_touching_faces(state)
    effects.bump(state)
    effects.add_normal_noise(state)
    return state.rays.found


@compiled
def shade(state: TraceState, hits: Mask) -> None:
    """I = emission + ambient + Σ direct light + kr·I(reflected ray) + kt·I(refracted ray)"""
    effects, first_child = state.world.effects, state.stack_size
    effects.absorb(state)
    effects.share_with_lights(state)
    add_background(state, state.batch.lanes & ~hits)
    effects.push_alpha_rays(state)
    group_by_material(state, hits)
    evaluate_materials(state)
    add_emission_and_ambient(state)
    state.hook.emit(HIT_FOUND, 0, hits)
    effects.push_reflected_and_refracted(state)
    effects.light_blurred_surfaces(state)
    effects.indirect_light(state, hits, first_child)
    state.world.add_direct_light(state)
    effects.sum_bugs(state, hits)
    clamp_light(state, first_child)


@compiled
def add_background(state: TraceState, misses: Mask) -> None:
    if state.world.effects.add_environment:
        state.world.effects.add_environment(state, misses)
        return
    for packet in packets(misses):
        add_light(state, packet, AMBIENT, state.world.background)


@compiled
def add_emission_and_ambient(state: TraceState) -> None:
    """emission + ka·(Ia + Σ C·light.ambient)"""
    for i in range(state.material_batch_count):
        material = state.material_batches[i].material
        for packet in packets(state.material_batches[i].lanes):
            ambient = state.shading.hits.each[packet].color * material.ambient_light
            emission = material.emission
            if material.textured:
                textured = state.shading.textured[packet]
                emission, ambient = textured.emission, ambient * textured.ambient
            if state.batch.sampled:
                emission = emission * state.paths[packet].unsampled
            add_light(state, packet, AMBIENT, emission + ambient)
            if state.hook.emit:
                state.hook.records[packet].ambient = emission + ambient


@compiled
def start_eye_batch(state: TraceState, eye_rays: Mask) -> None:
    batch, state.stack_size = state.batch, 0
    batch.lanes, batch.term = eye_rays, STRAIGHT
    batch.depth = batch.scatters = batch.media = batch.sampled = 0


@compiled
def pop_next_batch(state: TraceState) -> bool:
    """Make the top batch that has any rays the current one. Return whether there was one."""
    while state.stack_size and not atomic_load(state.signals, STOP):
        state.stack_size -= 1
        entry = state.stack[state.stack_size]
        for packet in packets(entry.batch.lanes):
            ray, path = entry.rays[packet], state.paths[packet]
            set_ray(state.rays.rays[packet.full], ray.origin, ray.direction, math.inf)
            path.throughput, path.bounces = ray.throughput, path.bounces + 1
            if any_lane(packet & (path.bounces >= MOST_RAYS)):
                state.signals[OVERRUN] = state.signals[STOP] = 1
        if entry.batch.lanes:
            inherit_ceilings(state, entry)
            state.batch = entry.batch
            count_bounced_rays(state)
            return True
    return False


@compiled
def count_eye_rays(state: TraceState, hits: Mask) -> None:
    state.counts.eye += popcount(state.batch.lanes)
    state.counts.eye_hits += popcount(hits)
    state.counts.eye_backs += popcount(state.shading.hits.backface)


@compiled
def count_bounced_rays(state: TraceState) -> None:
    if state.batch.kind == REFRACTED:
        state.counts.refraction += popcount(state.batch.lanes)
    elif state.batch.kind != STRAIGHT:
        state.counts.reflection += popcount(state.batch.lanes)
