"""The implementations of `x ** y`, `exp`, `atan2` and a point on a circle, for compiled code.

The C library's versions take one number at a time, and their last bit depends on the system.
"""

import math

from raytracer.core.compiled import compiled
from raytracer.core.vector import where
from raytracer.jit.lanes import any_lane, bits_of, float_of, floor

_UNDERFLOW = 700.0  # as ln x <= x − 1, a power is below e^−700 wherever y(1 − x) exceeds this
_MAX_INTEGER_EXPONENT = 1024.0
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10  # k·high is exact
_MANTISSA, _BIAS = 52, 1023
_WHOLE = 2.0**_MANTISSA  # added to a small whole number, it leaves that in the lowest bits
_TINY = 2.0**-1000
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD
_EXP_SERIES = tuple(1 / math.factorial(n) for n in range(14))
_COS_SERIES = tuple((-1) ** n / math.factorial(2 * n) for n in range(10))
_SIN_SERIES = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(10))
_ATANH_SERIES = tuple(1 / (2 * n + 1) for n in range(10))


def power(x: float, y: float) -> float:
    vanishes = (x >= 0.0) & (y > 0.0) & ((x == 0.0) | (y * (1.0 - x) > _UNDERFLOW))
    whole = ~vanishes & (y == floor(y)) & (abs(y) <= _MAX_INTEGER_EXPONENT)
    result = where(vanishes, 0.0, 1.0)
    if any_lane(whole):  # integer powers are quick, and exact where they can be
        result = where(whole, _by_squaring(x, where(whole, y, 0.0)), result)
    if any_lane(~(vanishes | whole)):
        result = where(vanishes | whole, result, _by_logarithm(x, y))
    return result


@compiled
def _by_squaring(x: float, y: float) -> float:
    bits = bits_of(abs(y) + _WHOLE) & 0xFFFF
    result = where(bits & 1 == 1, x, 1.0)
    while any_lane(bits > 1):
        x, bits = x * x, bits >> 1
        result = where(bits & 1 == 1, result * x, result)
    return where(y < 0.0, 1.0 / result, result) if any_lane(y < 0.0) else result


@compiled
def _by_logarithm(x: float, y: float) -> float:
    size = exp(where(abs(x) == 1.0, 0.0, y * log(abs(x))))
    if any_lane((x < 0.0) | (y == 0.5)):
        sign = where(y != floor(y), math.nan, where(y / 2.0 == floor(y / 2.0), 1.0, -1.0))
        return where(y == 0.5, math.sqrt(x), where(x < 0.0, size * sign, size))
    return size


@compiled
def exp(x: float) -> float:
    """2^k · e^r, where x = k ln 2 + r and r is small."""
    x = min(max(x, -750.0), 750.0)
    k = floor(x * (1.0 / _LN2_HIGH) + 0.5)
    r, half = x - k * _LN2_HIGH - k * _LN2_LOW, floor(k * 0.5)
    return _series(r, _EXP_SERIES) * _two_to(half) * _two_to(k - half)


@compiled
def log(x: float) -> float:
    """k ln 2 + ln m, where x = 2^k · m and m is near 1. ln m = 2 atanh s."""
    bits = bits_of(where(x < _TINY, x / _TINY, x))
    biased = (bits - _SQRT_HALF_BITS + (_BIAS << _MANTISSA)) >> _MANTISSA
    m = float_of(bits - ((biased - _BIAS) << _MANTISSA))
    k = float_of(biased | bits_of(_WHOLE)) - (_WHOLE + _BIAS) - where(x < _TINY, 1000.0, 0.0)
    s = (m - 1.0) / (m + 1.0)
    result = k * _LN2_HIGH + (2.0 * s * _series(s * s, _ATANH_SERIES) + k * _LN2_LOW)
    return where(x == 0.0, -math.inf, where(x < math.inf, result, x))


@compiled
def _two_to(k: float) -> float:
    return float_of(bits_of(k + (_WHOLE + _BIAS)) << _MANTISSA)


@compiled
def _series(x: float, factors: tuple[float, ...]) -> float:
    """Σ factors[n]·xⁿ, two terms at a step, so that fewer steps wait for each other."""
    result = factors[-1] * x + factors[-2]
    for n in range(len(factors) - 4, -1, -2):
        result = result * (x * x) + (factors[n + 1] * x + factors[n])
    return result


@compiled
def angle(y: float, x: float) -> float:
    """atan2(y, x), with the same last digit on every system."""
    small, large = min(abs(x), abs(y)), max(abs(x), abs(y))
    t = small / where(large > 0.0, large, 1.0)
    for _ in range(2):  # each halves the angle, so that the series is short
        t = t / (1.0 + math.sqrt(1.0 + t * t))
    series = t * 0.0
    for k in range(12, -1, -1):
        series = 1.0 / (2 * k + 1) - t * t * series
    theta = where((small == large) & (large > 0.0), math.pi / 4.0, 4.0 * t * series)
    theta = where(abs(y) > abs(x), math.pi / 2.0 - theta, theta)
    theta = where(x < 0.0, math.pi - theta, theta)
    return where(y < 0.0, -theta, theta)


@compiled
def on_circle(turns: float) -> tuple[float, float]:
    """The cosine and the sine of 2π·turns, from those of half the angle."""
    x = math.pi * (turns - floor(turns + 0.5))
    cos, sin = _series(x * x, _COS_SERIES), x * _series(x * x, _SIN_SERIES)
    return cos * cos - sin * sin, 2.0 * sin * cos
