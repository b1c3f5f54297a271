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
def even_pair(state: TraceState, packet: Packet, use: int, number: int) -> tuple[float, float]:
    """Return point `number` of a sequence in the unit square. Each pixel, ray and use has one."""
    path = state.paths[packet]
    seed = hash32(pixel_seed(path.x, path.y), to_int64(path.bounces) * _USES + (use + _SALT))
    return sobol_pair(number, seed)
