"""Pseudorandom numbers that depend only on the pixel and the sample's index."""

from raytracer.core.compiled import compiled
from raytracer.jit.lanes import to_int64

_LOW_32 = 0xFFFFFFFF
# For groups of 2, 4, 8, 16 and 32 bits: half their size, and the mask of their lower halves.
_HALVES = ((1, 0x55555555), (2, 0x33333333), (4, 0x0F0F0F0F), (8, 0x00FF00FF), (16, 0x0000FFFF))


@compiled
def hash32(seed: int, salt: int) -> int:
    """Return 32 pseudorandom bits that change with either argument."""
    bits = (seed ^ (salt * 0x9E3779B9)) & _LOW_32
    bits = ((bits ^ (bits >> 16)) * 0x7FEB352D) & _LOW_32
    bits = ((bits ^ (bits >> 15)) * 0x446CA68B) & _LOW_32
    return bits ^ (bits >> 16)


@compiled
def pixel_seed(x: int, y: int) -> int:
    return hash32(to_int64(x + (y << 16)), 1)


@compiled
def uniform_pair(bits: int) -> tuple[float, float]:
    """Return two numbers between 0 and 1 from 32 hashed bits."""
    return ((bits & 0xFFFF) + 0.5) / 65536.0, ((bits >> 16) + 0.5) / 65536.0


@compiled
def sobol_pair(index: int, seed: int) -> tuple[float, float]:
    """Return point `index` of a sequence that covers the unit square evenly, however short it is.

    It is Sobol's sequence, shuffled and scrambled by hashing (Burley 2020). Sequences with
    different seeds are independent.
    """
    x = y = _reversed(_scrambled(_reversed(index), seed))
    for shift, bits in _HALVES:  # multiplies the bits by Pascal's triangle
        y ^= (y >> shift) & bits
    x, y = _scrambled(x, hash32(seed, 1)), _scrambled(y, hash32(seed, 2))
    return (_reversed(x) + 0.5) * 2.0**-32, (_reversed(y) + 0.5) * 2.0**-32


@compiled
def _scrambled(bits: int, seed: int) -> int:
    """Flip each bit or not, as the seed and the lower bits decide (Laine and Karras 2011)."""
    bits += seed
    for even_factor in (0x6C50B47C, 0xB82F1E52, 0xC7AFE638, 0x8D22F6E6):
        bits ^= bits * even_factor
    return bits & _LOW_32


@compiled
def _reversed(bits: int) -> int:
    for shift, lower in _HALVES:
        bits = (bits >> shift) & lower | (bits & lower) << shift
    return bits
