"""Rough mirrors and frosted glass: each ray bounces off one microfacet, which is drawn at random.

Compiled only for scenes with `blur`.
"""

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, dot, reflect, unit, where
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Packet
from raytracer.lighting.microfacet import facet_density, unmasked, visible_facet
from raytracer.tracing.effects.even_samples import FACET, even_pair
from raytracer.tracing.reflect_refract import (
    mark_sampled,
    normal_for_bounces,
    push_both,
    spawn_both,
    spawn_rays,
    split_light,
)
from raytracer.tracing.state import REFRACTED, StackEntry, TraceState
from raytracer.tracing.world import PackedMaterial


@kernel
def push_blurred_rays(state: TraceState) -> None:
    push_both(state, _spawn_blurred)


@compiled
def _spawn_blurred(
    state: TraceState,
    material: PackedMaterial,
    packet: Packet,
    refracted: StackEntry,
    reflected: StackEntry,
) -> None:
    if material.blur == 0.0:
        spawn_both(state, material, packet, refracted, reflected)
        return
    n, v = normal_for_bounces(state, packet), -state.rays.rays[packet].direction
    u1, u2 = even_pair(state, packet, FACET)
    facet = visible_facet(n, v, material.blur, u1, u2)
    kr, kt, bent = split_light(state, material, packet, facet)
    if material.refracts:
        _spawn_from_facet(state, material, packet, refracted, facet, bent, kt)
    _spawn_from_facet(state, material, packet, reflected, facet, reflect(v, facet), kr)


@compiled
def _spawn_from_facet(
    state: TraceState,
    material: PackedMaterial,
    packet: Packet,
    child: StackEntry,
    facet: Vec3,
    l: Vec3,
    k: Vec3,
) -> None:
    visible, density = _masking_and_density(state, material, packet, child.batch.kind, facet, l)
    spawn_rays(state, packet, child, l, k * visible)
    if state.world.effects.light_blurred_surfaces:
        mark_sampled(state, packet, child, l, density)


@compiled
def bounce_towards(
    state: TraceState, material: PackedMaterial, packet: Packet, kind: int, l: Vec3
) -> tuple[Vec3, float]:
    """Return the factor k that a blurred ray along L would have, and the density of drawing it."""
    n, v = normal_for_bounces(state, packet), -state.rays.rays[packet].direction
    facet = unit(v * _eta(state, packet, kind) + l)
    facet = where(dot(facet, n) < 0.0, -facet, facet)
    kr, kt, _ = split_light(state, material, packet, facet)
    visible, density = _masking_and_density(state, material, packet, kind, facet, l)
    passes = where(dot(facet, l) < 0.0, kt, 0.0) if kind == REFRACTED else kr
    return passes * visible, density


@compiled
def _masking_and_density(
    state: TraceState, material: PackedMaterial, packet: Packet, kind: int, facet: Vec3, l: Vec3
) -> tuple[float, float]:
    """Return the fraction of the rays along L that no other facet stops, and L's density."""
    n, v = normal_for_bounces(state, packet), -state.rays.rays[packet].direction
    visible = unmasked(-dot(n, l) if kind == REFRACTED else dot(n, l), material.blur)
    return visible, facet_density(n, v, facet, l, _eta(state, packet, kind), material.blur)


@compiled
def _eta(state: TraceState, packet: Packet, kind: int) -> float:
    interface = state.interfaces[packet]
    return where(kind == REFRACTED, interface.n1 / interface.n2, 1.0)
