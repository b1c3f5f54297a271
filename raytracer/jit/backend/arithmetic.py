"""Operators and functions that act on each lane, and on each part of a Vec3."""

import functools
import math
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types

from raytracer.jit import lanes
from raytracer.jit.backend.operations import I32, I64, call_llvm, name_of, operation, shuffle
from raytracer.jit.backend.simd import (
    NUMBER_OR_VEC3,
    VEC3,
    Numeric,
    Simd,
    Triple,
    common,
    number_flag,
    parts_of,
)

Emit = Callable[..., Any]  # (builder, *values), all of one LLVM type


def _lanewise(
    function: Any, emit: Emit, on: Any = Numeric, gives: Any = None, arity: int = 2
) -> None:
    """Define `function` where an argument is of the family `on`. The others are cast to its type.

    gives: the type of each lane of the result, if not that of the arguments.
    """

    def returns(*given: Any) -> Any:
        kind = common(*given)
        if not isinstance(kind, on) or (isinstance(kind, Triple) and gives):
            return None
        if {each for each in given if isinstance(each, Triple)} == {NUMBER_OR_VEC3}:
            return NUMBER_OR_VEC3
        return Simd(gives, kind.width) if gives and isinstance(kind, Simd) else gives or kind

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind, pairs = common(*signature.args), zip(arguments, signature.args, strict=True)
        values = [context.cast(builder, *pair, kind) for pair in pairs]
        if not isinstance(kind, Triple):
            return emit(builder, *values)
        parts = zip(*(parts_of(builder, value) for value in values), strict=True)
        results = [emit(builder, *each) for each in parts]
        if signature.return_type == NUMBER_OR_VEC3:  # it is a number only if every operand is
            pairs = zip(signature.args, arguments, strict=True)
            flags = [number_flag(builder, *pair) for pair in pairs]
            results.append(functools.reduce(builder.fmul, flags))
        return cgutils.pack_array(builder, results)

    patterns = [(on,)] if arity == 1 else [(on, on), (on, types.Type), (types.Type, on)]
    operation(function, *patterns[0], alike=patterns[1:], returns=returns)(lower)


def _element(value: Any) -> Any:
    return getattr(value.type, "element", value.type)


def _arithmetic(name: str) -> Emit:
    def emit(builder: Any, a: Any, b: Any) -> Any:
        if isinstance(_element(a), ir.IntType):
            return getattr(builder, name)(a, b)
        # Fusing would make the last bit depend on the CPU. A float32 only decides what to skip.
        flags = ["contract"] if _element(a) == ir.FloatType() else []
        return getattr(builder, f"f{name}")(a, b, flags=flags)

    return emit


def _comparison(relation: str) -> Emit:
    def emit(builder: Any, a: Any, b: Any) -> Any:
        if isinstance(_element(a), ir.IntType):
            return builder.icmp_signed(relation, a, b)
        return (builder.fcmp_unordered if relation == "!=" else builder.fcmp_ordered)(
            relation, a, b
        )

    return emit


def _choice(relation: str) -> Emit:
    return lambda builder, a, b: builder.select(_comparison(relation)(builder, a, b), a, b)


def _intrinsic(name: str) -> Emit:
    def emit(builder: Any, *values: Any) -> Any:
        kind = values[0].type
        return call_llvm(builder, f"llvm.{name}.{name_of(kind)}", kind, *values)

    return emit


def _alike(value: Any, element: Any) -> Any:
    return ir.VectorType(element, value.type.count) if hasattr(value.type, "count") else element


def _least(builder: Any, value: Any) -> Any:
    half = value.type.count
    while half := half // 2:
        low, high = (shuffle(builder, value, list(range(i, i + half))) for i in (0, half))
        value = _choice("<")(builder, low, high)
    return builder.fpext(builder.extract_element(value, I32(0)), ir.DoubleType())


for _name in ("add", "sub", "mul", "truediv"):
    for _function in (getattr(operator, _name), getattr(operator, f"i{_name}")):
        _lanewise(_function, _arithmetic(_name.removeprefix("true")))
for _name, _step in {
    "and": "and_",
    "or": "or_",
    "xor": "xor",
    "lshift": "shl",
    "rshift": "ashr",
}.items():
    for _function in (getattr(operator, f"__{_name}__"), getattr(operator, f"i{_name}")):
        _lanewise(_function, getattr(ir.IRBuilder, _step), Simd)
for _name, _sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}.items():
    _lanewise(getattr(operator, _name), _comparison(_sign), Simd, types.boolean)
for _name in ("sqrt", "sin", "cos", "acos"):
    _lanewise(getattr(math, _name), _intrinsic(_name), Simd, arity=1)
for _name in ("atan2", "copysign"):
    _lanewise(getattr(math, _name), _intrinsic(_name), Simd)


@operation(operator.truediv, Triple, Simd, returns=common)
def _by_reciprocal(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Divide a Vec3, with one division for its three components."""
    kind = signature.return_type
    parts = parts_of(builder, context.cast(builder, arguments[0], signature.args[0], kind))
    divisor = context.cast(builder, arguments[1], signature.args[1], kind.part)
    factor = builder.fdiv(divisor.type([1.0] * kind.part.width), divisor)
    return cgutils.pack_array(builder, [builder.fmul(part, factor) for part in parts])


@operation(operator.pow, Simd, types.Integer, returns=lambda kind, exponent: kind)
def _whole_power(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Raise to a constant exponent, which LLVM turns into products."""
    kind, exponent = arguments[0].type, builder.trunc(arguments[1], I32)
    return call_llvm(builder, f"llvm.powi.{name_of(kind)}.i32", kind, arguments[0], exponent)


for _function in (operator.pow, operator.ipow):
    _lanewise(_function, _intrinsic("pow"))

_lanewise(lanes.minimum, _choice("<"))
_lanewise(lanes.maximum, _choice(">"))
_lanewise(min, lambda builder, a, b: _choice("<")(builder, b, a), Simd)
_lanewise(max, lambda builder, a, b: _choice(">")(builder, b, a), Simd)
_lanewise(operator.neg, ir.IRBuilder.fneg, arity=1)
_lanewise(operator.invert, ir.IRBuilder.not_, Simd, arity=1)
_lanewise(abs, _intrinsic("fabs"), arity=1)
_lanewise(lanes.floor, _intrinsic("floor"), types.Type, arity=1)
_lanewise(float, lambda builder, x: x, Simd, arity=1)
_lanewise(int, lambda builder, x: builder.fptosi(x, _alike(x, I32)), Simd, types.int32, 1)
_lanewise(lanes.to_int64, lambda b, x: b.sext(x, _alike(x, I64)), Simd, types.int64, 1)
_lanewise(lanes.bits_of, lambda b, x: b.bitcast(x, _alike(x, I64)), types.Type, types.int64, 1)
_lanewise(
    lanes.float_of, lambda b, x: b.bitcast(x, _alike(x, ir.DoubleType())), Simd, types.float64, 1
)


@operation(
    lanes.lane_minimum,
    Numeric,
    returns=lambda kind: VEC3 if isinstance(kind, Triple) else types.float64,
)
def _least_of(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    if isinstance(signature.args[0], Simd):
        return _least(builder, arguments[0])
    return cgutils.pack_array(
        builder, [_least(builder, x) for x in parts_of(builder, arguments[0])]
    )


@operation(
    lanes.to_float32, Triple, returns=lambda kind: Triple(Simd(types.float32, kind.part.width))
)
def _single(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return context.cast(builder, arguments[0], signature.args[0], signature.return_type)
