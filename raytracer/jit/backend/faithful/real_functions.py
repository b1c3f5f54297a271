"""Stand-ins for the functions of `math` that C has too, and for conversions between numbers."""

import functools
import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types

from raytracer.jit.backend.faithful.stand_ins import (
    EXACT,
    F64,
    STAND_INS,
    Call,
    are_numbers,
    is_whole,
    stand_in,
)
from raytracer.jit.backend.operations import I32, I64, call_llvm

Check = Callable[[Call, Any, Sequence[Any]], None]


def check_domain(call: Call, result: Any, arguments: Sequence[Any]) -> None:
    """Fail where Python raises ValueError: the result is NaN, and no argument is."""
    builder = call.builder
    numbers = builder.fcmp_ordered("ord", arguments[0], arguments[-1])
    call.fail_if(builder.and_(builder.fcmp_unordered("uno", result, result), numbers))


def check_range(call: Call, result: Any, arguments: Sequence[Any]) -> None:
    """Fail at a pole or an overflow: the result is infinite, and every argument is finite."""
    builder, infinity = call.builder, F64(math.inf)
    finite = [builder.fcmp_ordered("<", call.size(each), infinity) for each in arguments]
    infinite = builder.fcmp_ordered("==", call.size(result), infinity)
    call.fail_if(functools.reduce(builder.and_, finite, infinite))


def _in_c(call: Call, name: str, values: Sequence[Any]) -> Any:
    prototype = ir.FunctionType(F64, [value.type for value in values])
    function = cgutils.insert_pure_function(call.builder.module, prototype, name)
    return call.builder.call(function, values)


def _real(name: str, *checks: Check, arity: int = 1, c_name: str = "") -> Any:
    """Define `math.<name>` as Numba does, or else as the C function `c_name`."""
    function = getattr(math, name, name)

    def returns(*kinds: Any) -> Any:
        result = types.boolean if name.startswith("is") else types.float64
        return result if len(kinds) == arity and are_numbers(*kinds) else None

    def emit(call: Call) -> Any:
        values = call.arguments_as(types.float64)
        if c_name:
            result = _in_c(call, c_name, values)
        else:
            result = call.by_numba(function, [types.float64] * arity, values)
        for check in checks:
            check(call, result, values)
        return result

    return stand_in(function, returns, emit)


for _name in ("asinh", "atan", "degrees", "erf", "erfc", "fabs", "radians", "tanh"):
    _real(_name)
for _name in ("isfinite", "isinf", "isnan"):
    _real(_name)
for _name in ("atan2", "copysign", "nextafter"):
    _real(_name, arity=2)
for _name in ("acos", "acosh", "asin", "cos", "sin", "sqrt", "tan"):
    _real(_name, check_domain)
for _name in ("cosh", "exp", "exp2", "expm1", "lgamma", "sinh"):
    _real(_name, check_range)
for _name in ("atanh", "log10", "log1p", "log2"):
    _real(_name, check_domain, check_range)
for _name in ("fmod", "remainder"):
    _real(_name, check_domain, arity=2, c_name=_name)
_real("cbrt", c_name="cbrt")
_real("gamma", check_domain, check_range, c_name="tgamma")
_real("fma", check_domain, check_range, arity=3, c_name="fma")
natural_log = _real("log", check_domain, check_range)
hypotenuse = _real("hypot", check_range, arity=2)
binary_exponent = _real("logb", c_name="logb")


def _ldexp(call: Call) -> Any:
    builder, (x, _), (_, power) = call.builder, call.floats(), call.arguments_as(types.int64)
    short = builder.trunc(power, I32)
    call.fail_if(builder.icmp_signed("!=", builder.sext(short, I64), power))
    result = _in_c(call, "ldexp", [x, short])
    check_range(call, result, [x])
    return result


stand_in(math.ldexp, lambda x, i: types.float64 if are_numbers(x) and is_whole(i) else None, _ldexp)


def _to_integer(function: Any, rounding: str = "") -> Any:
    def emit(call: Call) -> Any:
        if is_whole(call.kinds[0]):
            return call.integers()[0]
        builder, (x,) = call.builder, call.floats()
        # A larger float may be an int in Python, with digits that the float has lost.
        call.fail_if(builder.fcmp_unordered(">=", call.size(x), F64(EXACT)))
        rounded = call_llvm(builder, f"llvm.{rounding}.f64", F64, x) if rounding else x
        return builder.fptosi(rounded, I64)

    return stand_in(function, lambda kind: types.int64 if are_numbers(kind) else None, emit)


_to_integer(int)
_to_integer(math.trunc)
_to_integer(math.floor, "floor")
_to_integer(math.ceil, "ceil")
nearest_integer = _to_integer(round, "rint")  # a tie goes to the even number
stand_in(operator.index, lambda i: types.int64 if is_whole(i) else None, lambda c: c.integers()[0])
STAND_INS[np.float64] = stand_in(
    float, lambda x: types.float64 if are_numbers(x) else None, lambda call: call.floats()[0]
)


def _to_numpy_type(call: Call) -> Any:
    builder, kind, (x,) = call.builder, call.result, call.arguments_as(types.float64)
    if is_whole(kind):
        call.fail_if(builder.fcmp_unordered("<", x, F64(max(kind.minval, 1 - EXACT))))
        call.fail_if(builder.fcmp_unordered(">", x, F64(min(kind.maxval, EXACT - 1))))
    return call.cast(x, types.float64, kind)


for _name in ("float32", "int16", "int32", "int64", "uint8", "uint16", "uint32"):
    stand_in(
        getattr(np, _name),
        lambda x, name=_name: getattr(types, name) if are_numbers(x) else None,
        _to_numpy_type,
    )
