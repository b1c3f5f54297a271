"""The few mistakes of learners that no scene can describe. Only `diagnose` sets these kernels."""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import BLACK, dot, unit, where
from raytracer.geometry.affine import Affine, map_vector
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import mask_of, members, packets
from raytracer.jit.structs import OptionalKernel, Struct, Table, at_address
from raytracer.lighting.attenuation import RANGE, Falloff, radial
from raytracer.lighting.lights import DIRECTIONAL, Light
from raytracer.tracing.state import Tracer


class Slips(Struct):
    tilt: OptionalKernel  # the scene's own, which `misread` stands in for
    normals: Table[Affine]  # for each primitive, from the right normal to the wrong one
    turned_to_ray: bool  # the wrong normal is turned round where it faces away from the ray
    turns_sides: bool  # and then the ray is taken to come from the other side
    unguarded: bool  # a bounce follows the wrong normal even into the surface
    always_leaving: bool
    always_entering: bool
    shadow_past_light: bool
    from_behind: float  # what a light behind the surface is multiplied by
    matte_behind: bool
    unshadowed_behind: bool
    view_reversed: bool
    view_to_camera: bool
    falloff_inverted: bool
    beyond_range: float  # what inverting gives where no light arrives
    distance_squared: bool
    ranges_spared: bool


@kernel
def misread(tracer: Tracer) -> None:
    """Change each hit's normal, and the side that it is on."""
    slips, hits = at_address(Slips, tracer.world.slips), tracer.shading.hits
    if slips.tilt:
        slips.tilt(tracer)
    if slips.always_leaving or slips.always_entering:
        hits.from_behind = tracer.rays.found if slips.always_leaving else 0
    for lane in members(tracer.rays.found if len(slips.normals) else 0):
        hit, ray = hits.each[lane], tracer.rays.rays[lane]
        n = unit(map_vector(slips.normals[ray.primitive], hit.normal))
        faces_away = dot(n, ray.direction) > 0.0
        hit.normal = -n if slips.turned_to_ray and faces_away else n
        if slips.turns_sides and faces_away:
            hits.from_behind ^= 1 << lane
        if dot(hit.normal, hit.face_normal) < 0.0:
            hit.shadow_origin = hit.point + hit.normal * hit.gap
        if slips.unguarded:
            hit.face_normal = -n if faces_away else n


@kernel
def relight(tracer: Tracer, light: Light, lanes: int) -> None:
    """Change what arrives from a light. Lanes beyond its reach are shaded too, and get nothing."""
    slips = at_address(Slips, tracer.world.slips)
    tracer.facing = lanes if slips.from_behind else 0
    for packet in packets(lanes):
        hit, arrival = tracer.shading.hits.each[packet], tracer.shading.arrivals[packet]
        in_front = dot(hit.normal, arrival.l) > 0.0
        tracer.facing |= mask_of(packet & in_front)
        if light.kind != DIRECTIONAL and not (slips.ranges_spared and light.falloff.law == RANGE):
            arrival.radial = _faded(slips, light.falloff, arrival.distance)
        if slips.from_behind:
            arrival.radial = where(in_front, arrival.radial, arrival.radial * slips.from_behind)
        if slips.shadow_past_light:
            arrival.distance = math.inf
        if slips.unshadowed_behind:
            arrival.distance = where(dot(hit.face_normal, arrival.l) > 0.0, arrival.distance, 0.0)
        if slips.matte_behind:  # the last light may have left a V of 0, which has no highlight
            hit.v = -tracer.rays.rays[packet].direction
        if slips.view_reversed:
            hit.v = tracer.rays.rays[packet].direction
        if slips.view_to_camera:
            hit.v = unit(tracer.world.lens.position - hit.point)
        if slips.matte_behind:
            hit.v = where(in_front, hit.v, BLACK)


@compiled
def _faded(slips: Slips, falloff: Falloff, d: float) -> float:
    share = radial(falloff, d * d if slips.distance_squared else d)
    return where(share > 0.0, 1.0 / share, slips.beyond_range) if slips.falloff_inverted else share
