"""An area light's `shared_shadow`: every cell is dimmed by the mean visibility of all of them."""

from raytracer.core.vector import BLACK
from raytracer.geometry.rays import visibility
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, packets
from raytracer.tracing.light_samples import sample_light_at_hits
from raytracer.tracing.shadows import trace_to_light
from raytracer.tracing.state import TraceState


@kernel
def measure_mean_visibility(state: TraceState, index: int, lanes: Mask) -> None:
    cells = state.world.lights[index].cells
    for packet in packets(lanes):
        state.paths[packet].mean_visibility = BLACK
    for cell in range(cells):
        sample_light_at_hits(state, index, cell, lanes)
        for packet in packets(state.facing & ~trace_to_light(state, state.facing)):
            state.paths[packet].mean_visibility += visibility(state.shadows, packet) / cells
