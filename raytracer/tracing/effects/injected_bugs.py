"""The few mistakes of learners that no scene can describe. Only `diagnose` sets these kernels."""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import BLACK, dot, unit, where
from raytracer.geometry.affine import Affine, map_vector
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, mask_of, packets, set_bits
from raytracer.jit.structs import OptionalKernel, Struct, Table, at_address
from raytracer.lighting.attenuation import RANGE, Falloff, radial
from raytracer.lighting.lights import DIRECTIONAL, PackedLight
from raytracer.tracing.state import TraceState


class InjectedBugs(Struct):
    bump: OptionalKernel  # the scene's own, which `normal_bugs` stands in for
    normals: Table[Affine]  # for each primitive, from the right normal to the wrong one
    turned_to_ray: bool  # the wrong normal is turned round where it faces away from the ray
    turns_sides: bool  # and then the ray is taken to come from the other side
    unguarded: bool  # a bounce follows the wrong normal even into the surface
    always_leaving: bool
    always_entering: bool
    shadow_past_light: bool
    light_behind: float  # what a light behind the surface is multiplied by
    matte_behind: bool
    unshadowed_behind: bool
    view_reversed: bool
    view_to_camera: bool
    falloff_inverted: bool
    beyond_range: float  # what inverting gives where no light arrives
    distance_squared: bool
    ranges_spared: bool


@kernel
def normal_bugs(state: TraceState) -> None:
    """Change each hit's normal, and the side that it is on."""
    bugs, hits = at_address(InjectedBugs, state.world.bugs), state.shading.hits
    if bugs.bump:
        bugs.bump(state)
    if bugs.always_leaving or bugs.always_entering:
        hits.backface = state.rays.found if bugs.always_leaving else 0
    if len(bugs.normals):
        for lane in set_bits(state.rays.found):
            hit, ray = hits.each[lane], state.rays.rays[lane]
            n = unit(map_vector(bugs.normals[ray.primitive], hit.normal))
            faces_away = dot(n, ray.direction) > 0.0
            hit.normal = -n if bugs.turned_to_ray and faces_away else n
            if bugs.turns_sides and faces_away:
                hits.backface ^= 1 << lane
            if dot(hit.normal, hit.face_normal) < 0.0:
                hit.shadow_origin = hit.point + hit.normal * hit.epsilon
            if bugs.unguarded:
                hit.face_normal = -n if faces_away else n


@kernel
def light_bugs(state: TraceState, light: PackedLight, lanes: Mask) -> None:
    """Change the light samples and V. Hits out of the light's range are shaded too, with 0."""
    bugs = at_address(InjectedBugs, state.world.bugs)
    state.in_reach, state.facing = lanes, lanes if bugs.light_behind else 0
    for packet in packets(lanes):
        hit, light_sample = state.shading.hits.each[packet], state.shading.light_samples[packet]
        in_front = dot(hit.normal, light_sample.l) > 0.0
        state.facing |= mask_of(packet & in_front)
        if light.kind != DIRECTIONAL and not (bugs.ranges_spared and light.falloff.law == RANGE):
            light_sample.radial = _wrong_attenuation(bugs, light.falloff, light_sample.distance)
        if bugs.light_behind:
            light_sample.radial = where(
                in_front, light_sample.radial, light_sample.radial * bugs.light_behind
            )
        if bugs.shadow_past_light:
            light_sample.distance = math.inf
        if bugs.unshadowed_behind:
            light_sample.distance = where(
                dot(hit.face_normal, light_sample.l) > 0.0, light_sample.distance, 0.0
            )
        if bugs.matte_behind:  # the last light may have left a V of 0, which has no highlight
            hit.v = -state.rays.rays[packet].direction
        if bugs.view_reversed:
            hit.v = state.rays.rays[packet].direction
        if bugs.view_to_camera:
            hit.v = unit(state.world.camera.position - hit.point)
        if bugs.matte_behind:
            hit.v = where(in_front, hit.v, BLACK)


@compiled
def _wrong_attenuation(bugs: InjectedBugs, falloff: Falloff, d: float) -> float:
    """Return the radial attenuation at distance d, with the bugs applied."""
    attenuation = radial(falloff, d * d if bugs.distance_squared else d)
    return (
        where(attenuation > 0.0, 1.0 / attenuation, bugs.beyond_range)
        if bugs.falloff_inverted
        else attenuation
    )
