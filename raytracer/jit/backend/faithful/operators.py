"""Stand-ins for Python's operators, and for `abs`, `min`, `max` and `Vec3`."""

import functools
import math
import operator
from typing import Any

from llvmlite import ir
from numba.core import types

from raytracer.core.vector import Vec3
from raytracer.jit.backend.faithful.complex_numbers import complex_type, on_complex
from raytracer.jit.backend.faithful.real_functions import check_range
from raytracer.jit.backend.faithful.stand_ins import (
    EXACT,
    F64,
    STAND_INS,
    Call,
    are_numbers,
    is_narrow,
    is_whole,
    numba_type,
    number_type,
    stand_in,
)
from raytracer.jit.backend.operations import I64
from raytracer.jit.backend.simd import NARROW_VEC3, VEC3, Triple, parts_of

BITWISE = {operator.and_: "and_", operator.or_: "or_", operator.xor: "xor", operator.invert: "not_"}
# The low 64 bits of each of these results depend only on the low 64 bits of the operands.
WRAPPING = BITWISE | {
    operator.add: "add",
    operator.sub: "sub",
    operator.mul: "mul",
    operator.neg: "neg",
    operator.lshift: "shl",
}
ARITHMETIC = (
    *(operator.add, operator.sub, operator.mul, operator.truediv, operator.floordiv, operator.mod),
    *(operator.pow, operator.neg, operator.pos, abs),
)
_SHIFTS = (operator.lshift, operator.rshift)
_UNARY = (operator.neg, operator.pos, operator.invert, abs)
_LEAST_INTEGER = I64(-(2**63))
_SAFE_PRODUCT = 2.0**63 - 2.0**14  # the margin covers the rounding of a product of floats
_LONGEST_UNROLLED_POWER = 0x10000


def _result_type(function: Any, *kinds: Any) -> Any:
    if len(kinds) != (1 if function in _UNARY else 2):
        return None
    if types.complex128 in kinds:
        return complex_type(function, *kinds)
    if any(isinstance(kind, Triple) for kind in kinds):
        return _vector_type(function, kinds)
    if function is operator.add and all(isinstance(kind, types.BaseTuple) for kind in kinds):
        return numba_type(function, *kinds)
    result = number_type(*kinds)
    if function in BITWISE and set(kinds) == {types.boolean}:
        return None if function is operator.invert else types.boolean  # NumPy's ~True is False
    if function not in ARITHMETIC:
        return result if is_whole(result) else None
    return types.float64 if function is operator.truediv and is_whole(result) else result


def _vector_type(function: Any, kinds: tuple[Any, ...]) -> Any:
    if function is operator.pow and isinstance(kinds[1], Triple) and kinds[0] != VEC3:
        return numba_type(function, *kinds) if hasattr(Vec3, "__rpow__") else None
    may_wrap = NARROW_VEC3 in kinds and all(k == NARROW_VEC3 or is_whole(k) for k in kinds)
    return None if may_wrap and function is not operator.truediv else numba_type(function, *kinds)


def _emit(function: Any, call: Call) -> Any:
    if types.complex128 in call.kinds:
        return on_complex(function, call)
    if call.result == types.boolean:
        return getattr(call.builder, BITWISE[function])(*call.values)
    if is_whole(call.result):
        return _narrowed(call, _on_integers(function, call))
    if are_numbers(call.result):
        return call.cast(_on_floats(function, call), types.float64, call.result)
    result = call.unchanged(function)
    if function is operator.pow:
        vectors = [parts_of(call.builder, each) for each in (result, *call.arguments_as(VEC3))]
        for part, *operands in zip(*vectors, strict=True):
            _check_power(call, part, *operands)
    return result


def _narrowed(call: Call, result: Any) -> Any:
    """Fail where NumPy would wrap the result, or would raise for an operand that is too large."""
    if is_narrow(call.result):
        least, most = I64(call.result.minval), I64(min(call.result.maxval, 2**63 - 1))
        for value in (result, *call.integers()):
            call.fail_if(call.builder.icmp_signed("<", value, least))
            call.fail_if(call.builder.icmp_signed(">", value, most))
    return call.cast(result, types.int64, call.result)


