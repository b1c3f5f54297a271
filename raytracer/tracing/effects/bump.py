"""Perturbs shading normals by normal maps and bump maps. The surface itself does not move."""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, cross, dot, length, total, unit, where
from raytracer.geometry.hit import Hit
from raytracer.geometry.rays import lanes_with
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, Packet, first_set_bit, packets
from raytracer.jit.structs import all_lanes, local
from raytracer.textures.patterns import NO_PATTERN
from raytracer.tracing.effects.differentials import (
    Differentials,
    HitTangents,
    evaluate_at_offset,
    fill_differentials,
    fill_tangents,
)
from raytracer.tracing.hits import first_material
from raytracer.tracing.state import TraceState
from raytracer.tracing.world import PackedMaterial

RIM = 0.1  # a perturbed normal whose N·V is above this is never bent


@kernel
def bump(state: TraceState) -> None:
    differentials, hits, lanes = local(Differentials), state.shading.hits, state.rays.found
    while lanes:
        material, group = first_material(state, hits, lanes)
        if material.has_bump:
            group = _on_first_primitive(state, group)
            if material.maps.normal_map != NO_PATTERN:
                _apply_normal_map(state, material, differentials, group)
            if material.maps.bump_map != NO_PATTERN:
                _apply_bump_map(state, material, differentials, group)
        lanes ^= group


@kernel
def tangent_frame(state: TraceState, material: PackedMaterial, lanes: Mask) -> None:
    """Find the UVs and tangents for a model that takes the hit."""
    differentials, tangents, shading = local(Differentials), local(HitTangents), state.shading
    while lanes:
        group = _on_first_primitive(state, lanes)
        fill_tangents(state, material.maps.tangent_frame, differentials, tangents, group)
        for packet in packets(group):
            frame, n = shading.tangent_frames[packet], shading.hits.each[packet].normal
            tangent, bitangent = tangents.each[packet].tangent, tangents.each[packet].bitangent
            frame.uv, frame.along_u = state.points.each[packet].coordinates, tangent
            frame.handedness = where(dot(cross(n, tangent), bitangent) < 0.0, -1.0, 1.0)
        lanes ^= group


@compiled
def facing_the_eye(hit: Hit, n: Vec3, v: Vec3) -> Vec3:
    """Bend a perturbed normal `n` towards V, until N·V is RIM or half of what the hit had.

    The eye cannot see a surface that faces away, and a model that divides by N·V flares there.
    """
    least = min(max(dot(hit.normal, v), dot(hit.face_normal, v)) / 2.0, RIM)
    sideways = unit(n - v * dot(n, v))
    return where(dot(n, v) < least, unit(sideways * math.sqrt(1.0 - least * least) + v * least), n)


@compiled
def _on_first_primitive(state: TraceState, lanes: Mask) -> Mask:
    rays = state.rays.rays
    return lanes_with(all_lanes(rays).primitive, rays[first_set_bit(lanes)].primitive, lanes)


@compiled
def _apply_normal_map(
    state: TraceState, material: PackedMaterial, differentials: Differentials, lanes: Mask
) -> None:
    tangents, scale = local(HitTangents), material.normal_scale
    fill_tangents(state, material.maps.normal_map, differentials, tangents, lanes)
    for packet in packets(lanes):
        frame, stored = tangents.each[packet], state.points.each[packet].color * 2.0 - 1.0
        offset = frame.tangent * (stored.x * scale.x) + frame.bitangent * (stored.y * scale.y)
        _offset_normal(state, material, packet, max(stored.z, 1e-6), offset)


@compiled
def _apply_bump_map(
    state: TraceState, material: PackedMaterial, differentials: Differentials, lanes: Mask
) -> None:
    """Perturb normals by heights that are one texel apart, which hides the texels' edges."""
    pattern = material.maps.bump_map
    fill_differentials(state, pattern, differentials, lanes)
    detail = state.world.textures.patterns[pattern].detail
    for packet in packets(lanes):
        a, b = differentials.first[packet], differentials.second[packet]
        texels = max(max(length(a.uv_change * detail), length(b.uv_change * detail)), 1e-9)
        a.step, b.step = a.step / texels, b.step / texels
        a.height_change, b.height_change = 0.0, 0.0
    for i in range(4):
        deltas = differentials.second if i >> 1 else differentials.first
        sign = -1.0 if i & 1 else 1.0
        evaluate_at_offset(state, pattern, differentials, deltas, sign / 2.0, lanes)
        for packet in packets(lanes):
            deltas[packet].height_change += sign * total(state.points.each[packet].color) / 3.0
    for packet in packets(lanes):
        a, b = differentials.first[packet], differentials.second[packet]
        n = state.shading.hits.each[packet].normal
        slope_a, slope_b = a.height_change / length(a.step), b.height_change / length(b.step)
        gradient = a.direction * slope_a + b.direction * slope_b
        offset = (n * dot(n, gradient) - gradient) * material.bump_height
        _offset_normal(state, material, packet, 1.0, offset)


@compiled
def _offset_normal(
    state: TraceState, material: PackedMaterial, packet: Packet, normal_weight: float, offset: Vec3
) -> None:
    """Set N to unit(N·normal_weight + offset). On a back face, the offset is reversed too."""
    hits = state.shading.hits
    hit = hits.each[packet]
    n = unit(hit.normal * normal_weight + where(packet & hits.backface, -offset, offset))
    if material.flares:
        n = facing_the_eye(hit, n, -state.rays.rays[packet].direction)
    hit.normal = n
