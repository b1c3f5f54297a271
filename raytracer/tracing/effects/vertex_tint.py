"""Lets vertex colours tint a highlight, as a metal's. Compiled only for materials that ask."""

from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, maximum, packets
from raytracer.tracing.effects.material_maps import evaluate_pattern
from raytracer.tracing.state import TraceState
from raytracer.tracing.world import PackedMaterial


@kernel
def tint_specular(state: TraceState, material: PackedMaterial, lanes: Mask) -> None:
    """Multiply the part of ks that is `vertex_specular` by the vertex colour."""
    hits = state.shading.hits
    points = evaluate_pattern(state, material.maps.vertex_specular_map, state.rays, hits, lanes)
    for packet in packets(lanes):
        textured = state.shading.textured[packet]
        tinted = material.vertex_specular * points.each[packet].color
        textured.ks = maximum(textured.ks - tinted * (1.0 - state.paths[packet].vertex_color), 0.0)
