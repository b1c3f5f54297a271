"""One way to add an operation to compiled code: say its result's type and emit its instructions."""

from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import lower_builtin
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import models

from raytracer.jit.machine import target

I1, I8, I32, I64 = map(ir.IntType, (1, 8, 32, 64))
ADDRESS = I8.as_pointer()


class Plain(types.Type):
    """A type whose values are of one LLVM type. `subject` tells apart those of one name."""

    def __init__(self, name: str, llvm: Any, subject: Any = None) -> None:
        self.llvm, self.subject = llvm, subject
        super().__init__(name)

    @property
    def key(self) -> Any:
        return self.name, self.subject

    class Model(models.PrimitiveModel):
        def __init__(self, manager: Any, kind: Any) -> None:
            super().__init__(manager, kind, kind.llvm)


def operation(
    function: Any, *pattern: Any, returns: Callable[..., Any], alike: Sequence[Any] = ()
) -> Callable[[Any], Any]:
    """Define `function` for arguments whose Numba types are instances of `pattern`.

    returns: maps the argument types to the result's type, or to None where it does not apply.
    alike: more patterns. With none at all, any arguments match.
    """
    patterns = [pattern, *alike]

    class Template(AbstractTemplate):
        key = function

        def generic(self, given: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
            given = tuple(map(types.unliteral, given))
            matches = (len(given) == len(p) and all(map(isinstance, given, p)) for p in patterns)
            result = returns(*given) if not keywords and (not pattern or any(matches)) else None
            return None if result is None else signature(result, *given)

    def define(emit: Any) -> Any:
        for each in patterns:
            lower_builtin(function, *(each or [types.VarArg(types.Any)]))(emit)
        return emit

    infer_global(function, types.Function(Template))
    return define


def check_index(context: Any, builder: Any, index: Any, length: Any) -> None:
    if target().bounds_checks:
        with builder.if_then(builder.icmp_unsigned(">=", index, length), likely=False):
            context.call_conv.return_exc(builder)


def name_of(kind: Any) -> str:
    """Return the suffix that names a float, or a vector of floats, in an LLVM intrinsic."""
    if isinstance(kind, ir.VectorType):
        return f"v{kind.count}{name_of(kind.element)}"
    return str(kind.intrinsic_name)


def call_llvm(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    """Call one of LLVM's own intrinsics."""
    prototype = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, prototype, name), arguments)


def convert(builder: Any, value: Any, wanted: Any, *, signed: bool = True) -> Any:
    """Widen or narrow a number or make it a float, or do so in each lane of a vector."""
    have, want = (getattr(kind, "element", kind) for kind in (value.type, wanted))
    if have == want:
        return value
    if isinstance(have, ir.IntType) and not isinstance(want, ir.IntType):
        return (builder.sitofp if signed else builder.uitofp)(value, wanted)
    if isinstance(have, ir.IntType):
        widen = builder.sext if signed else builder.zext
        return (widen if have.width < want.width else builder.trunc)(value, wanted)
    return (builder.fpext if want == ir.DoubleType() else builder.fptrunc)(value, wanted)


def shuffle(builder: Any, vector: Any, order: list[int]) -> Any:
    """The given lanes of `vector`."""
    lanes = ir.Constant(ir.VectorType(I32, len(order)), order)
    return builder.shuffle_vector(vector, ir.Constant(vector.type, None), lanes)


def splat(builder: Any, value: Any, count: int) -> Any:
    """A vector with `value` in each of its lanes."""
    empty = ir.Constant(ir.VectorType(value.type, count), None)
    return shuffle(builder, builder.insert_element(empty, value, I32(0)), [0] * count)


def loop_metadata(module: Any, *hints: Sequence[Any]) -> Any:
    """Return hints for the branch back to a loop's start. The node's first operand is itself."""
    nodes = [module.add_metadata(hint) for hint in hints]
    advice = ir.MDValue(module, [], str(len(module.metadata)))
    advice.operands = (advice, *nodes)
    return advice
