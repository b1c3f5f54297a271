"""Stand-ins for steps on complex numbers, as in a conductor's Fresnel term."""

import cmath
import functools
import math
import operator
from typing import Any

from numba.core import types

from raytracer.jit.backend.faithful.stand_ins import F64, Call, numba_type, stand_in

_OPERATORS = (operator.add, operator.sub, operator.mul, operator.truediv, operator.pow)
_FUNCTIONS = (complex, cmath.sqrt, cmath.exp, cmath.sin, cmath.cos, cmath.phase)
_PLAIN = {types.boolean, types.int64, types.float64, types.complex128}


def complex_type(function: Any, *kinds: Any) -> Any:
    is_known = function in (*_OPERATORS, *_FUNCTIONS, operator.neg, abs)
    return numba_type(function, *kinds) if is_known and set(kinds) <= _PLAIN else None


def on_complex(function: Any, call: Call) -> Any:
    """Fail if the result is not finite, which covers each case in which Python raises."""
    result = call.unchanged(function)
    both = call.cast(result, call.result, types.complex128)
    for part in (call.builder.extract_value(both, i) for i in range(2)):
        call.fail_if(call.builder.fcmp_unordered(">=", call.size(part), F64(math.inf)))
    return result


for _each in _FUNCTIONS:
    stand_in(_each, functools.partial(complex_type, _each), functools.partial(on_complex, _each))
