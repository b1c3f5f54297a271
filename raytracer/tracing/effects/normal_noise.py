"""Perturbs shading normals at random. Compiled only for scenes with `normal_noise`."""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, unit
from raytracer.jit.elementary import log
from raytracer.jit.kernel import kernel
from raytracer.jit.lanes import packets, to_int64
from raytracer.jit.pixel_random import hash32, pixel_seed, uniform_pair
from raytracer.tracing.effects.bump import facing_the_eye
from raytracer.tracing.hits import first_material
from raytracer.tracing.state import TraceState

_SALT = 1 << 24  # keeps these numbers apart from those of lights and scattered rays


@kernel
def add_normal_noise(state: TraceState) -> None:
    hits, lanes = state.shading.hits, state.rays.found
    while lanes:
        material, group = first_material(state, hits, lanes)
        lanes ^= group
        if material.normal_noise > 0.0:
            for packet in packets(group):
                hit, path = hits.each[packet], state.paths[packet]
                sample_seed = hash32(pixel_seed(path.x, path.y), _SALT + to_int64(path.sample))
                seed = hash32(sample_seed, to_int64(path.bounces))
                noise = Vec3(_gaussian(seed, 1), _gaussian(seed, 2), _gaussian(seed, 3))
                n = unit(hit.normal + noise * material.normal_noise)
                hit.normal = facing_the_eye(hit, n, -state.rays.rays[packet].direction)


@compiled
def _gaussian(seed: int, axis: int) -> float:
    """Return a normal variate of mean 0 and deviation 1, by Box and Muller's method."""
    u, v = uniform_pair(hash32(seed, axis))
    return math.sqrt(-2.0 * log(u)) * math.cos(2.0 * math.pi * v)
