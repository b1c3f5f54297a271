"""Pseudorandom numbers that depend only on the pixel and the sample's index."""

from raytracer.core.compiled import compiled
from raytracer.jit.lanes import to_int64

_LOW_32 = 0xFFFFFFFF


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
