"""Bugs in the diffuse and specular terms."""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, dot, length, reflect, unit, where
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import Mask, Packet, first_set_bit, floor, maximum, minimum, packets
from raytracer.tracing.effects.injected_bugs.flags import BLINN, OTHER_MODEL, TermBugs, bugs_of
from raytracer.tracing.state import TraceState
from raytracer.tracing.world import PackedMaterial

_BRIGHTEST = 1e12  # keeps the power of a long vector's dot product finite


@kernel
def term_bugs(state: TraceState, index: int, material: PackedMaterial, lanes: Mask) -> None:
    """Change the D and S that a material's model gave for one light."""
    bugs, shading, model = bugs_of(state).terms, state.shading, OTHER_MODEL
    if len(bugs.highlights):
        model = bugs.highlights[shading.hits.each[first_set_bit(lanes)].material]
    for packet in packets(lanes):
        hit, terms, maps = (
            shading.hits.each[packet],
            shading.terms[packet],
            shading.textured[packet],
        )
        l = _wrong_light_vector(state, bugs, index, packet)
        terms.diffuse *= length(l)
        if model != OTHER_MODEL:
            ks = where(material.textured, maps.ks, material.coefficients.ks)
            shininess = where(material.textured, maps.shininess, material.coefficients.shininess)
            cosine = _wrong_cosine(bugs, model, hit.normal, l, hit.v)
            terms.specular = ks * _wrong_power(bugs, cosine, shininess)
        if bugs.diffuse_behind or bugs.highlight_behind:
            in_front = dot(hit.normal, l) > 0.0
            terms.diffuse *= where(in_front, 1.0, bugs.diffuse_behind)
            terms.specular = where(in_front | bugs.highlight_behind, terms.specular, 0.0)
        if bugs.blended_per_light:
            kept = _kept_by_blends(material.reflectivity, index, len(state.world.lights))
            terms.diffuse, terms.specular = terms.diffuse * kept, terms.specular * kept


@compiled
def _wrong_light_vector(state: TraceState, bugs: TermBugs, index: int, packet: Packet) -> Vec3:
    light, sample = state.world.lights[index], state.shading.light_samples[packet]
    l = sample.l
    if len(bugs.light_lengths):
        distance = length(light.position - state.shading.hits.each[packet].point)
        l = l * where(bugs.light_lengths[index] > 0.0, bugs.light_lengths[index], distance)
    return l


@compiled
def _wrong_cosine(bugs: TermBugs, model: int, n: Vec3, l: Vec3, v: Vec3) -> float:
    """Return N·H or R·V."""
    if model == BLINN:
        return dot(n, (l + v) * bugs.half_scale if bugs.half_scale else unit(l + v))
    r = reflect(l, n)
    if bugs.r_along_normal:
        r = n * (bugs.r_along_normal * dot(n, l)) + l * bugs.r_along_light
    return dot(unit(r) if bugs.r_made_unit else r, v)


@compiled
def _wrong_power(bugs: TermBugs, base: float, exponent: float) -> float:
    size = abs(base) if bugs.negative_base or bugs.absolute_base else maximum(base, 0.0)
    power = minimum(float(size**exponent), _BRIGHTEST)
    remainder = exponent - 2.0 * floor(exponent / 2.0)
    sign = where(remainder == 0.0, 1.0, where(remainder == 1.0, -1.0, math.nan))
    return where((base < 0.0) & bugs.negative_base, sign * power, power)


@compiled
def _kept_by_blends(kr: Vec3, index: int, lights: int) -> Vec3:
    """All the blends together keep 1 − kr. A light goes through its own and the later ones."""
    share, kept = (lights - index) / lights, maximum(1.0 - kr, 0.0)
    return Vec3(kept.x**share, kept.y**share, kept.z**share)
