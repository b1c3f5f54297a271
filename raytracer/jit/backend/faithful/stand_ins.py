"""How a stand-in for one of Python's functions is defined, and the types of Python's numbers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.registry import cpu_target
from numba.np.numpy_support import from_dtype

from raytracer.jit.backend.operations import I64, call_llvm, operation
from raytracer.jit.lanes import only_compiled

F64 = ir.DoubleType()
EXACT = 2.0**53  # a float holds every whole number up to this
STAND_INS: dict[Any, Any] = {}  # for each of Python's functions, what compiled code calls
ORIGINALS: dict[Any, Any] = {}  # the reverse


@dataclass
class Call:
    """One call of a stand-in, whose instructions are being emitted."""

    context: Any
    builder: Any
    kinds: Sequence[Any]
    values: Sequence[Any]
    result: Any  # the type

    def fail_if(self, condition: Any) -> None:
        with cgutils.if_unlikely(self.builder, condition):
            self.context.call_conv.return_exc(self.builder)

    def cast(self, value: Any, have: Any, wanted: Any) -> Any:
        return self.context.cast(self.builder, value, have, wanted)

    def arguments_as(self, wanted: Any) -> list[Any]:
        return [self.cast(*pair, wanted) for pair in zip(self.values, self.kinds, strict=True)]

    def integers(self) -> list[Any]:
        values = self.arguments_as(types.int64)
        for value, kind in zip(values, self.kinds, strict=True):
            if kind == types.uint64:
                self.fail_if(self.builder.icmp_signed("<", value, I64(0)))
        return values

    def floats(self) -> list[Any]:
        """Return the arguments as float64, rounded to float32 first if NumPy would do so."""
        if number_type(*self.kinds) != types.float32:
            return self.arguments_as(types.float64)
        return [self.builder.fpext(value, F64) for value in self.arguments_as(types.float32)]

    def size(self, value: Any) -> Any:
        return call_llvm(self.builder, "llvm.fabs.f64", F64, value)

    def by_numba(self, function: Any, kinds: Sequence[Any], values: Sequence[Any]) -> Any:
        """Emit the call that code outside a user's function would make."""
        typing = self.context.typing_context
        callee = typing.resolve_value_type(function)
        signature = callee.get_call_type(typing, tuple(kinds), {})
        cast = [self.cast(*each) for each in zip(values, kinds, signature.args, strict=True)]
        return self.context.get_function(callee, signature)(self.builder, cast)

    def unchanged(self, function: Any) -> Any:
        return self.by_numba(function, self.kinds, self.values)


def stand_in(function: Any, returns: Callable[..., Any], emit: Callable[[Call], Any]) -> Any:
    """Return a function for compiled code, which `rewriting` puts in the place of `function`.

    function: one of Python's functions, or just a name for a step that Python does not name.
    returns: maps the argument types to the result's type, or to None to refuse them.
    """

    def stub(*arguments: Any) -> Any:
        only_compiled()

    @operation(stub, returns=returns)
    def _lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(Call(context, builder, signature.args, values, signature.return_type))

    stub.__name__ = stub.__qualname__ = getattr(function, "__name__", function)
    if callable(function):
        STAND_INS[function], ORIGINALS[stub] = stub, function
    return stub


def numba_type(function: Any, *kinds: Any) -> Any:
    """Return the type that `Call.unchanged` gives."""
    typing = cpu_target.typing_context
    return typing.resolve_value_type(function).get_call_type(typing, kinds, {}).return_type


def is_whole(kind: Any) -> bool:
    return isinstance(kind, types.Integer | types.Boolean)


def are_numbers(*kinds: Any) -> bool:
    return all(is_whole(kind) or isinstance(kind, types.Float) for kind in kinds)


def is_narrow(kind: Any) -> bool:
    """Whether `kind` is one of NumPy's integers, such as uint8, that wrap before an int64 does."""
    return isinstance(kind, types.Integer) and types.unliteral(kind) != types.int64


def number_type(*kinds: Any) -> Any:
    """Return the type of a sum of such numbers. Python's own take the type of NumPy's (NEP 50)."""
    if not are_numbers(*kinds):
        return None
    if not all(map(is_whole, kinds)):
        return types.float32 if types.float32 in kinds else types.float64
    narrow = [kind.name for kind in kinds if is_narrow(kind)]
    result = from_dtype(np.result_type(*narrow)) if narrow else types.int64
    return result if is_whole(result) else None
