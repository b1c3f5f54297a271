"""The normal, depth and object passes, which hold data about the eye rays' hits, not light."""

from raytracer.core.compiled import compiled
from raytracer.core.vector import WHITE
from raytracer.jit.lanes import Mask, packets
from raytracer.tracing.camera import depth_of
from raytracer.tracing.state import DEPTH, NORMAL, TraceState


@compiled
def write_data_pass(state: TraceState, hits: Mask) -> None:
    for packet in packets(hits):
        path, hit = state.paths[packet], state.shading.hits.each[packet]
        if state.layer == NORMAL:
            path.light = hit.normal
        elif state.layer == DEPTH:
            path.light = WHITE * depth_of(state.world.camera, hit.point)
        else:
            path.light = WHITE * (state.rays.rays[packet].primitive + 1.0)
