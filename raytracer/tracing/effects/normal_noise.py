"""Shakes shading normals at random. Compiled only for scenes with `normal_noise`."""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, unit
from raytracer.jit.elementary import log
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import long, packets
from raytracer.jit.pixel_random import pixel_bits, scramble, two_fractions
from raytracer.tracing.hits import first_material
from raytracer.tracing.state import Tracer

_SALT = 1 << 24  # keeps these numbers apart from those of lights and scattered rays


@kernel
def roughen(tracer: Tracer) -> None:
    hits, lanes = tracer.shading.hits, tracer.rays.found
    while lanes:
        finish, group = first_material(tracer, hits, lanes)
        lanes ^= group
        for packet in packets(group if finish.normal_noise > 0.0 else 0):
            hit, sample = hits.each[packet], tracer.samples[packet]
            own = scramble(pixel_bits(sample.x, sample.y), _SALT + tracer.sample)
            seed = scramble(own, long(sample.bounces))
            noise = Vec3(_gaussian(seed, 1), _gaussian(seed, 2), _gaussian(seed, 3))
            hit.normal = unit(hit.normal + noise * finish.normal_noise)


@compiled
def _gaussian(seed: int, axis: int) -> float:
    """With mean 0 and deviation 1, by Box and Muller's method."""
    u, v = two_fractions(scramble(seed, axis))
    return math.sqrt(-2.0 * log(u)) * math.cos(2.0 * math.pi * v)
