"""The glowing shapes as a light. A direction is followed among them alone, to find its radiance."""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import BLACK, WHITE, Vec3, dot, largest, unit, where
from raytracer.geometry.rays import Bundle, lanes_with, set_ray
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, Packet, bits_of, first_set_bit, mask_of, packets
from raytracer.jit.pixel_random import hash32, uniform_pair
from raytracer.jit.structs import all_lanes
from raytracer.lighting.emitters import (
    Emitter,
    density_of_hit,
    in_world,
    place_in_cell,
    towards_sphere,
)
from raytracer.lighting.sampling import brightness, pick, power_heuristic
from raytracer.tracing.effects.alpha import alpha_transmittance, continue_ray, fill_opacities
from raytracer.tracing.effects.material_maps import evaluate_pattern
from raytracer.tracing.hits import fill_hits, first_material
from raytracer.tracing.state import TraceState
from raytracer.tracing.world import PackedMaterial


@kernel
def draw(state: TraceState, lanes: Mask) -> None:
    """Choose a cell of an emitter by its power, and a direction towards that emitter."""
    emitters, sampling = state.world.emitters, state.sampling
    for packet in packets(lanes):
        direction = sampling.each[packet]
        u = where(packet, direction.u, 0.5)
        direction.cell = cell = pick(emitters.cumulative, 0, len(emitters.of_cell), u)[0]
        direction.emitter = emitters.of_cell[cell]
    while lanes:
        index = sampling.each[first_set_bit(lanes)].emitter
        group = lanes_with(all_lanes(sampling.each).emitter, index, lanes)
        lanes ^= group
        if emitters.each[index].is_sphere:
            _draw_cones(state, emitters.each[index], group)
        else:
            _draw_points(state, emitters.each[index], group)


@compiled
def _draw_cones(state: TraceState, emitter: Emitter, lanes: Mask) -> None:
    start = state.world.emitters.cumulative[emitter.first_cell]
    for packet in packets(lanes):
        direction = state.sampling.each[packet]
        u = (direction.u - start) / emitter.probability
        direction.omega = towards_sphere(emitter, direction.origin, u, direction.v)


@compiled
def _draw_points(state: TraceState, emitter: Emitter, lanes: Mask) -> None:
    cumulative, sampling = state.world.emitters.cumulative, state.sampling
    for packet in packets(lanes):
        direction, at = sampling.each[packet], sampling.points.each[packet]
        cell = where(packet, direction.cell, 0)
        probability = cumulative[cell + 1] - cumulative[cell]
        u = (direction.u - cumulative[cell]) / probability
        place_in_cell(emitter, cell - emitter.first_cell, u, direction.v, at)
        direction.light_density = probability * emitter.grid**2  # so far, per unit of u times v
    emitter.locate(emitter.primitive.shape, sampling.points, lanes)
    for packet in packets(lanes):
        direction, (point, area) = (
            sampling.each[packet],
            in_world(emitter, sampling.points.each[packet]),
        )
        offset = point - direction.origin
        direction.omega = omega = unit(offset)
        direction.light_density *= dot(offset, offset) / abs(dot(area, omega))
        direction.backface = (dot(area, omega) > 0.0) != emitter.primitive.inverted


@kernel
def look(state: TraceState, lanes: Mask) -> None:
    """Follow each direction to the first opaque emitter, and choose one of those on the way."""
    sampling, geometry = state.sampling, state.world.emitters.geometry
    rays, sampling.lanes = sampling.rays, 0
    for packet in packets(lanes):
        direction, ray = sampling.each[packet.full], rays.rays[packet.full]
        set_ray(ray, direction.origin, direction.omega, math.inf)
        ray.t_min, ray.primitive, direction.passed, direction.weight = 0.0, -1, WHITE, 0.0
        direction.choice = uniform_pair(hash32(bits_of(direction.u) >> 20, 0))[0]
    while lanes:
        geometry.intersect(geometry, rays, lanes)
        fill_hits(state.world.geometry, rays, sampling.hits, rays.found, 0)
        remaining, lanes = rays.found, 0
        while remaining:
            group = _on_first_primitive(rays, remaining)
            material, group = fill_opacities(state, rays, sampling.hits, group)
            remaining ^= group
            lanes |= _cross(state, material, group) if largest(material.emission) > 0.0 else group
        for packet in packets(lanes):
            continue_ray(rays.rays[packet], math.inf)
    for packet in packets(sampling.lanes):
        sampling.each[packet].weight /= brightness(sampling.each[packet].radiance)