def wrapped(function: Any, call: Call) -> Any:
    """Return the low 64 bits of the result of one of the `WRAPPING` operators."""
    values = call.integers()
    if function is operator.lshift:
        call.fail_if(call.builder.icmp_unsigned(">", values[1], I64(63)))
    return getattr(call.builder, WRAPPING[function])(*values)


def _on_integers(function: Any, call: Call) -> Any:
    builder, values = call.builder, call.integers()
    a, b = values[0], values[-1]
    if function in (operator.neg, abs, operator.floordiv, operator.mod):
        call.fail_if(builder.icmp_signed("==", a, _LEAST_INTEGER))
    if function in (operator.floordiv, operator.mod):
        call.fail_if(builder.icmp_signed("==", b, I64(0)))
    if function in (operator.rshift, operator.pow):
        call.fail_if(builder.icmp_signed("<", b, I64(0)))
    if function is operator.rshift:
        return builder.ashr(a, builder.select(builder.icmp_signed("<", b, I64(63)), b, I64(63)))
    if function is operator.pow:
        _fail_from(call, _whole_power(call, builder.sitofp(a, F64), b), _SAFE_PRODUCT / 2)
        return _whole_power(call, a, b)
    if function not in WRAPPING:
        return call.by_numba(function, [types.int64] * len(values), values)
    result = wrapped(function, call)
    _check_overflow(function, call, a, b, result)
    return result


def _check_overflow(function: Any, call: Call, a: Any, b: Any, result: Any) -> None:
    """LLVM's own checks for overflow would keep a loop from being vectorised."""
    builder = call.builder
    if function in (operator.add, operator.sub):
        third = builder.xor(b, result if function is operator.add else a)
        signs = builder.and_(builder.xor(a, result), third)
        call.fail_if(builder.icmp_signed("<", signs, I64(0)))
    elif function is operator.mul:
        product = builder.fmul(builder.sitofp(a, F64), builder.sitofp(b, F64))
        _fail_from(call, product, _SAFE_PRODUCT)
    elif function is operator.lshift:
        call.fail_if(builder.icmp_signed("!=", builder.ashr(result, b), a))


def _fail_from(call: Call, value: Any, size: float) -> None:
    call.fail_if(call.builder.fcmp_ordered(">=", call.size(value), F64(size)))


def _on_floats(function: Any, call: Call) -> Any:
    values = call.floats()
    if function is operator.pow:
        return _float_power(call, *values)
    rounds_down = function in (operator.floordiv, operator.mod)
    # Only `/` on a float gives infinity where Python raises.
    if rounds_down or (function is operator.truediv and all(map(is_whole, call.kinds))):
        call.fail_if(call.builder.fcmp_ordered("==", values[1], F64(0)))
    if rounds_down:  # a larger float may be an int in Python, with digits that the float has lost
        _fail_from(call, values[0], EXACT)
    return call.by_numba(function, [types.float64] * len(values), values)


def _float_power(call: Call, x: Any, y: Any) -> Any:
    if is_whole(call.kinds[1]):
        result = _whole_power(call, x, call.cast(call.values[1], call.kinds[1], types.int64))
        check_range(call, result, [x])
        return result
    result = call.by_numba(operator.pow, [types.float64] * 2, [x, y])
    _check_power(call, result, x, y)
    return result


def _check_power(call: Call, result: Any, x: Any, y: Any) -> None:
    """Check the domain and the range in one step. Python decides for a base of −∞ too."""
    builder, infinity = call.builder, F64(math.inf)
    # y − y is NaN unless y is finite. LLVM would copy a loop for each outcome of a test of y alone.
    usual = builder.fcmp_ordered("<", builder.fadd(x, builder.fsub(y, y)), infinity)
    not_finite = builder.fcmp_unordered(">=", call.size(result), infinity)
    call.fail_if(builder.and_(usual, not_finite))


