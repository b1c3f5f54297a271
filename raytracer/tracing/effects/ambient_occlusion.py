"""Ambient occlusion: the ambient term, times the unoccluded fraction of the hemisphere."""

from raytracer.core.vector import BLACK, where
from raytracer.geometry.hit import keep_above
from raytracer.geometry.rays import set_ray, visibility
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, packets
from raytracer.tracing.effects.hemisphere import cosine_weighted
from raytracer.tracing.explain_hook import OCCLUDED
from raytracer.tracing.shadows import trace_shadow_rays
from raytracer.tracing.state import AMBIENT, TraceState, add_light


@kernel
def add_occluded_ambient(state: TraceState, lanes: Mask, first_child: int) -> None:
    if not lanes:
        return
    hits, shadows, world = state.shading.hits, state.shadows, state.world
    for packet in packets(lanes):
        hit = hits.each[packet]
        direction = keep_above(hit.face_normal, cosine_weighted(state, packet, hit.normal))
        set_ray(shadows.rays[packet.full], hit.shadow_origin, direction, world.ambient_distance)
    for_lights, shadows.transparency = shadows.transparency, world.alpha_transmittances
    unblocked = ~trace_shadow_rays(state, lanes)
    shadows.transparency = for_lights
    for i in range(state.material_batch_count):
        material = state.material_batches[i].material
        for packet in packets(state.material_batches[i].lanes):
            visible = where(packet & unblocked, visibility(shadows, packet), BLACK)
            light = hits.each[packet].color * material.unoccluded_ambient * visible
            if material.textured:
                light *= state.shading.textured[packet].ambient
            add_light(state, packet, AMBIENT, light)
            record = state.hook.records[packet]
            record.ambient, record.visibility = light, visible
    state.hook.emit(OCCLUDED, 0, lanes)
