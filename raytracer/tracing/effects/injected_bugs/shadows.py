"""Bugs in shadow rays, and in what a program does when one is blocked."""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import WHITE, dot, where
from raytracer.geometry.hit import offset_origin
from raytracer.geometry.rays import set_ray
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, mask_of, minimum, packets, set_bits
from raytracer.tracing.effects.injected_bugs.flags import (
    ALWAYS,
    FOR_EACH_LIGHT_SEEN,
    IF_ANY_LIGHT_SEEN,
    ShadowBugs,
    ShadowedTermBugs,
    bugs_of,
)
from raytracer.tracing.light_samples import sample_light_at_hits
from raytracer.tracing.shadows import trace_to_light
from raytracer.tracing.state import AMBIENT, REFLECTED, TraceState, add_light


@kernel
def shadow_bugs(state: TraceState, index: int, lanes: Mask) -> None:
    """Move the ends of one light's shadow rays, and drop the hits whose loop has stopped."""
    bugs = bugs_of(state).shadows
    for packet in packets(lanes):
        hit, sample = state.shading.hits.each[packet], state.shading.light_samples[packet]
        if bugs.shadow_past_light:
            sample.distance = math.inf
        if bugs.shadow_length:
            sample.distance = minimum(sample.distance, bugs.shadow_length)
        if bugs.shadow_as_long_as_ray:
            sample.distance = minimum(sample.distance, state.rays.rays[packet].t_max)
        if bugs.unshadowed_behind:
            sample.distance = where(dot(hit.face_normal, sample.l) > 0.0, sample.distance, 0.0)
        if bugs.shadow_start:
            hit.shadow_origin = hit.point + sample.l * bugs.shadow_start
    if len(bugs.skipped_whole):
        _start_past_own_object(state, bugs, lanes)
    if bugs.stops_at_shadow or bugs.stops_behind:
        _stop_early(state, bugs, index, lanes)


@compiled
def _behind(state: TraceState, lanes: Mask) -> Mask:
    """Return the hits that have the current light behind them."""
    behind = 0
    for packet in packets(lanes):
        hit, sample = state.shading.hits.each[packet], state.shading.light_samples[packet]
        behind |= mask_of(packet & (dot(hit.normal, sample.l) <= 0.0))
    return behind


@compiled
def _blocked(state: TraceState, index: int, lanes: Mask) -> Mask:
    shadowed = state.world.shadows and state.world.lights[index].casts_shadow
    return trace_to_light(state, lanes if shadowed else 0)


@compiled
def _start_past_own_object(state: TraceState, bugs: ShadowBugs, lanes: Mask) -> None:
    """Start a ray to a light behind the surface where that ray leaves the object."""
    behind, shadows, geometry = _behind(state, lanes), state.shadows, state.world.geometry
    for packet in packets(lanes):
        hit, l = state.shading.hits.each[packet], state.shading.light_samples[packet].l
        above = offset_origin(hit, state.rays.rays[packet].direction)
        hit.shadow_origin = where(packet & behind, hit.point - hit.face_normal * hit.epsilon, above)
        set_ray(shadows.rays[packet.full], hit.shadow_origin, l, math.inf)
    if behind:
        shadows.is_shadow = False  # so that each ray finds its nearest hit
        geometry.intersect(geometry, shadows, behind)
        shadows.is_shadow = True
        for lane in set_bits(shadows.found):
            ray, start = shadows.rays[lane], state.shading.hits.each[lane]
            own = state.rays.rays[lane].primitive
            if ray.primitive == own and bugs.skipped_whole[own]:
                start.shadow_origin += ray.direction * (ray.t_max + start.epsilon)


@compiled
def _stop_early(state: TraceState, bugs: ShadowBugs, index: int, lanes: Mask) -> None:
    """A `break` in place of `continue`, or a flag that is not reset, loses the later lights."""
    memory, behind = state.bug_memory, _behind(state, lanes)
    if index == 0:
        memory.stopped = 0
    state.facing &= ~memory.stopped
    if bugs.stops_at_shadow:
        memory.stopped |= _blocked(state, index, lanes & ~behind & ~memory.stopped)
    if bugs.stops_behind:
        memory.stopped |= behind


@kernel
def shadowed_term_bugs(state: TraceState, hits: Mask, first_child: int) -> None:
    """Weigh each term of a hit by the lights that reach it. The ambient term is already added."""
    bugs_of(state).own.indirect_light(state, hits, first_child)
    bugs, lights = bugs_of(state).shadowed_terms, len(state.world.lights)
    _count_lights_seen(state, bugs, hits)
    for i in range(state.material_batch_count):
        material = state.material_batches[i].material
        for packet in packets(state.material_batches[i].lanes):
            seen, maps = state.bug_memory.paths[packet].lights_seen, state.shading.textured[packet]
            ambient = state.shading.hits.each[packet].color * material.ambient_light
            ambient *= where(material.textured, maps.ambient, WHITE)
            emission = where(material.textured, maps.emission, material.emission)
            more_ambient = ambient * (_times(bugs.ambient_when, seen, lights) - 1.0)
            more_emission = emission * (_times(bugs.emission_when, seen, lights) - 1.0)
            add_light(state, packet, AMBIENT, more_ambient + more_emission)
            state.paths[packet].throughput *= _times(bugs.direct_when, seen, lights)
            for child in range(first_child, state.stack_size):
                if state.stack[child].batch.kind == REFLECTED:
                    ray = state.stack[child].rays[packet]
                    ray.throughput *= _times(bugs.mirror_when, seen, lights)


@compiled
def _count_lights_seen(state: TraceState, bugs: ShadowedTermBugs, hits: Mask) -> None:
    for packet in packets(hits):
        state.bug_memory.paths[packet].lights_seen = 0.0
    for index in range(len(state.world.lights)):
        sample_light_at_hits(state, index, 0, hits)
        tested = hits & ~_behind(state, hits) if bugs.seen_behind else hits
        for packet in packets(hits & ~_blocked(state, index, tested)):
            state.bug_memory.paths[packet].lights_seen += 1.0


@compiled
def _times(when: int, seen: float, lights: int) -> float:
    """Return how many times a term is added, at a hit that `seen` of the lights reach."""
    needed = 0 if when == ALWAYS else 1 if when == IF_ANY_LIGHT_SEEN else lights
    return where(when == FOR_EACH_LIGHT_SEEN, seen, where(seen >= float(needed), 1.0, 0.0))
