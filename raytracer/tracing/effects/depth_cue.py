"""The depth cue: I' = s·I + (1 − s)·color, where s depends on the depth of the eye ray's hit."""

from raytracer.core.compiled import compiled
from raytracer.jit.lanes import Mask, packets
from raytracer.tracing.camera import depth_of
from raytracer.tracing.state import AMBIENT, IMAGE, TraceState
from raytracer.tracing.world import PackedDepthCue


@compiled
def depth_cue_scale(cue: PackedDepthCue, z: float) -> float:
    t = min(max((z - cue.near) / (cue.far - cue.near), 0.0), 1.0)
    if cue.smooth:
        t = 3.0 * t**2 - 2.0 * t**3
    return cue.near_scale + (cue.far_scale - cue.near_scale) * t


@compiled
def measure_depth_cue(state: TraceState, eye_hits: Mask) -> None:
    """Keep each sample's s, since later bounces overwrite the eye ray's hit."""
    if state.world.depth_cue.enabled:
        for packet in packets(eye_hits):
            z = depth_of(state.world.camera, state.shading.hits.each[packet].point)
            state.paths[packet].depth_cue_scale = depth_cue_scale(state.world.depth_cue, z)


@compiled
def apply_depth_cue(state: TraceState, eye_hits: Mask) -> None:
    if state.world.depth_cue.enabled:
        for packet in packets(eye_hits):
            path = state.paths[packet]
            path.light *= path.depth_cue_scale
            if state.layer == IMAGE or state.layer == AMBIENT:
                path.light += state.world.depth_cue.color * (1.0 - path.depth_cue_scale)
