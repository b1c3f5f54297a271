"""Finds the variables whose Python type may not be the one that Numba infers.

To Numba, NumPy's True is Python's, and a variable that holds an int or a float is a float.
"""

import functools
import inspect
import math
import operator
import weakref
from collections.abc import Callable
from dataclasses import dataclass, field
from types import CodeType
from typing import Any

import numpy as np
from numba.core import ir, ir_utils

from raytracer.core.vector import Vec3, cross, dot
from raytracer.jit.backend.faithful.operators import ARITHMETIC
from raytracer.jit.references import plain_function, used_by, with_helpers

CONSTANTS = (ir.Const, ir.Global, ir.FreeVar)
_GIVE_FLOATS = (float, operator.truediv, math.sqrt, math.pow, math.exp, math.sin, math.cos)
_KEEP_FLOATS = (min, max, abs, Vec3, dot, cross)
# Whether a statement's value has some origin, given which of the variables that it reads have.
Origin = Callable[[Any, Any, list[bool]], bool]


@dataclass
class Facts:
    """What holds for one model and its helpers. Some of it is learnt by compiling them."""

    helpers: set[CodeType] = field(default_factory=set)
    catches: bool = False  # there is a `try`, which may be waiting for a division by zero
    tests_types: bool = False  # there is an `isinstance`
    by_numba: set[CodeType] = field(default_factory=set)  # the helpers under `@numba.njit`
    float_powers: bool = False  # `2 ** i` is compiled as a float, since i may be negative
    has_float_power: bool = False
    number_fields: set[str] = field(default_factory=set)  # the Vec3s of m that are given a number
    narrow_types: set[Any] = field(default_factory=set)  # those that share a variable with others
    given: set[tuple[Origin, CodeType]] = field(default_factory=set)  # what helpers are called with
    traced: set[tuple[Origin, CodeType]] = field(default_factory=set)
    is_stale: bool = False  # something was learnt too late for code that is already compiled

    def learn(self, known: set[Any], more: set[Any]) -> None:
        self.is_stale |= not more <= known
        known |= more


FACTS: weakref.WeakKeyDictionary[Any, Facts] = weakref.WeakKeyDictionary()  # by function


def facts_of(code: Any) -> Facts:
    return FACTS.get(code.func_id.func) or Facts()


def variables_read(statement: Any) -> list[Any]:
    if not isinstance(statement, ir.Assign):
        return list(statement.list_vars())
    value = statement.value
    return [value] if isinstance(value, ir.Var) else getattr(value, "list_vars", list)()


def definition(code: Any, value: Any) -> Any:
    return ir_utils.guard(ir_utils.get_definition, code, value)


def constant(code: Any, value: Any) -> Any:
    """Return what a constant, a global or a module's attribute is now, or else None."""
    value = definition(code, value)
    if isinstance(value, ir.Expr) and value.op == "getattr":
        module = constant(code, value.value)
        return getattr(module, value.attr, None) if inspect.ismodule(module) else None
    return value.value if isinstance(value, CONSTANTS) else None


def applied(code: Any, value: Any) -> Any:
    """Return the operator or the known function that an expression applies, or else None."""
    match value.op if isinstance(value, ir.Expr) else None:
        case "binop" | "unary":
            return value.fn
        case "inplace_binop":
            return value.immutable_fn
        case "call":
            return function if callable(function := constant(code, value.func)) else None
    return None


def _holds(value: Any, test: Callable[[Any], bool]) -> bool:
    """Whether a constant, a part of it, or anything that a function reads passes the test."""
    if isinstance(value, tuple | Vec3):
        return any(_holds(each, test) for each in value)
    function = plain_function(getattr(value, "function", value))  # a model has a function
    if not inspect.isfunction(function) or str(function.__module__).startswith(
        ("raytracer.", "numpy")
    ):
        return test(value)
    read = (v for f in with_helpers(function) for v in (*used_by(f), f.__defaults__))
    return any(_holds(each, test) for each in read if not inspect.isfunction(plain_function(each)))


def _is_numpy(value: Any) -> bool:
    home = str(getattr(value, "__module__", ""))
    return isinstance(value, np.ndarray | np.generic | np.ufunc) or home.startswith("numpy")


def _gives_plain_number(function: Any) -> bool:
    in_math = getattr(function, "__self__", None) is math and function is not math.prod
    return in_math or function in (int, float, bool, len, range)


def from_numpy(code: Any, value: Any, read: list[bool]) -> bool:
    """Whether a value may be one of NumPy's."""
    if (known := constant(code, value)) is not None:
        return _holds(known, _is_numpy)
    return any(read) and not _gives_plain_number(applied(code, value))


@functools.cache
def from_table_of(name: str) -> Origin:
    """Return the test of whether a value may be a small integer of NumPy's, such as a uint8."""

    def is_of_type(value: Any) -> bool:
        is_table = isinstance(value, np.ndarray | np.generic)
        return value.dtype.name == name if is_table else value is getattr(np, name)

    def origin(code: Any, value: Any, read: list[bool]) -> bool:
        if (known := constant(code, value)) is not None:
            return _holds(known, is_of_type)
        function = applied(code, value)
        operands = value.list_vars() if function in ARITHMETIC else ()
        if any(type(constant(code, each)) is float for each in operands):
            return False
        return any(read) and function is not operator.truediv and not _gives_plain_number(function)

    return origin


def from_int(code: Any, value: Any, read: list[bool]) -> bool:
    """Whether a value may be, or may hold, a number that is not a float."""
    if (known := constant(code, value)) is not None:
        return not callable(known) and _holds(known, lambda part: type(part) is not float)
    function, operation = applied(code, value), getattr(value, "op", None)
    if function in _GIVE_FLOATS:
        return False
    if function in ARITHMETIC and operation != "call":
        return all(read)
    return any(read) or (function not in _KEEP_FLOATS and (bool(function) or operation == "call"))


def holders(code: Any, origin: Origin) -> set[str]:
    """Return the variables that may hold a value of that origin, and note the helpers given one."""
    facts, function = facts_of(code), code.func_id.func
    statements = [each for block in code.blocks.values() for each in block.body]
    defaults = ir.Const(function.__defaults__ or (), code.loc)
    is_given = (origin, function.__code__) in facts.given or origin(code, defaults, [])
    facts.traced.add((origin, function.__code__))
    found: set[str] = set()
    while True:
        count = len(found)
        for statement in (each for each in statements if isinstance(each, ir.Assign | ir.SetAttr)):
            value, read = statement.value, [v.name in found for v in variables_read(statement)]
            if is_given if isinstance(value, ir.Arg) else origin(code, value, read):
                found.add(statement.target.name)
        if len(found) == count:
            break
    for call in (each for block in code.blocks.values() for each in block.find_exprs("call")):
        if any(each.name in found for each in call.list_vars() if each is not call.func):
            given = {(origin, helper) for helper in helpers_called(code, call)} - facts.given
            facts.is_stale |= bool(given & facts.traced)
            facts.given |= given
    return found


def helpers_called(code: Any, call: Any) -> set[CodeType]:
    """Return the user's functions that a call may be to."""
    function, helpers = plain_function(applied(code, call)), facts_of(code).helpers
    function = getattr(function, "function", function)
    return helpers if function is None else helpers & {getattr(function, "__code__", None)}
