"""Adds the sky's or the emitters' light to a batch's hits, as one term of the sum over lights."""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import dot
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, mask_of, packets
from raytracer.jit.structs import atomic_load
from raytracer.lighting.lights import SKY
from raytracer.tracing.direct_light import add_light_samples
from raytracer.tracing.effects.even_samples import FIRST_LIGHT, even_pair
from raytracer.tracing.effects.surroundings.surface import draw_from_surface, surface_density
from raytracer.tracing.reflect_refract import may_bounce
from raytracer.tracing.state import AMBIENT, STOP, TraceState
from raytracer.tracing.world import Surroundings


@kernel
def add_surrounding_light(state: TraceState, index: int, lanes: Mask, wrapping: Mask) -> None:
    """Under bounced light, this gives just what scattered rays would have found, with less noise.

    So it needs a bounce to spare, and its shadow rays stop wherever those rays would.
    """
    world, light = state.world, state.world.lights[index]
    if world.is_bounced and not may_bounce(state, AMBIENT):
        return
    source = world.sky_light if light.kind == SKY else world.emission_light
    samples, wrapping = _sample_count(state, light.samples), 0 if world.is_bounced else wrapping
    usual = state.shadows.transparency
    if world.is_bounced:
        state.shadows.stops_at_all, state.shadows.transparency = True, world.alpha_transmittances
    state.sampling.shadowed = shadowed = world.shadows and light.casts_shadow
    for number in range(samples):
        for by_light in range(2 if source.draw else 1):
            if not atomic_load(state.signals, STOP):
                _draw_numbers(state, FIRST_LIGHT + 2 * index + by_light, number, samples, lanes)
                _draw_directions(state, source, by_light == 1, lanes, wrapping)
                _fill_light_samples(state, source, samples, lanes)
                add_light_samples(state, index, wrapping, shadowed, True)
    state.shadows.stops_at_all, state.shadows.transparency = False, usual


@compiled
def _sample_count(state: TraceState, samples: int) -> int:
    """Scattered rays bring most of bounced light's noise, so the lights then draw a quarter."""
    batch = state.batch
    if batch.depth > 0 and (batch.kind == AMBIENT or batch.term == AMBIENT):
        return 1
    return (samples + 3) // 4 if state.world.is_bounced else samples


@compiled
def _draw_numbers(state: TraceState, use: int, number: int, count: int, lanes: Mask) -> None:
    for packet in packets(lanes):
        direction = state.sampling.each[packet.full]
        direction.u, direction.v = even_pair(state, packet, use, number, count)
        direction.origin = state.shading.hits.each[packet].shadow_origin


@compiled
def _draw_directions(
    state: TraceState, source: Surroundings, by_light: bool, lanes: Mask, wrapping: Mask
) -> None:
    """Draw ω at each hit. Set `facing`, and set `in_reach` to the hits at which ω counts."""
    state.sampling.by_light, facing = by_light, 0
    if by_light:
        source.draw(state, lanes)
    for i in range(state.material_batch_count):
        material = state.material_batches[i].material
        for packet in packets(state.material_batches[i].lanes & lanes):
            hit, direction = state.shading.hits.each[packet], state.sampling.each[packet]
            if not by_light:
                direction.omega = draw_from_surface(
                    state, material, packet, direction.u, direction.v
                )
            direction.surface_density = surface_density(state, material, packet, direction.omega)
            above = packet & (dot(hit.normal, direction.omega) > 0.0)
            if state.world.is_bounced:
                above = above & (dot(hit.face_normal, direction.omega) > 0.0)
            facing |= mask_of(above)
    state.facing, state.in_reach = facing, facing | (lanes & wrapping)


@compiled
def _fill_light_samples(state: TraceState, source: Surroundings, samples: int, lanes: Mask) -> None:
    """Find the light along each ω. A sample's `radial` factor is its weight in the integral."""
    source.look(state, state.in_reach)
    state.in_reach &= state.sampling.lanes
    state.facing &= state.sampling.lanes
    for packet in packets(lanes if state.hook.emit else state.in_reach):
        hit, direction = state.shading.hits.each[packet], state.sampling.each[packet]
        sample = state.shading.light_samples[packet.full]
        sample.l, sample.angular = direction.omega, 1.0
        sample.distance = direction.distance + dot(direction.origin - hit.point, direction.omega)
        sample.radial = direction.weight / (math.pi * samples)
        if state.world.cosine_cubed and state.world.is_bounced:
            sample.radial *= 2.0 * dot(hit.normal, direction.omega) ** 2
