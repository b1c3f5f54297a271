"""Stand-ins that fail a lane where Python's types, or a `try`, would change what a step means."""

import functools
import itertools
import operator
from typing import Any

import numpy as np
from numba.core import cgutils, types
from numba.np.numpy_support import as_dtype

from raytracer.core.vector import Vec3
from raytracer.jit.backend.faithful import operators  # noqa: F401 (it defines stand-ins)
from raytracer.jit.backend.faithful.stand_ins import (
    F64,
    STAND_INS,
    Call,
    are_numbers,
    numba_type,
    stand_in,
)
from raytracer.jit.backend.operations import I1, call_llvm
from raytracer.jit.backend.simd import NUMBER_OR_VEC3, VEC3, Triple, number_flag, parts_of

_ADD = STAND_INS[operator.add]
_UNDECIDED = 0.5  # in place of the 0 or 1 that says whether a value is a number
_USUAL_CLASSES = {
    **{types.boolean: bool, types.int64: int, types.float64: float},
    **{types.none: type(None), types.unicode_type: str},
}
_FAMILIES = {Triple: Vec3, types.Array: np.ndarray, types.BaseAnonymousTuple: tuple}
TESTED_CLASSES: dict[Any, tuple[type, ...]] = {}  # for each stand-in for `isinstance`


def _has_parts(kind: Any) -> bool:
    return are_numbers(kind) or isinstance(kind, Triple)


def _parts(call: Call) -> list[list[Any]]:
    """Return three floats for each argument that is a Vec3 or a number."""
    pairs = zip(call.values, call.kinds, strict=True)
    return [parts_of(call.builder, call.cast(*each, VEC3)) for each in pairs if _has_parts(each[1])]


def _is_whole(call: Call, x: Any) -> Any:
    return call.builder.fcmp_ordered("==", x, call_llvm(call.builder, "llvm.floor.f64", F64, x))


def _fail_unless(call: Call) -> None:
    call.fail_if(call.builder.not_(call.values[0]))


def _fail_at_zero(call: Call) -> None:
    for part in itertools.chain(*_parts(call)):
        call.fail_if(call.builder.fcmp_ordered("==", part, F64(0)))


def _fail_if_wrapped(call: Call) -> None:
    """The arguments are the least and the greatest value, a step's result, and its operands."""
    if call.kinds[2] == types.boolean or not _has_parts(call.kinds[2]):
        return
    builder = call.builder
    for least, most, *numbers in zip(*_parts(call), strict=True):
        outside = [builder.fcmp_ordered("<", x, least) for x in numbers]
        outside += [builder.fcmp_ordered(">", x, most) for x in numbers]
        whole = [_is_whole(call, x) for x in numbers]
        call.fail_if(functools.reduce(builder.and_, whole, functools.reduce(builder.or_, outside)))


def _unless_optional(*kinds: Any) -> Any:
    """Numba then tries again, with the types of the values that are not None."""
    return None if any(isinstance(kind, types.Optional) for kind in kinds) else types.none


require = stand_in("require", lambda condition: types.none, _fail_unless)
require_nonzero = stand_in("truediv", _unless_optional, _fail_at_zero)
require_in_range = stand_in("require_in_range", _unless_optional, _fail_if_wrapped)


def _number_if_grey(call: Call) -> Any:
    if call.result == call.kinds[0]:
        return call.values[0]
    builder, (x, y, z) = call.builder, _parts(call)[0]
    grey = builder.and_(builder.fcmp_unordered("==", x, y), builder.fcmp_unordered("==", y, z))
    return cgutils.pack_array(builder, [x, y, z, builder.select(grey, F64(_UNDECIDED), F64(0))])


# A field that is given a number stores it as a grey. So a grey may have no `.x` in Python.
number_if_grey = stand_in("field", lambda k: NUMBER_OR_VEC3 if k == VEC3 else k, _number_if_grey)


def _sum_type(*kinds: Any) -> Any:
    return types.boolean if set(kinds) == {types.boolean} else numba_type(_ADD, *kinds)


def _sum(call: Call) -> Any:
    if call.result != types.boolean:
        return call.unchanged(_ADD)
    call.fail_if(call.builder.and_(*call.values))
    return call.builder.or_(*call.values)


numpy_sum = stand_in("add", _sum_type, _sum)  # NumPy's True + True is True


def usual_class(kind: Any) -> Any:
    """Return the class that a value of this type most often has in Python, or else None."""
    kind = types.unliteral(kind)
    if are_numbers(kind) or kind in _USUAL_CLASSES:
        return _USUAL_CLASSES.get(kind) or as_dtype(kind).type
    found = (each for family, each in _FAMILIES.items() if isinstance(kind, family))
    return getattr(kind, "instance_class", None) or next(found, None)


@functools.cache
def instance_test(classes: tuple[type, ...], may_be_int: bool, may_be_numpy: bool) -> Any:
    """Return a stand-in for `isinstance(value, classes)`."""

    def differs(usual: type, *others: type) -> bool:
        return any(issubclass(each, classes) != issubclass(usual, classes) for each in others)

    def check_number(call: Call, usual: type, is_number: Any) -> None:
        builder, x = call.builder, _parts(call)[0][0]
        ints = [int] * may_be_int + [np.int64] * may_be_numpy
        if may_be_numpy and differs(usual, np.dtype(usual).type):
            call.fail_if(is_number)
        if usual is not bool and differs(usual, *ints):
            call.fail_if(builder.and_(is_number, _is_whole(call, x)))
        if may_be_int and differs(usual, bool):
            is_bit = builder.fcmp_ordered("==", builder.fmul(x, x), x)
            call.fail_if(builder.and_(is_number, is_bit))

    def emit(call: Call) -> Any:
        builder, (kind,), (value,) = call.builder, call.kinds, call.values
        answer = I1(issubclass(usual_class(kind), classes))
        if are_numbers(kind):
            check_number(call, usual_class(kind), I1(1))
        if kind != NUMBER_OR_VEC3:
            return answer
        flag = number_flag(builder, kind, value)
        call.fail_if(builder.not_(_is_whole(call, flag)))
        is_number = builder.fcmp_ordered("==", flag, F64(1))
        check_number(call, float, is_number)
        return builder.select(is_number, I1(issubclass(float, classes)), answer)

    test = stand_in("isinstance", lambda kind: types.boolean if usual_class(kind) else None, emit)
    TESTED_CLASSES[test] = classes
    return test
