"""The scattered rays of a scene that has a sky light or an emission light.

The lights leave these rays as the main source of noise. So a pixel's samples spread them evenly at
every bounce, and they follow the highlight. A ray's factor is (D + S) / (π · density).
"""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import dot
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, mask_of, packets
from raytracer.tracing.effects.even_samples import SCATTERED, even_pair
from raytracer.tracing.effects.indirect_light import keep_one_child
from raytracer.tracing.effects.surroundings.surface import draw_from_surface, surface_density
from raytracer.tracing.reflect_refract import mark_sampled, push_batch, spawn_rays
from raytracer.tracing.state import AMBIENT, TraceState
from raytracer.tracing.world import PackedMaterial


@kernel
def push_scattered_rays(state: TraceState, hits: Mask, first_child: int) -> None:
    """Push one scattered ray for each hit. Its other children start at `stack[first_child]`."""
    if not hits:
        return
    shading, child = state.shading, push_batch(state, AMBIENT)
    for i in range(state.material_batch_count):
        material = state.material_batches[i].material
        lanes = _draw_directions(state, material, state.material_batches[i].lanes)
        material.model(material.coefficients, shading, lanes)
        for packet in packets(lanes):
            omega, terms = shading.light_samples[packet].l, shading.terms[packet]
            density = surface_density(state, material, packet, omega)
            k = (terms.diffuse + terms.specular) / (math.pi * density)
            spawn_rays(state, packet, child, omega, k)
            mark_sampled(state, packet, child, omega, 0.0)
    keep_one_child(state, hits, first_child)


@compiled
def _draw_directions(state: TraceState, material: PackedMaterial, lanes: Mask) -> Mask:
    """Set each hit's light sample to a new direction. Return the hits whose rays can add light."""
    world, useful = state.world, 0
    ends_dark = world.last_ray_is_dark and state.batch.depth + 1 == world.max_depth
    for packet in packets(lanes):
        hit, light_sample = state.shading.hits.each[packet], state.shading.light_samples[packet]
        u, v = even_pair(state, packet, SCATTERED)
        light_sample.l = omega = draw_from_surface(state, material, packet, u, v)
        light_sample.distance = math.inf
        left_to_lights = ends_dark & (dot(hit.face_normal, omega) > 0.0)
        useful |= mask_of(packet & ((dot(hit.normal, omega) > 0.0) & ~left_to_lights))
    return useful
