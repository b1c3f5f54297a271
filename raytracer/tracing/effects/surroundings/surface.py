"""Draws directions from a surface: some by their cosine, and the rest around its highlight.

`rendering/highlights.py` finds the highlight's width and share, by trying out the model.
"""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, dot, reflect, unit, where
from raytracer.jit.elementary import on_circle
from raytracer.jit.lanes import Packet, any_lane, floor
from raytracer.lighting.microfacet import facet_density, visible_facet
from raytracer.lighting.model import SMOOTHEST
from raytracer.tracing.effects.hemisphere import above_disc
from raytracer.tracing.state import TraceState
from raytracer.tracing.world import PackedMaterial


@compiled
def draw_from_surface(
    state: TraceState, material: PackedMaterial, packet: Packet, u: float, v: float
) -> Vec3:
    hit, share = state.shading.hits.each[packet], material.highlight_share
    n, rest = hit.normal, max(u - share, 0.0) / (1.0 - share)
    if material.wraps:  # light counts on both sides
        n, rest = where(rest < 0.5, n, -n), 2.0 * rest - floor(2.0 * rest)
    cos, sin = on_circle(v)
    omega = above_disc(n, rest, cos, sin)
    if any_lane(packet & (u < share)):
        facet = visible_facet(hit.normal, hit.v, _width(state, material, packet), u / share, v)
        omega = where(u < share, reflect(hit.v, facet), omega)
    return omega


@compiled
def surface_density(
    state: TraceState, material: PackedMaterial, packet: Packet, omega: Vec3
) -> float:
    """The density with which `draw_from_surface` gives ω."""
    hit, share = state.shading.hits.each[packet], material.highlight_share
    cosine = dot(hit.normal, omega)
    density = (abs(cosine) / 2.0 if material.wraps else max(cosine, 0.0)) * (1.0 - share) / math.pi
    if share > 0.0:
        facet, width = unit(hit.v + omega), _width(state, material, packet)
        density += share * facet_density(hit.normal, hit.v, facet, omega, 1.0, width)
    return density


@compiled
def _width(state: TraceState, material: PackedMaterial, packet: Packet) -> float:
    """The highlight's width, which follows a roughness map."""
    usual = max(material.coefficients.roughness, SMOOTHEST)
    here = where(material.textured, max(state.shading.textured[packet].roughness, SMOOTHEST), usual)
    return material.highlight_width * here / usual
