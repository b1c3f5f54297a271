"""Finds L, the distance and the attenuation of one light at each hit."""

from raytracer.core.compiled import compiled
from raytracer.core.vector import dot
from raytracer.jit.lanes import Mask, mask_of, packets
from raytracer.lighting.lights import AREA, sample_light
from raytracer.tracing.effects.area_lights import position_in_cell
from raytracer.tracing.state import TraceState


@compiled
def sample_light_at_hits(state: TraceState, index: int, cell: int, lanes: Mask) -> None:
    """Fill in `shading.light_samples`, `in_reach` and `facing`, for one cell of a light."""
    light, in_reach, facing = state.world.lights[index], 0, 0
    for packet in packets(lanes):
        hit, sample = state.shading.hits.each[packet], state.shading.light_samples[packet.full]
        is_area = light.kind == AREA
        position = position_in_cell(state, packet, index, cell) if is_area else light.position
        sample_light(light, position, hit.point, sample)
        reached = packet & (sample.radial * sample.angular > 0.0)
        in_reach |= mask_of(reached)
        facing |= mask_of(reached & (dot(hit.normal, sample.l) > 0.0))
    state.in_reach, state.facing = in_reach, facing