def _whole_power(call: Call, base: Any, exponent: Any) -> Any:
    """Raise an int64 or a float64 by squaring, without a loop if the exponent is a constant."""
    builder, is_float = call.builder, base.type == F64
    known = exponent.constant if isinstance(exponent, ir.Constant) else None
    if not isinstance(known, int) or abs(known) > _LONGEST_UNROLLED_POWER:
        kinds = [types.float64 if is_float else types.int64, types.int64]
        return call.by_numba(operator.pow, kinds, [base, exponent])
    result, times = base.type(1), builder.fmul if is_float else builder.mul
    for bit in reversed(f"{abs(known):b}"):
        result, base = times(result, base) if bit == "1" else result, times(base, base)
    return builder.fdiv(F64(1), result) if known < 0 and is_float else result


for _function in (*ARITHMETIC, *BITWISE, *_SHIFTS):
    stand_in(
        _function, functools.partial(_result_type, _function), functools.partial(_emit, _function)
    )
STAND_INS[pow] = STAND_INS[operator.pow]
stand_in(
    math.pow,
    lambda x, y: types.float64 if are_numbers(x, y) else None,
    lambda call: _float_power(call, *call.arguments_as(types.float64)),
)


def _fraction_type(x: Any, y: Any) -> Any:
    result = _result_type(operator.pow, x, y)
    return types.float64 if result == types.int64 else result


def _fraction(call: Call) -> Any:
    result = _emit(operator.pow, call)
    if number_type(*call.kinds) == types.int64:
        _fail_from(call, result, EXACT)
    return result


# `2 ** -i` is a float, though both operands are ints.
negative_power = stand_in("pow", _fraction_type, _fraction)


def _is_plain(kind: Any) -> bool:
    """Whether Numba compares values of this type as Python does."""
    if isinstance(kind, types.BaseTuple):
        return all(map(_is_plain, kind))
    plain = (types.int64, types.float64, types.boolean, types.unicode_type, types.none)
    return types.unliteral(kind) in plain or isinstance(kind, types.EnumMember)


def _compare(function: Any, call: Call) -> Any:
    if not are_numbers(*call.kinds):
        return call.unchanged(function)
    if all(map(is_whole, call.kinds)):
        return call.by_numba(function, [types.int64] * 2, call.integers())
    return call.by_numba(function, [types.float64] * 2, call.floats())


def _comparison_type(function: Any, a: Any, b: Any) -> Any:
    if are_numbers(a, b):
        return types.boolean
    return numba_type(function, a, b) if _is_plain(a) and _is_plain(b) else None


for _name in ("lt", "le", "gt", "ge", "eq", "ne"):
    _function = getattr(operator, _name)
    stand_in(
        _function,
        functools.partial(_comparison_type, _function),
        functools.partial(_compare, _function),
    )


def _extreme_type(*kinds: Any) -> Any:
    result = number_type(*kinds) if len(kinds) > 1 else None
    return types.float64 if result == types.float32 and len(set(kinds)) > 1 else result


def _extreme(relation: str, call: Call) -> Any:
    """As in Python, the first number stays unless another beats it, so only a first NaN is kept."""
    builder, whole = call.builder, is_whole(call.result)
    beats = builder.icmp_signed if whole else builder.fcmp_ordered
    best, *others = call.integers() if whole else call.arguments_as(call.result)
    for other in others:
        best = builder.select(beats(relation, other, best), other, best)
    return _narrowed(call, best) if whole else best


stand_in(min, _extreme_type, functools.partial(_extreme, "<"))
stand_in(max, _extreme_type, functools.partial(_extreme, ">"))


def _made_type(*kinds: Any) -> Any:
    if len(kinds) not in (1, 3) or not are_numbers(*kinds):
        return None
    return NARROW_VEC3 if any(map(is_narrow, kinds)) else VEC3


stand_in(Vec3, _made_type, lambda call: call.unchanged(Vec3))
