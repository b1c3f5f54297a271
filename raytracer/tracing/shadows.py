"""Shadow rays: which hits a light reaches, and how much of it gets there."""

from raytracer.core.compiled import compiled
from raytracer.core.vector import dot
from raytracer.geometry.rays import set_ray
from raytracer.jit.lanes import Mask, packets, popcount
from raytracer.tracing.state import TraceState

# A shadow ray stops this fraction short, so that a ceiling does not hide a light set into it.
SHADOW_EPSILON = 1e-7


@compiled
def trace_to_light(state: TraceState, lanes: Mask) -> Mask:
    """Trace a shadow ray from each hit to its light sample. Return the lanes that are blocked."""
    for packet in packets(lanes):
        hit, light_sample = state.shading.hits.each[packet], state.shading.light_samples[packet]
        origin, l = hit.shadow_origin, light_sample.l
        distance = light_sample.distance * (1.0 - SHADOW_EPSILON) - dot(origin - hit.point, l)
        set_ray(state.shadows.rays[packet.full], origin, l, distance)
    return trace_shadow_rays(state, lanes)


@compiled
def trace_shadow_rays(state: TraceState, lanes: Mask) -> Mask:
    """Trace the rays in `state.shadows`. Return those that no light gets through."""
    shadows, geometry = state.shadows, state.world.geometry
    shadows.found = shadows.blocked = 0
    if lanes:
        state.counts.shadow += popcount(lanes)
        geometry.intersect(geometry, shadows, lanes)
        crossed = shadows.found  # alpha forgets the surfaces that take no light
        state.world.effects.alpha_shadows(state)
        state.world.effects.absorb_shadows(state, lanes, crossed)
    return shadows.blocked
