"""One way to add an operation to compiled code: say its result's type and emit its instructions."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import lower_builtin
from numba.core.typing.templates import AbstractTemplate, infer_global, signature

I8, I32, I64 = ir.IntType(8), ir.IntType(32), ir.IntType(64)
ADDRESS = I8.as_pointer()


def operation(function: Any, *pattern: Any, returns: Callable[..., Any]) -> Callable[[Any], Any]:
    """Define `function` for arguments whose Numba types are instances of `pattern`.

    `returns` maps the argument types to the result's type, or to None where it does not apply.
    With no pattern, any arguments match.
    """

    class Template(AbstractTemplate):
        key = function

        def generic(self, given: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
            given = tuple(map(types.unliteral, given))
            matches = len(given) == len(pattern) and all(map(isinstance, given, pattern))
            result = returns(*given) if not keywords and (matches or not pattern) else None
            return None if result is None else signature(result, *given)

    infer_global(function, types.Function(Template))
    return lower_builtin(function, *(pattern or [types.VarArg(types.Any)]))  # type: ignore[no-any-return]


def call_llvm(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    """Call one of LLVM's own intrinsics."""
    prototype = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, prototype, name), arguments)


def convert(builder: Any, value: Any, wanted: Any, *, signed: bool = True) -> Any:
    """Widen or narrow an int or a float, or each lane of a vector of them."""
    have, want = (getattr(kind, "element", kind) for kind in (value.type, wanted))
    if have == want:
        return value
    if isinstance(have, ir.IntType):
        widen = builder.sext if signed else builder.zext
        return (widen if have.width < want.width else builder.trunc)(value, wanted)
    return (builder.fpext if want == ir.DoubleType() else builder.fptrunc)(value, wanted)


def shuffle(builder: Any, vector: Any, order: list[int]) -> Any:
    """The given lanes of `vector`. A lane past its end is zero."""
    lanes = ir.Constant(ir.VectorType(I32, len(order)), order)
    return builder.shuffle_vector(vector, ir.Constant(vector.type, None), lanes)


def splat(builder: Any, value: Any, count: int) -> Any:
    """A vector with `value` in each of its lanes."""
    empty = ir.Constant(ir.VectorType(value.type, count), None)
    return shuffle(builder, builder.insert_element(empty, value, I32(0)), [0] * count)
