"""The few steps of Numba's compiler that the engine's own code needs.

That code has no closures, generators, arrays or counted references. So it needs none of the passes
for those, and the lifetimes of its variables are worked out once, and not after most passes.
"""

import contextlib
from collections.abc import Callable
from typing import Any, NamedTuple

from numba.core import (
    bytecode,
    callconv,
    errors,
    funcdesc,
    interpreter,
    ir_utils,
    lowering,
    postproc,
    ssa,
    targetconfig,
    transforms,
    typed_passes,
    typeinfer,
    typing,
)
from numba.core.registry import cpu_target

from raytracer.jit.backend.contexts import SMALL

_NEED_FULL_TABLES: set[Any] = set()  # or an error would be met twice at each level of calls


class Lowered(NamedTuple):
    """The part of Numba's `CompileResult` that a caller needs."""

    signature: Any
    fndesc: Any
    library: Any


class _UncaughtWarnings:
    """Stands for Numba's `WarningsFixer`, which resets Python's filters at every statement."""

    def catch_warnings(self, **place: Any) -> contextlib.nullcontext[None]:
        return contextlib.nullcontext()


def lower_lean(
    function: Callable[..., Any], given: tuple[Any, ...], flags: Any, library: Any
) -> Lowered:
    """Add the LLVM IR of `function` to `library`, for arguments of the `given` types."""
    with targetconfig.ConfigStack().enter(flags):
        if function not in _NEED_FULL_TABLES:
            with contextlib.suppress(errors.NumbaError, NotImplementedError):
                return _lower(SMALL, function, given, flags, library)
            _NEED_FULL_TABLES.add(function)
        return _lower(cpu_target.target_context, function, given, flags, library)


def _lower(
    context: Any, function: Callable[..., Any], given: tuple[Any, ...], flags: Any, library: Any
) -> Lowered:
    context.refresh()
    code, inferred = _typed(context, function, given)
    code = typed_passes.PreLowerStripPhis()._strip_phi_nodes(code)
    code._definitions = ir_utils.build_definitions(code.blocks)
    postproc.PostProcessor(code).run(emit_dels=True)  # LLVM makes shorter code with them
    description = funcdesc.PythonFunctionDescriptor.from_specialized_function(
        code, *inferred, mangler=context.mangler, inline=True, noalias=False, abi_tags=()
    )
    context = context.subtarget(error_model=callconv.create_error_model(flags.error_model, context))
    with context.push_code_library(library):
        lowering.Lower(context, library, description, code, metadata={}).lower()
    return Lowered(typing.signature(description.restype, *given), description, library)


def _typed(context: Any, function: Callable[..., Any], given: tuple[Any, ...]) -> tuple[Any, Any]:
    """Return Numba's IR of a function, and the types of its variables, result and calls."""
    identity = bytecode.FunctionIdentity.from_function(function)
    code = interpreter.Interpreter(identity).interpret(bytecode.ByteCode(identity))
    code.blocks = transforms.canonicalize_cfg(code.blocks)
    code = ssa.reconstruct_ssa(code)
    code._definitions = ir_utils.build_definitions(code.blocks)
    inference = typeinfer.TypeInferer(context.typing_context, code, _UncaughtWarnings())
    with context.typing_context.callstack.register(context.target, inference, identity, given):
        for index, (name, kind) in enumerate(zip(code.arg_names, given, strict=True)):
            inference.seed_argument(name, index, kind)
        inference.build_constraint()
        inference.propagate()
        return code, inference.unify()
