"""Alpha: surfaces with an opacity below 1. Compiled only for scenes that have one.

I = opacity · I(the surface) + (1 − opacity) · I(what lies behind it), and likewise for shadows.
"""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import BLACK, WHITE, Vec3, dot, largest, mix, smallest, total, where
from raytracer.geometry.hit import Hit, Hits
from raytracer.geometry.rays import Bundle, Ray, is_in_the_way, set_ray
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, mask_of, packets, set_bits
from raytracer.jit.structs import all_lanes, local
from raytracer.tracing.effects.material_maps import evaluate_pattern
from raytracer.tracing.hits import fill_hits, first_material
from raytracer.tracing.state import STRAIGHT, TraceState
from raytracer.tracing.world import PackedMaterial

OPAQUE = 1.0 - 1e-12  # a blend of texels that are all 1 can fall this short of it
GRAZING = 0.01  # a cosine


@compiled
def apply_cutout(opacity: float, cutout: float) -> float:
    """Return 0 or 1 by the `cutout` threshold, or the opacity itself if `cutout` is negative."""
    opacity = where(opacity > OPAQUE, 1.0, opacity)
    return where(cutout < 0.0, opacity, where(opacity < cutout, 0.0, 1.0))


@compiled
def alpha_transmittance(opacity: float, transparency: Vec3) -> Vec3:
    """Return the fraction of a light that gets through a surface of this opacity."""
    return mix(WHITE, transparency, opacity)


@kernel
def alpha_test(state: TraceState) -> None:
    """Move the current rays past holes and culled back faces, to the first visible surface."""
    bundle, hits, geometry = state.rays, state.shading.hits, state.world.geometry
    active = visible = bundle.found
    while active:
        skipped = 0
        while active:
            material, lanes = fill_opacities(state, bundle, hits, active)
            active ^= lanes
            if not material.two_sided:
                skipped |= lanes & hits.backface
                state.batch.sampled &= ~(lanes & hits.backface)  # it blocks the lights' shadow rays
            for packet in packets(lanes):
                skipped |= mask_of(packet & (hits.each[packet].opacity <= 0.0))
        if skipped:
            for packet in packets(skipped):
                continue_ray(bundle.rays[packet], math.inf)
            geometry.intersect(geometry, bundle, skipped)
            active, visible = bundle.found, visible & ~skipped | bundle.found
            fill_hits(geometry, bundle, hits, active, visible & ~active)
    bundle.found, all_lanes(bundle.rays).t_min = visible, 0.0


@kernel
def push_alpha_rays(state: TraceState) -> None:
    """Push rays that go straight on with 1 − opacity of the throughput. The hits keep the rest."""
    entry = state.stack[state.stack_size]
    entry.batch = state.batch
    entry.batch.lanes, entry.batch.kind = 0, STRAIGHT
    for packet in packets(state.rays.found):
        hit = state.shading.hits.each[packet]
        path = state.paths[packet]
        ray = entry.rays[packet]
        ray.direction = direction = state.rays.rays[packet].direction
        ray.origin = _just_beyond(hit, direction)
        ray.throughput = path.throughput * (1.0 - hit.opacity)
        path.throughput = path.throughput * hit.opacity
        traced = (hit.opacity < 1.0) & (largest(ray.throughput) >= state.world.min_weight)
        entry.batch.lanes |= mask_of(packet & traced)
    state.stack_size += 1


@compiled
def _just_beyond(hit: Hit, direction: Vec3) -> Vec3:
    """Return a point `hit.epsilon` behind the surface, on the ray's line unless that grazes it."""
    cosine = -dot(direction, hit.face_normal)
    along = hit.epsilon / max(cosine, GRAZING)
    return hit.point + direction * along - hit.face_normal * (hit.epsilon - along * cosine)


@kernel
def alpha_shadows(state: TraceState) -> None:
    """Attenuate shadow rays by the surfaces whose opacity or tint varies from point to point."""
    shadows = state.shadows
    if not shadows.found & ~shadows.blocked:
        return
    test_rays = local(Bundle)
    hits = local(Hits)
    geometry = state.world.geometry
    test_rays.is_shadow, test_rays.scratch = False, shadows.scratch
    test_rays.backface_bias, test_rays.start, test_rays.probes = 0.0, 0.0, 0
    active = shadows.found & ~shadows.blocked
    for packet in packets(active):
        ray, test_ray = shadows.rays[packet], test_rays.rays[packet.full]
        set_ray(test_ray, ray.origin, ray.direction, ray.t_max)
        test_ray.t_min, test_ray.primitive = 0.0, -1
    while active:
        geometry.intersect(geometry, test_rays, active)
        fill_hits(geometry, test_rays, hits, test_rays.found, 0)
        _attenuate_shadows(state, test_rays, hits)
        active = test_rays.found & ~shadows.blocked
        for packet in packets(active):
            continue_ray(test_rays.rays[packet], shadows.rays[packet].t_max)
    for packet in packets(shadows.found & ~shadows.blocked):
        shadows.found ^= mask_of(packet & (smallest(shadows.rays[packet].transmittance) == 1.0))


@compiled
def _attenuate_shadows(state: TraceState, test_rays: Bundle, hits: Hits) -> None:
    shadows, casting = state.shadows, 0
    for lane in set_bits(test_rays.found):
        if is_in_the_way(state.world.geometry.primitives[test_rays.rays[lane].primitive], shadows):
            casting |= 1 << lane
    while casting:
        material, lanes = fill_opacities(state, test_rays, hits, casting)
        casting ^= lanes
        if material.opacity_varies or material.tints_transparency:
            tinted = hits.has_color if material.tints_transparency else 0
            for packet in packets(lanes):
                ray, hit = shadows.rays[packet], hits.each[packet]
                kt = material.shadow_transmittance * where(packet & tinted, hit.color, WHITE)
                kt = where(shadows.stops_at_all, BLACK, kt)
                ray.transmittance *= alpha_transmittance(hit.opacity, kt)
                shadows.blocked |= mask_of(packet & (largest(ray.transmittance) <= 0.0))


@compiled
def fill_opacities(
    state: TraceState, bundle: Bundle, hits: Hits, lanes: Mask
) -> tuple[PackedMaterial, Mask]:
    """Fill in the opacity of the hits on the first lane's material. Return it, and their lanes."""
    material, lanes = first_material(state, hits, lanes)
    points = evaluate_pattern(state, material.maps.opacity_map, bundle, hits, lanes)
    for packet in packets(lanes):
        hit, mapped = hits.each[packet], total(points.each[packet].color) / 3.0
        vertex_opacity = where(packet & hits.has_opacity, hit.opacity, 1.0)
        hit.opacity = apply_cutout(material.opacity * mapped * vertex_opacity, material.cutout)
    return material, lanes


@compiled
def continue_ray(ray: Ray, t_max: float) -> None:
    """Make a ray continue from its hit, as far as `t_max`."""
    ray.t_min, ray.t_max, ray.t_max32 = ray.t_max, t_max, t_max
