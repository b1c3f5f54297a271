"""Directions ω over the hemisphere of a hit's normal, weighted by their cosine."""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import Vec3, cross, perpendicular, where
from raytracer.jit.lanes import Packet, floor, to_int64
from raytracer.jit.pixel_random import hash32, pixel_seed, uniform_pair
from raytracer.tracing.state import TraceState

# The multiples of this pair fill a square evenly, and keep out of step with the lens's samples.
STRIDE_U, STRIDE_V = 0.2599210498948732, 0.5874010519681994  # the cube roots of 2 and 4, less 1
DIRECTION, CHOICE = range(2)


@compiled
def chance(state: TraceState, packet: Packet, use: int) -> tuple[float, float]:
    """Two numbers between 0 and 1. At first hits, those of a pixel's samples spread evenly."""
    path, number = state.paths[packet], state.sample
    own = hash32(pixel_seed(path.x, path.y), use + 2)
    u, v = uniform_pair(own)
    u, v = u + number * STRIDE_U, v + number * STRIDE_V
    later_u, later_v = uniform_pair(hash32(hash32(own, number), to_int64(path.bounces)))
    first = path.bounces == 0
    return where(first, u - floor(u), later_u), where(first, v - floor(v), later_v)


@compiled
def cosine_weighted(state: TraceState, packet: Packet, n: Vec3) -> Vec3:
    """A point that is even over the unit disc, lifted onto the hemisphere (Malley's method)."""
    u, v = chance(state, packet, DIRECTION)
    if state.world.cosine_cubed:  # by the cosine cubed
        u = 1.0 - math.sqrt(1.0 - u)
    radius, angle, across = math.sqrt(u), 2.0 * math.pi * v, perpendicular(n)
    in_disc = (across * math.cos(angle) + cross(n, across) * math.sin(angle)) * radius
    return in_disc + n * math.sqrt(1.0 - u)
