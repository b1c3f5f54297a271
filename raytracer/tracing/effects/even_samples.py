"""Random numbers for blur and for the surrounding lights, which a pixel's samples spread evenly."""

from raytracer.core.compiled import compiled
from raytracer.jit.lanes import Packet, to_int64
from raytracer.jit.pixel_random import hash32, pixel_seed, sobol_pair
from raytracer.tracing.state import TraceState

# What the numbers are for. Each light has two uses of its own, from FIRST_LIGHT on.
SCATTERED, FACET, BLURRED_LIGHT, FIRST_LIGHT = range(-1, 3)
_USES = 1 << 15  # more than there can be
_SALT = 1 << 25  # keeps these numbers apart from all others


@compiled
def even_pair(
    state: TraceState, packet: Packet, use: int, number: int = 0, count: int = 1
) -> tuple[float, float]:
    """Return one of a sample's `count` points in the unit square.

    They are a stretch of a sequence, of which each pixel, ray and use has its own.
    """
    path = state.paths[packet]
    seed = hash32(pixel_seed(path.x, path.y), to_int64(path.bounces) * _USES + (use + _SALT))
    return sobol_pair(to_int64(path.sample) * count + number, seed)
