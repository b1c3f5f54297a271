"""Beer's law: light that travels a distance d in a medium is multiplied by exp(−σ·d).

Where media are nested, the innermost one counts. Compiled only for scenes with `absorption`.
"""

from typing import Annotated

from raytracer.core.compiled import compiled
from raytracer.core.vector import BLACK, Vec3, largest
from raytracer.geometry.hit import EPSILON
from raytracer.geometry.probes import MOST_HITS, ProbeHits
from raytracer.geometry.rays import BUNDLE, Bundled, set_ray, visibility
from raytracer.jit.elementary import exp
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, mask_of, packets, set_bits
from raytracer.jit.structs import Fixed, Struct, Table, all_lanes, local
from raytracer.tracing.media import copy_media, enter, leave, size_of
from raytracer.tracing.probing import trace_probes
from raytracer.tracing.state import Media, TraceState
from raytracer.tracing.world import World

FAR = 1e100  # stands for an infinite distance, since σ may be 0
NO_BLOCKER = -1


class Passage(Struct):
    optical_depth: Vec3  # Σ σ·d so far
    t: float  # how far the ray has been followed


class Passages(Struct):
    each: Bundled[Passage]
    media: Annotated[Table[Media], Fixed(BUNDLE)]  # at each ray's t


@kernel
def absorb(state: TraceState) -> None:
    """Multiply each ray's throughput by what its medium lets through, as far as its hit."""
    passages, absorbed = local(Passages).each, 0
    for lane in set_bits(state.batch.lanes):
        sigma = _absorption(state.world, _media_of_ray(state, lane))
        passages[lane].optical_depth = sigma * min(state.rays.rays[lane].t_max, FAR)
        absorbed |= (largest(sigma) > 0.0) << lane
    for packet in packets(state.batch.lanes if state.hook.emit else absorbed):
        transmittance = _transmittance(passages[packet].optical_depth)
        state.paths[packet].throughput *= transmittance
        state.hook.records[packet].transmittance = transmittance


@kernel
def absorb_shadows(state: TraceState, lanes: Mask, crossed: Mask) -> None:
    """Dim the shadow rays that start in an absorbing medium, or that have `crossed` a surface."""
    shadows, passages = state.shadows, local(Passages)
    lanes &= ~shadows.blocked
    for lane in set_bits(lanes & ~crossed):
        lanes ^= (largest(_absorption(state.world, _media_of_ray(state, lane))) == 0.0) << lane
    if not lanes:
        return
    if not crossed:
        shadows.blocker = NO_BLOCKER
    _measure_shadow_rays(state, passages, lanes)
    for packet in packets(lanes):
        through_media = _transmittance(passages.each[packet].optical_depth)
        shadows.rays[packet].transmittance = visibility(shadows, packet) * through_media
        shadows.blocked |= mask_of(packet & (largest(shadows.rays[packet].transmittance) <= 0.0))
    shadows.found |= lanes


@compiled
def _measure_shadow_rays(state: TraceState, passages: Passages, lanes: Mask) -> None:
    """Find each shadow ray's optical depth, from a probe that lists its crossings in order."""
    world, probes, shadows = state.world, state.probes, state.shadows
    for lane in set_bits(lanes):
        copy_media(_media_of_ray(state, lane), passages.media[lane])
        passages.each[lane].optical_depth, passages.each[lane].t = BLACK, 0.0
    unfinished = lanes
    while unfinished:
        for packet in packets(unfinished):
            ray, probe = shadows.rays[packet], probes.bundle.rays[packet]
            set_ray(probe, ray.origin, ray.direction, ray.t_max)
            probe.t_min, probe.primitive = passages.each[packet].t, -1
        crossing, unfinished = trace_probes(world.geometry, probes, unfinished), 0
        for lane in set_bits(crossing):
            _cross(world, probes.lists[lane], passages, lane)
            unfinished |= (probes.lists[lane].count == MOST_HITS) << lane
    all_lanes(probes.bundle.rays).t_min = 0.0
    for lane in set_bits(lanes):
        _advance(world, passages, lane, min(shadows.rays[lane].t_max, FAR))


@compiled
def _cross(world: World, hits: ProbeHits, passages: Passages, lane: int) -> None:
    """Follow one shadow ray into and out of the media that its probe has found."""
    media = passages.media[lane]
    outer = media.count  # the media that were entered before this place
    for i in range(hits.count):
        hit = hits.each[i]
        primitive = world.geometry.primitives[hit.primitive]
        gap = world.touching_gap + EPSILON * (hit.t + primitive.magnitude)
        if hit.t - passages.each[lane].t > gap:
            outer = media.count
        _advance(world, passages, lane, hit.t)
        if not world.materials[hit.material].transparent:
            continue
        if hit.backface:
            if leave(world, media, hit.material):
                outer = max(outer - 1, 0)
        elif primitive.casts_shadow:
            enter(media, hit.material, size_of(world, hit) if world.nested_glass else 0.0, outer)


@compiled
def _advance(world: World, passages: Passages, lane: int, t: float) -> None:
    passage = passages.each[lane]
    passage.optical_depth += _absorption(world, passages.media[lane]) * (t - passage.t)
    passage.t = t


@compiled
def _media_of_ray(state: TraceState, lane: int) -> Media:
    return state.media[state.batch.media * BUNDLE + lane]


@compiled
def _absorption(world: World, media: Media) -> Vec3:
    if media.count == 0:
        return BLACK
    return world.materials[media.each[media.count - 1].material].absorption


@compiled
def _transmittance(optical_depth: Vec3) -> Vec3:
    return Vec3(exp(-optical_depth.x), exp(-optical_depth.y), exp(-optical_depth.z))
