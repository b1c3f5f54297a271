"""`render.clamp_bounces`: each reflected or refracted ray returns at most 1.

Light is summed from the eye outwards, so I ≤ 1 becomes a ceiling on the sample's sum. A bounced
ray and its descendants may add the ray's throughput at most, and stay under its parent's ceiling.
"""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import WHITE
from raytracer.jit.lanes import minimum, packets
from raytracer.tracing.state import STRAIGHT, StackEntry, TraceState


@compiled
def reset_ceilings(state: TraceState) -> None:
    if state.world.clamp_bounces:
        for packet in packets(state.batch.lanes):
            state.paths[packet].ceiling = WHITE * math.inf


@compiled
def clamp_light(state: TraceState, first_child: int) -> None:
    """Hold each sum to its ceiling, and give that ceiling to the rays that were just pushed."""
    if state.world.clamp_bounces:
        for packet in packets(state.batch.lanes):
            path = state.paths[packet]
            path.light = minimum(path.light, path.ceiling)
            for child in range(first_child, state.stack_size):
                state.stack[child].rays[packet].ceiling = path.ceiling


@compiled
def inherit_ceilings(state: TraceState, entry: StackEntry) -> None:
    """Set the ceilings for a batch that has just been popped."""
    if state.world.clamp_bounces:
        for packet in packets(entry.batch.lanes):
            ray, path = entry.rays[packet], state.paths[packet]
            path.ceiling = ray.ceiling
            if entry.batch.kind != STRAIGHT:
                path.ceiling = minimum(ray.ceiling, path.light + ray.throughput)
