"""Finds the media in which eye rays start. Compiled only where the eye may be in one.

A probe leaves the eye. Read backwards, its hits are those of a ray that comes from the open air.
"""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import total
from raytracer.geometry.csg import OBLIQUE
from raytracer.geometry.probes import ProbeHits
from raytracer.geometry.rays import set_ray
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import mask_of, packets, set_bits
from raytracer.jit.structs import local
from raytracer.tracing.media import copy_media, enter, leave, size_of
from raytracer.tracing.probing import trace_probes
from raytracer.tracing.state import Media, TraceState
from raytracer.tracing.world import World

ON_SURFACE = 1000.0  # in steps: an eye this near to a surface may send rays to both sides of it


@kernel
def find_eye_media(state: TraceState) -> None:
    """Fill in the media at depth 0. A lane whose ray starts where its last one did keeps them."""
    eye, probes, lanes = state.eye, state.probes, state.batch.lanes
    for packet in packets(lanes & eye.known):
        moved = total(abs(state.rays.rays[packet].origin - eye.last[packet].origin))
        lanes ^= mask_of(packet & (moved == 0.0))
    if not lanes:
        return
    eye.known |= lanes
    for lane in set_bits(lanes):
        state.media[lane].count = 0
    media = local(Media)
    for sign in (1.0, -1.0):  # only one of the two reaches a plane
        for packet in packets(lanes):
            ray, probe = state.rays.rays[packet], probes.bundle.rays[packet]
            set_ray(probe, ray.origin + ray.direction * eye.step, OBLIQUE * sign, math.inf)
            eye.last[packet].origin, probe.primitive = ray.origin, -1
        for lane in set_bits(trace_probes(eye.enclosing, probes, lanes)):
            _walk_inwards(state.world, probes.lists[lane], media)
            if media.count > state.media[lane].count:
                copy_media(media, state.media[lane])
            if probes.lists[lane].each[0].t < ON_SURFACE * eye.step:
                eye.known &= ~(1 << lane)


@compiled
def _walk_inwards(world: World, hits: ProbeHits, media: Media) -> None:
    media.count = 0
    for i in range(hits.count - 1, -1, -1):
        hit = hits.each[i]
        if not world.materials[hit.material].encloses:
            continue
        if hit.backface:
            enter(media, hit.material, size_of(world, hit), 0)
        else:
            leave(world, media, hit.material)
