"""Surfaces that are only partly there. Compiled only for scenes that have one.

I = opacity · I(the surface) + (1 − opacity) · I(what lies behind it), and likewise for shadows.
"""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import WHITE, Vec3, largest, mix, smallest, total, where
from raytracer.geometry.hit import Hits
from raytracer.geometry.rays import Bundle, Ray, launch
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import mask_of, members, packets
from raytracer.jit.structs import local, whole
from raytracer.tracing.effects.material_maps import read
from raytracer.tracing.hits import examine, first_material
from raytracer.tracing.state import STRAIGHT, Tracer
from raytracer.tracing.world import Finish

WHOLE = 1.0 - 1e-12  # a blend of texels that are all 1 can fall this short of it


@compiled
def cut(opacity: float, cutout: float) -> float:
    """A negative `cutout` stands for none."""
    opacity = where(opacity > WHOLE, 1.0, opacity)
    return where(cutout < 0.0, opacity, where(opacity < cutout, 0.0, 1.0))


@compiled
def passing(opacity: float, transparency: Vec3) -> Vec3:
    """The share of a light that gets through."""
    return mix(WHITE, transparency, opacity)


@kernel
def see_through(tracer: Tracer) -> None:
    """Move the present rays on, past holes and hidden backs, to the first surface that shows."""
    bundle, hits, geometry = tracer.rays, tracer.shading.hits, tracer.world.geometry
    going = shown = bundle.found
    while going:
        passed = 0
        while going:
            finish, lanes = _measure(tracer, bundle, hits, going)
            going ^= lanes
            passed |= 0 if finish.two_sided else lanes & hits.from_behind
            for packet in packets(lanes):
                passed |= mask_of(packet & (hits.each[packet].opacity <= 0.0))
        if passed:
            for packet in packets(passed):
                _go_on(bundle.rays[packet], math.inf)
            geometry.search(geometry, bundle, passed)
            going, shown = bundle.found, shown & ~passed | bundle.found
            examine(geometry, bundle, hits, going, shown & ~going)
    bundle.found, whole(bundle.rays).t_min = shown, 0.0


@kernel
def pass_on(tracer: Tracer) -> None:
    """Queue the share of each ray that goes straight on. That is no bounce."""
    waiting = tracer.stack[tracer.waiting]
    waiting.branch = tracer.branch
    waiting.branch.lanes, waiting.branch.kind = 0, STRAIGHT
    for packet in packets(tracer.rays.found):
        hit = tracer.shading.hits.each[packet]
        sample = tracer.samples[packet]
        ray = waiting.rays[packet]
        ray.origin = hit.point - hit.face_normal * hit.gap
        ray.direction = tracer.rays.rays[packet].direction
        ray.weight, sample.weight = sample.weight * (1.0 - hit.opacity), sample.weight * hit.opacity
        traced = (hit.opacity < 1.0) & (largest(ray.weight) >= tracer.world.min_weight)
        waiting.branch.lanes |= mask_of(packet & traced)
    tracer.waiting += 1


@kernel
def shade_through(tracer: Tracer) -> None:
    """Dim shadow rays by the surfaces whose opacity varies, which their search let them through."""
    shadows = tracer.shadows
    scouts = local(Bundle)
    hits = local(Hits)
    geometry = tracer.world.geometry
    scouts.seeks_shadow, scouts.lag, scouts.start, scouts.scratch = False, 0.0, 0.0, shadows.scratch
    going = shadows.found & ~shadows.blocked
    for packet in packets(going):
        ray, scout = shadows.rays[packet], scouts.rays[packet.full]
        launch(scout, ray.origin, ray.direction, ray.t_max)
        scout.t_min, scout.primitive = 0.0, -1
    while going:
        geometry.search(geometry, scouts, going)
        examine(geometry, scouts, hits, scouts.found, 0)
        _dim(tracer, scouts, hits)
        going = scouts.found & ~shadows.blocked
        for packet in packets(going):
            _go_on(scouts.rays[packet], shadows.rays[packet].t_max)
    for packet in packets(shadows.found & ~shadows.blocked):
        shadows.found ^= mask_of(packet & (smallest(shadows.rays[packet].tint) == 1.0))


@compiled
def _dim(tracer: Tracer, scouts: Bundle, hits: Hits) -> None:
    shadows, casting = tracer.shadows, 0
    for lane in members(scouts.found):
        if tracer.world.geometry.primitives[scouts.rays[lane].primitive].casts_shadow:
            casting |= 1 << lane
    while casting:
        finish, lanes = _measure(tracer, scouts, hits, casting)
        casting ^= lanes
        for packet in packets(lanes if finish.opacity_varies else 0):
            ray = shadows.rays[packet]
            ray.tint *= passing(hits.each[packet].opacity, finish.shadow_tint)
            shadows.blocked |= mask_of(packet & (largest(ray.tint) <= 0.0))


@compiled
def _measure(tracer: Tracer, bundle: Bundle, hits: Hits, lanes: int) -> tuple[Finish, int]:
    """Work out the opacity of the hits on the first lane's material. Return it, and those."""
    finish, lanes = first_material(tracer, hits, lanes)
    spots = read(tracer, finish.maps.opacity_map, bundle, hits, lanes)
    for packet in packets(lanes):
        hit, mapped = hits.each[packet], total(spots.each[packet].color) / 3.0
        own = where(packet & hits.faded, hit.opacity, 1.0)
        hit.opacity = cut(finish.opacity * mapped * own, finish.cutout)
    return finish, lanes


@compiled
def _go_on(ray: Ray, t_max: float) -> None:
    ray.t_min, ray.t_max, ray.reach = ray.t_max, t_max, t_max
