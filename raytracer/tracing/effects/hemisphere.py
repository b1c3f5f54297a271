"""Directions ω over the hemisphere of a hit's normal, weighted by their cosine."""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, around, where
from raytracer.jit.lanes import Packet, floor, to_int64
from raytracer.jit.pixel_random import hash32, pixel_seed, uniform_pair
from raytracer.tracing.state import TraceState

# The multiples of this pair fill a square evenly, and keep out of step with the lens's samples.
STRIDE_U, STRIDE_V = 0.2599210498948732, 0.5874010519681994  # the cube roots of 2 and 4, less 1
DIRECTION, CHOICE = range(2)


@compiled
def sample_2d(state: TraceState, packet: Packet, dimension: int) -> tuple[float, float]:
    """Return two numbers in 0 to 1. At first hits, a pixel's samples cover the square evenly."""
    path = state.paths[packet]
    seed = hash32(pixel_seed(path.x, path.y), dimension + 2)
    u, v = uniform_pair(seed)
    u, v = u + path.sample * STRIDE_U, v + path.sample * STRIDE_V
    later_u, later_v = uniform_pair(
        hash32(hash32(seed, to_int64(path.sample)), to_int64(path.bounces))
    )
    first = path.bounces == 0
    return where(first, u - floor(u), later_u), where(first, v - floor(v), later_v)


@compiled
def cosine_weighted(state: TraceState, packet: Packet, n: Vec3) -> Vec3:
    """Return a direction by Malley's method: a uniform point on the disc, projected upwards."""
    u, v = sample_2d(state, packet, DIRECTION)
    if state.world.cosine_cubed:  # the density is then cos³
        u = 1.0 - math.sqrt(1.0 - u)
    angle = 2.0 * math.pi * v
    return above_disc(n, u, math.cos(angle), math.sin(angle))


@compiled
def above_disc(n: Vec3, u: float, cos: float, sin: float) -> Vec3:
    """Project upwards a point of the unit disc, which is given by its squared radius and angle."""
    return around(n, math.sqrt(1.0 - u), math.sqrt(u), cos, sin)