@compiled
def _cross(state: TraceState, material: PackedMaterial, lanes: Mask) -> Mask:
    """Count the light of the hits on one emitter and material. Return the rays that go on."""
    sampling, hits, going_on = state.sampling, state.sampling.hits, 0
    emitter = _emitter_hit_by(state, sampling.rays, lanes)
    stops_at_all = state.shadows.stops_at_all
    is_shadowing = sampling.shadowed and (emitter.primitive.casts_shadow or stops_at_all)
    mapped = evaluate_pattern(state, material.maps.emission_map, sampling.rays, hits, lanes)
    for packet in packets(lanes):
        direction, emission = sampling.each[packet], material.emission * mapped.each[packet].color
        culled = 0 if material.two_sided else hits.backface
        opacity = where(packet & culled, 0.0, hits.each[packet].opacity)
        weight = _weight(state, emitter, packet, emission)
        _keep_by_chance(state, packet, emission * opacity * direction.passed, weight)
        kt = BLACK if stops_at_all else material.shadow_transmittance
        passing = alpha_transmittance(opacity, kt)
        if not is_shadowing:  # even with no shadows, an emitter hides those behind it
            direction.passed *= passing
        going_on |= mask_of(packet & (largest(passing) > 0.0))
    return going_on


@compiled
def _weight(state: TraceState, emitter: Emitter, packet: Packet, emission: Vec3) -> float:
    """The weight of a hit's light. A direction that the light drew counts only at its target."""
    sampling, direction = state.sampling, state.sampling.each[packet]
    hit, surface = sampling.hits.each[packet], direction.surface_density
    light = density_of_hit(emitter, direction.origin, direction.omega, hit, emission)
    if not sampling.by_light:
        return power_heuristic(surface, light) / surface
    target = packet & (
        direction.emitter == state.world.emitters.of_primitive[emitter.primitive.index]
    )
    if emitter.is_sphere:
        return where(target, power_heuristic(light, surface) / light, 0.0)
    target = target & (sampling.rays.rays[packet].part == sampling.points.each[packet].part)
    target = target & ~(sampling.hits.backface ^ mask_of(packet & direction.backface))
    return where(target, power_heuristic(light, surface) / direction.light_density, 0.0)


@compiled
def _keep_by_chance(state: TraceState, packet: Packet, radiance: Vec3, weight: float) -> None:
    """Keep a hit in place of the earlier ones, with its share of their light as the probability.

    Until `look` ends, `weight` holds the sum of the hits' weighted brightness.
    """
    amount = brightness(radiance) * weight
    packet = packet & ((amount > 0.0) & (amount < math.inf))
    direction = state.sampling.each[packet]
    direction.weight += amount
    choice, share = direction.choice, amount / direction.weight
    direction.choice = where(choice < share, choice / share, (choice - share) / (1.0 - share))
    kept = state.sampling.each[packet & (choice < share)]
    kept.radiance, kept.distance = radiance, state.sampling.rays.rays[packet].t_max
    state.sampling.lanes |= mask_of(packet)


@kernel
def density_of_rays(state: TraceState, lanes: Mask) -> None:
    rays, hits = state.rays, state.shading.hits
    while lanes:
        material, group = first_material(state, hits, _on_first_primitive(rays, lanes))
        lanes ^= group
        if largest(material.emission) > 0.0:
            emitter = _emitter_hit_by(state, rays, group)
            mapped = evaluate_pattern(state, material.maps.emission_map, rays, hits, group)
            for packet in packets(group):
                direction, omega = state.sampling.each[packet], rays.rays[packet].direction
                emission = material.emission * mapped.each[packet].color
                direction.light_density = density_of_hit(
                    emitter, direction.origin, omega, hits.each[packet], emission
                )


@compiled
def _on_first_primitive(rays: Bundle, lanes: Mask) -> Mask:
    return lanes_with(
        all_lanes(rays.rays).primitive, rays.rays[first_set_bit(lanes)].primitive, lanes
    )


@compiled
def _emitter_hit_by(state: TraceState, rays: Bundle, lanes: Mask) -> Emitter:
    emitters = state.world.emitters
    return emitters.each[emitters.of_primitive[rays.rays[first_set_bit(lanes)].primitive]]
