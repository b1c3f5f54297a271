"""Shares the light of the sky and the emitters between the lights and the rays that bounce.

A scattered ray leaves all of that light to the lights. A blurred ray keeps its weight by multiple
importance sampling, and a direction that is drawn from the light gets the rest.
"""

from raytracer.core.compiled import compiled
from raytracer.core.vector import dot, largest
from raytracer.geometry.rays import set_ray, visibility
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, mask_of, packets
from raytracer.lighting.sampling import power_heuristic
from raytracer.tracing.effects.blur import bounce_towards
from raytracer.tracing.effects.even_samples import BLURRED_LIGHT, even_pair
from raytracer.tracing.explain_hook import BLUR_LIT
from raytracer.tracing.reflect_refract import departure, may_bounce
from raytracer.tracing.shadows import SHADOW_EPSILON, trace_shadow_rays
from raytracer.tracing.state import REFLECTED, REFRACTED, TraceState, add_light
from raytracer.tracing.world import Surroundings


@kernel
def share_with_lights(state: TraceState) -> None:
    """Set each ray's `unsampled` share. A ray that misses ends, so its throughput takes it."""
    sampled, hits = state.batch.lanes & state.batch.sampled, state.rays.found
    if not state.batch.sampled:
        return
    for packet in packets(state.batch.lanes):
        state.paths[packet.full].unsampled = 1.0
    _share(state, state.world.emission_light, sampled & hits)
    _share(state, state.world.sky_light, sampled & ~hits)
    for packet in packets(sampled & ~hits):
        state.paths[packet].throughput *= state.paths[packet].unsampled


@compiled
def _share(state: TraceState, source: Surroundings, lanes: Mask) -> None:
    if not source.look:
        return
    entry, blurred = state.stack[state.stack_size], 0  # the batch that was just popped
    for packet in packets(lanes):
        direction, ray = state.sampling.each[packet], entry.rays[packet]
        direction.origin, direction.light_density = ray.source, 0.0
        blurred |= mask_of(packet & (ray.density > 0.0))
    source.density_of_rays(state, blurred)
    for packet in packets(lanes):
        own, other = entry.rays[packet].density, state.sampling.each[packet].light_density
        state.paths[packet].unsampled = power_heuristic(own, other)


@kernel
def light_blurred_surfaces(state: TraceState) -> None:
    """Add, to each blurred reflection and refraction, one direction that each light draws."""
    world, shadows, media = state.world, state.shadows, state.batch.media
    usual = shadows.transparency
    shadows.stops_at_all, shadows.transparency = True, world.alpha_transmittances
    for kind in (REFLECTED, REFRACTED):
        lanes = _blurred_hits(state, kind) if may_bounce(state, kind) else 0
        state.batch.media = state.batch.depth + 1 if kind == REFRACTED else media  # for absorption
        for source in (world.sky_light, world.emission_light):
            if lanes and source.draw:
                _draw_from_light(state, source, kind, lanes)
                _add_if_unblocked(state, kind, state.sampling.lanes)
    shadows.stops_at_all, shadows.transparency, state.batch.media = False, usual, media


@compiled
def _blurred_hits(state: TraceState, kind: int) -> Mask:
    lanes = 0
    for i in range(state.material_batch_count):
        material = state.material_batches[i].material
        if material.blur > 0.0 and material.bounces and (kind == REFLECTED or material.transparent):
            lanes |= state.material_batches[i].lanes
    return lanes


@compiled
def _draw_from_light(state: TraceState, source: Surroundings, kind: int, lanes: Mask) -> None:
    sampling, reached = state.sampling, 0
    for packet in packets(lanes):
        direction = sampling.each[packet.full]
        direction.u, direction.v = even_pair(state, packet, BLURRED_LIGHT)
        direction.origin = departure(state, packet, kind)[0]
    source.draw(state, lanes)
    for i in range(state.material_batch_count):
        material = state.material_batches[i].material
        for packet in packets(state.material_batches[i].lanes & lanes):
            direction, side = sampling.each[packet], departure(state, packet, kind)[1]
            k, density = bounce_towards(state, material, packet, kind, direction.omega)
            direction.k, direction.surface_density = k * density, density
            on_its_side = dot(side, direction.omega) > 0.0
            reached |= mask_of(packet & (on_its_side & (largest(direction.k) > 0.0)))
    sampling.by_light = sampling.shadowed = True
    source.look(state, reached)


@compiled
def _add_if_unblocked(state: TraceState, kind: int, lanes: Mask) -> None:
    for packet in packets(lanes):
        direction = state.sampling.each[packet]
        distance = direction.distance * (1.0 - SHADOW_EPSILON)
        set_ray(state.shadows.rays[packet.full], direction.origin, direction.omega, distance)
    lanes &= ~trace_shadow_rays(state, lanes)
    for packet in packets(lanes):
        direction, visible = state.sampling.each[packet], visibility(state.shadows, packet)
        light = direction.k * direction.radiance * direction.weight * visible
        add_light(state, packet, kind, light)
        state.hook.records[packet].blur_light = light
    state.hook.emit(BLUR_LIT, kind, lanes)
