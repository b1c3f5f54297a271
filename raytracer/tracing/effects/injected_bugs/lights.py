"""Bugs in what a lighting model is given: L, V and the light's attenuation."""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, dot, unit, where
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, Packet, mask_of, packets
from raytracer.lighting.attenuation import RANGE, Falloff, radial
from raytracer.lighting.lights import DIRECTIONAL, SPOT
from raytracer.tracing.effects.injected_bugs.flags import LightBugs, bugs_of
from raytracer.tracing.state import TraceState


@kernel
def light_bugs(state: TraceState, index: int, lanes: Mask) -> None:
    """Change the light samples and V. Hits out of the light's range are shaded too, with 0."""
    bugs, light = bugs_of(state).lights, state.world.lights[index]
    state.in_reach, state.facing = lanes, lanes if bugs.lit_from_behind else 0
    for packet in packets(lanes):
        hit, sample = state.shading.hits.each[packet], state.shading.light_samples[packet]
        if light.kind != DIRECTIONAL:
            if bugs.from_the_light:
                sample.l = -sample.l
            if not (bugs.ranges_spared and light.falloff.law == RANGE):
                sample.radial = _wrong_attenuation(bugs, light.falloff, sample.distance)
        if bugs.penumbra_inverted:
            in_penumbra = (sample.angular > 0.0) & (sample.angular < 1.0)
            sample.angular = where(in_penumbra, 1.0 - sample.angular, sample.angular)
        if bugs.spot_arccosine and light.kind == SPOT:
            cosine = -dot(sample.l, light.direction)
            sample.angular = where(cosine > 1.0 + 1e-9, math.nan, sample.angular)
        state.facing |= mask_of(packet & (dot(hit.normal, sample.l) > 0.0))
        hit.v = _wrong_view(state, bugs, packet)


@compiled
def _wrong_attenuation(bugs: LightBugs, falloff: Falloff, d: float) -> float:
    """Return the radial attenuation at distance d, with the bugs applied."""
    attenuation = radial(falloff, d * d if bugs.distance_squared else d)
    return (
        where(attenuation > 0.0, 1.0 / attenuation, bugs.beyond_range)
        if bugs.falloff_inverted
        else attenuation
    )


@compiled
def _wrong_view(state: TraceState, bugs: LightBugs, packet: Packet) -> Vec3:
    hit, ray = state.shading.hits.each[packet], state.rays.rays[packet]
    eye, v = state.world.camera.position, hit.v
    if bugs.view_reversed or (bugs.view_reversed_after_bounce and state.batch.depth > 0):
        v = ray.direction
    if bugs.view_to_camera:
        v = unit(eye - hit.point)
    if bugs.view_not_unit:
        v = ray.origin - hit.point
    return where(bugs.view_is_eye > 0.0, eye * bugs.view_is_eye, v)
