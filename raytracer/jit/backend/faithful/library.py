"""Stand-ins that are written in Python. They are compiled as a user's functions are.

So an overflow in one of them fails the lane, as does a `raise`, and Python then decides that ray.
"""

import math
import operator
from collections.abc import Callable
from operator import index
from typing import Any

from raytracer.core.compiled import Function, compiled
from raytracer.jit.backend.faithful import operators  # noqa: F401 (it defines stand-ins)
from raytracer.jit.backend.faithful.real_functions import (
    binary_exponent,
    hypotenuse,
    natural_log,
    nearest_integer,
)
from raytracer.jit.backend.faithful.stand_ins import STAND_INS

OF_ONE_SEQUENCE: dict[Any, Any] = {}  # `min` and `max`, where they have a single argument
_EXACT_POWERS_OF_TEN = 22


def _in_place_of(
    function: Any, table: dict[Any, Any] = STAND_INS
) -> Callable[[Function], Function]:
    def register(stand_in: Function) -> Function:
        if function:  # an older Python lacks a few
            stand_in.__name__, table[function] = function.__name__, compiled(stand_in)
        return stand_in

    return register


@_in_place_of(min, OF_ONE_SEQUENCE)
def _min(values: Any, /) -> Any:
    best = values[0]
    for value in values:
        best = min(best, value)
    return best


@_in_place_of(max, OF_ONE_SEQUENCE)
def _max(values: Any, /) -> Any:
    best = values[0]
    for value in values:
        best = max(best, value)
    return best


@_in_place_of(sum)
def _sum(values: Any, /, start: Any = 0) -> Any:
    for value in values:
        start = start + value
    return start


@_in_place_of(math.prod)
def _prod(values: Any, extra: None = None, /, start: Any = 1) -> Any:
    if extra is not None:  # Numba mishandles keyword-only parameters
        raise TypeError
    for value in values:
        start = start * value
    return start


@_in_place_of(any)
def _any(values: Any, /) -> bool:
    found = False
    for value in values:
        found |= bool(value)
    return found


@_in_place_of(all)
def _all(values: Any, /) -> bool:
    holds = True
    for value in values:
        holds &= bool(value)
    return holds


@_in_place_of(operator.contains)
def _contains(values: Any, wanted: Any, /) -> bool:
    if wanted != wanted:  # Python finds a NaN by its identity
        raise ValueError
    found = False
    for value in values:
        found |= value == wanted
    return found


@_in_place_of(divmod)
def _divmod(a: Any, b: Any, /) -> tuple[Any, Any]:
    return a // b, a % b


@_in_place_of(round)
def _round(number: Any, ndigits: Any = None) -> Any:
    if ndigits is None:
        return nearest_integer(number)
    scale = 10.0 ** abs(index(ndigits))
    scaled = number * scale if ndigits >= 0 else number / scale
    whole = nearest_integer(scaled)
    near_tie = 0.5 - abs(scaled - whole) <= abs(scaled) * 1e-15
    if near_tie or abs(ndigits) > _EXACT_POWERS_OF_TEN:  # Python rounds the exact decimal digits
        raise ValueError
    return math.copysign(whole / scale if ndigits >= 0 else whole * scale, number)


@_in_place_of(math.log)
def _log(x: float, base: float | None = None, /) -> Any:
    if base is None:
        return natural_log(x)
    if base == 1:
        raise ZeroDivisionError
    return natural_log(x) / natural_log(base)


@_in_place_of(math.hypot)
def _hypot(*sides: float) -> Any:
    result = math.fabs(sides[0])
    for side in sides[1:]:
        result = hypotenuse(result, side)
    return result


@_in_place_of(math.dist)
def _dist(p: Any, q: Any, /) -> Any:
    if len(p) != len(q):
        raise ValueError
    result = 0.0
    for i in range(len(p)):
        result = hypotenuse(result, float(p[i]) - float(q[i]))
    return result


@_in_place_of(getattr(math, "sumprod", None))
def _sumprod(p: Any, q: Any, /) -> Any:
    if len(p) != len(q):
        raise ValueError
    result = 0
    for i in range(len(p)):
        result += p[i] * q[i]
    return result


@_in_place_of(math.fsum)
def _fsum(values: Any, /) -> float:
    """Add up what each sum loses to rounding, too (Neumaier 1974)."""
    total = lost = sizes = 0.0
    for value in values:
        x = float(value)
        added = total + x
        lost += total - added + x if abs(total) >= abs(x) else x - added + total
        total, sizes = added, sizes + abs(lost)
    if not math.isfinite(total) or sizes > abs(total + lost):  # `lost` has itself lost too much
        raise ValueError
    return total + lost


@_in_place_of(math.isclose)
def _isclose(
    a: float, b: float, extra: None = None, rel_tol: float = 1e-9, abs_tol: float = 0.0
) -> bool:
    if extra is not None or rel_tol < 0 or abs_tol < 0:
        raise ValueError
    x, y = float(a), float(b)
    if math.isinf(x) or math.isinf(y):
        return x == y
    return x == y or abs(x - y) <= abs_tol or abs(x - y) <= rel_tol * max(abs(x), abs(y))


@_in_place_of(math.modf)
def _modf(x: float, /) -> tuple[float, float]:
    fraction = math.copysign(0.0, x) if math.isinf(x) else math.fmod(x, 1.0)
    return fraction, math.copysign(float(x) - fraction, x)


@_in_place_of(math.frexp)
def _frexp(x: float, /) -> tuple[float, int]:
    exponent = int(binary_exponent(x)) + 1 if x != 0 and math.isfinite(x) else 0
    return math.ldexp(x, -exponent), exponent


@_in_place_of(math.ulp)
def _ulp(x: float, /) -> float:
    size = math.fabs(x)
    above = math.nextafter(size, math.inf)
    return size - math.nextafter(size, 0.0) if math.isinf(above) else above - size


@_in_place_of(math.factorial)
def _factorial(n: int, /) -> int:
    return math.perm(n, n)


@_in_place_of(math.perm)
def _perm(n: int, k: int | None = None, /) -> int:
    count = index(n) if k is None else index(k)
    if n < 0 or count < 0:
        raise ValueError
    result = int(count <= n)
    for i in range(count * result):
        result *= index(n) - i
    return result


@_in_place_of(math.comb)
def _comb(n: int, k: int, /) -> int:
    if n < 0 or k < 0:
        raise ValueError
    result = int(k <= n)
    for i in range(min(index(k), index(n) - index(k))):
        result = result * (index(n) - i) // (i + 1)
    return result


@_in_place_of(math.isqrt)
def _isqrt(n: int, /) -> int:
    root = int(math.sqrt(index(n)))
    return root - 1 if root * root > n else root


@_in_place_of(math.gcd)
def _gcd(*integers: int) -> int:
    a = 0
    for integer in integers:
        b = abs(index(integer))
        while b:
            a, b = b, a % b
    return a


@_in_place_of(math.lcm)
def _lcm(*integers: int) -> int:
    result = 1
    for integer in integers:
        b = abs(index(integer))
        result = result // math.gcd(result, b) * b if b else 0
    return result
