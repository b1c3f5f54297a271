"""Turns one Python function into LLVM IR, for given types of its arguments.

Numba infers the types and emits the IR. Left to itself it would also optimise and assemble each
helper alone, and again inside each caller. Here the IR is only collected.
"""

import functools
import inspect
import linecache
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba.core import codegen, compiler, errors, types
from numba.core.imputils import lower_builtin
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, fold_arguments, infer_global, signature
from numba.core.typing.typeof import typeof

from raytracer.core.compiled import COMPILED
from raytracer.errors import Place, SceneError
from raytracer.jit.backend.faithful import library
from raytracer.jit.backend.faithful.lowering import REFUSED
from raytracer.jit.backend.lean import lower_lean
from raytracer.jit.backend.pipelines import FaithfulCompiler
from raytracer.jit.backend.simd import IN_USER_CODE
from raytracer.util.output_files import display_path

# Numba reads the condition of an `if` through bool(), which no packet or vector of lanes supports.
_BRANCH_ON_LANES = re.compile(r">>> (?:bool|not_)\((?:\w+x\d|Packet)")
_USE_WHERE = (
    "this condition has a value for each ray of a packet, so `if`, `while`, `and`, `or`, `not` "
    "and `a < b < c` cannot test it; use `where(condition, a, b)`, combine conditions with "
    "`&`, `|` and `~`, and skip work with `if any_lane(condition)`"
)


class Collector(codegen.JITCodeLibrary):
    """Takes the place of Numba's code library, and only remembers what it is given."""

    def __init__(self, name: str) -> None:
        super().__init__(cpu_target.target_context.codegen(), name)
        self.sources: list[str] = []
        self.callees: list[Any] = []
        self.is_user_code = IN_USER_CODE.get()

    def add_ir_module(self, module: Any) -> None:
        self.sources.append(str(module))

    def add_linking_library(self, library: Any) -> None:
        self.callees.append(library)


_LOWERED: dict[tuple[Any, tuple[Any, ...]], Any] = {}
_UNFINISHED: set[Any] = set()


def lower(function: Callable[..., Any], given: tuple[Any, ...]) -> Any:
    """Compile `function` to LLVM IR for arguments of the `given` Numba types."""
    if (function, given) not in _LOWERED:
        _LOWERED[function, given] = _lower_anew(function, given)
    return _LOWERED[function, given]


def forget_user_code() -> None:
    """Drop the code of users' functions, which holds the globals and helpers of an earlier time."""
    for key in [key for key in _LOWERED if _is_user_code(key[0])]:
        del _LOWERED[key]


def _is_user_code(function: Callable[..., Any]) -> bool:
    return not str(function.__module__).startswith("raytracer.")


def _lower_anew(function: Callable[..., Any], given: tuple[Any, ...]) -> Any:
    if function in _UNFINISHED and _is_user_code(function):
        raise errors.TypingError(f"{REFUSED}'{function.__name__}' calls itself; use a loop")
    _UNFINISHED.add(function)
    outer = IN_USER_CODE.set(_is_user_code(function) or function.__module__ == library.__name__)
    try:
        return _compile(function, given)
    except errors.TypingError as error:
        if not _BRANCH_ON_LANES.search(str(error)):
            raise
        raise SceneError(_USE_WHERE, source_line(error.loc.filename, error.loc.line)) from None
    finally:
        IN_USER_CODE.reset(outer)
        _UNFINISHED.discard(function)


def source_line(file: str, line: int) -> Place:
    """Return the place of a line of Python, with its text."""
    linecache.checkcache(file)
    return Place(display_path(Path(file)), line, text=linecache.getline(file, line))


def _compile(function: Callable[..., Any], given: tuple[Any, ...]) -> Any:
    for helper in COMPILED:
        make_callable(helper)
    flags, is_user_code = compiler.Flags(), IN_USER_CODE.get()
    flags.error_model = "numpy"  # a division by zero gives infinity, without a test and a branch
    flags.nrt = False
    flags.boundscheck = is_user_code
    flags.forceinline = True
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    if not is_user_code:
        return lower_lean(function, given, flags, Collector(function.__name__))
    return compiler.compile_extra(
        cpu_target.typing_context,
        cpu_target.target_context,
        function,
        given,
        return_type=None,
        flags=flags,
        locals={},
        library=Collector(function.__name__),
        pipeline_class=FaithfulCompiler,
    )


def call(context: Any, builder: Any, callee: Any, arguments: Any) -> tuple[Any, Any]:
    """Emit a call to a function from `lower`, and return its status and its result."""
    context.add_linking_libs([callee.library])
    status, result = context.call_internal_no_propagate(
        builder, callee.fndesc, callee.signature, arguments
    )
    return status, result


@functools.cache
def make_callable(helper: Callable[..., Any]) -> None:
    class Template(AbstractTemplate):
        key = helper

        def generic(self, positional: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
            python = inspect.signature(helper)  # its defaults may have changed
            given = fold_arguments(
                python,
                positional,
                keywords,
                lambda index, parameter, kind: types.unliteral(kind),
                lambda index, parameter, default: typeof(default),
                lambda index, parameter, kinds: types.StarArgTuple(
                    tuple(map(types.unliteral, kinds))
                ),
            )
            return signature(lower(helper, given).signature.return_type, *given).replace(
                pysig=python
            )

    @lower_builtin(helper, types.VarArg(types.Any))
    def emit(context: Any, builder: Any, called: Any, arguments: Any) -> Any:
        callee = lower(helper, tuple(called.args))
        context.add_linking_libs([callee.library])
        return context.call_internal(builder, callee.fndesc, callee.signature, arguments)

    infer_global(helper, types.Function(Template))
