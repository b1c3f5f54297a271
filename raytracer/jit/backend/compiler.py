"""Links a kernel and all that it calls into one piece of object code, which is optimised once.

The result needs nothing from Numba, so a later run loads it without that import.
"""

import contextlib
import math
import os
import typing
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba
from llvmlite import ir
from numba.core import types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from raytracer.core.vector import Vec3, dot
from raytracer.errors import SceneError
from raytracer.jit.backend import arithmetic, sorting  # noqa: F401 (they define operations)
from raytracer.jit.backend.functions import Collector, lower
from raytracer.jit.backend.memory import type_of
from raytracer.jit.backend.operations import I32
from raytracer.jit.backend.simd import pair_type
from raytracer.jit.backend.vectorizing import (
    MATH_SUBSTITUTES,
    WIDE,
    WIDEN,
    all_forms,
    inline_masked_calls,
)
from raytracer.jit.machine import Target, llvm, target_machine
from raytracer.jit.machine import target as this_machine
from raytracer.jit.structs import Struct, layout_of

_STDERR = 2
_CACHE_LINE = 64


def compile_kernel(function: Callable[..., None], symbol: str, target: Target) -> bytes:
    """Return object code whose C function `symbol` returns 0 unless an exception arose."""
    return bytes(target_machine(target).emit_object(optimised(function, symbol, target)))


def optimised(function: Callable[..., None], symbol: str, target: Target) -> Any:
    """Return the optimised LLVM module of a kernel, which must not call into Python or Numba."""
    module = _linked(function, symbol, target)
    if _needs_runtime(module):
        require_working_numba()
        raise SceneError("the model needs the interpreter or memory of its own; keep to arithmetic")
    return module


class _KnownMaterial(Struct):
    kd: Vec3
    shininess: float


def _known_good_model(n: Vec3, l: Vec3, m: _KnownMaterial) -> tuple[Vec3, float]:
    cosine = max(dot(n, l), 0.0)
    for weight in (0.5, 2.0):
        if cosine > 0.0:
            m.kd = m.kd * weight * math.sqrt(cosine)
    return m.kd, cosine**m.shininess


_known_good_model.__module__ = "known_good_model"  # so that it is compiled as a user's model is


def require_working_numba() -> None:
    """Raise an error that names Numba if it cannot compile a model that is known to be correct.

    The backend uses Numba's internals, which may change. Call this before blaming a user's model.
    """
    try:
        returned = result_type(_known_good_model, [Vec3, Vec3, _KnownMaterial])
        module = _linked(_known_good_model, "known_good_model", this_machine())
        if pair_type(returned) is None or _needs_runtime(module):
            raise TypeError("the compiled code is not of the expected form")
    except Exception as error:
        reason = f"{type(error).__name__}: {error}".splitlines()[0]
        raise SceneError(
            f"Numba {numba.__version__} cannot compile even a model that is known to be correct "
            f"({reason}); install the versions of numba and llvmlite that raytracer requires"
        ) from error


def _needs_runtime(module: Any) -> bool:
    return any(f.is_declaration and f.name.startswith(("Py", "NRT_")) for f in module.functions)


def _linked(function: Callable[..., Any], symbol: str, target: Target) -> Any:
    hints = typing.get_type_hints(function, include_extras=True)
    with global_compiler_lock:
        program = _Program()
        program.add(
            symbol, _lower_for(function, [hints[name] for name in hints if name != "return"])
        )
        program.add_math_substitutes()
        return program.optimise(symbol, target)


def result_type(function: Callable[..., Any], hints: list[Any]) -> Any:
    """Return the Numba type that `function` returns for arguments of the hinted types."""
    with global_compiler_lock:
        return _lower_for(function, hints).signature.return_type


def _lower_for(function: Callable[..., Any], hints: list[Any]) -> Any:
    return lower(function, tuple(map(_type_for, hints)))


def _type_for(hint: Any) -> Any:
    if hasattr(hint, "_fields"):  # a named tuple, which is passed by value
        return types.NamedTuple(list(map(_type_for, typing.get_type_hints(hint).values())), hint)
    return type_of(layout_of(hint))


@contextlib.contextmanager
def _without_stderr() -> Iterator[None]:
    """LLVM prints a remark on a loop that it cannot vectorise, and has no switch for that."""
    with contextlib.ExitStack() as undo:
        with contextlib.suppress(OSError):  # the process may have no stderr
            saved = os.dup(_STDERR)
            undo.callback(os.close, saved)
            undo.callback(os.dup2, saved, _STDERR)
            with Path(os.devnull).open("wb") as nowhere:
                os.dup2(nowhere.fileno(), _STDERR)
        yield


class _Program:
    def __init__(self) -> None:
        self._module = llvm().parse_assembly("")
        self._linked: set[Any] = set()
        self._widens = self._has_user_code = False

    def add(self, symbol: str, callee: Any, *, gives_status: bool = True) -> None:
        """Define `symbol` as a C function that calls what `lower` gave."""
        context = cpu_target.target_context
        module = context.create_module(symbol)
        returned = I32 if gives_status else context.get_value_type(callee.fndesc.restype)
        prototype = ir.FunctionType(
            returned, list(map(context.get_value_type, callee.fndesc.argtypes))
        )
        entry = ir.Function(module, prototype, symbol)
        if (
            gives_status
        ):  # or else each vector that is kept on the stack lies across two cache lines
            entry.attributes.add("noinline")  # llvmlite leaves out an alignment that stands alone
            entry.attributes.alignstack = _CACHE_LINE
        builder = ir.IRBuilder(entry.append_basic_block())
        status, result = context.call_internal_no_propagate(
            builder, callee.fndesc, callee.signature, entry.args
        )
        builder.ret(builder.zext(status.is_error, I32) if gives_status else result)
        self._add_source(str(module))
        self._add_library(callee.library)

    def add_math_substitutes(self) -> None:
        """Replace LLVM's pow and exp with those of `elementary`, in a user's model too."""
        for name, function in MATH_SUBSTITUTES.items():
            uses = [f for f in self._module.functions if f.name.startswith(f"llvm.{name}.")]
            for declared in uses:
                declared.name = declared.name.replace("llvm.", "our_")
            if uses:
                arity = function.__code__.co_argcount
                self._add_source(all_forms(f"our_{name}", arity))
                self.add(f"our_{name}.body", lower(function, (WIDE,) * arity), gives_status=False)

    def optimise(self, symbol: str, target: Target) -> Any:
        module, machine = self._module, target_machine(target)
        module.triple, module.data_layout = target.triple, str(machine.target_data)
        for definition in (*module.functions, *module.global_variables):
            if not (definition.is_declaration or definition.name in (symbol, "llvm.compiler.used")):
                definition.linkage = "internal"
        # Only an unrolled loop is vectorised. Checks lengthen a loop; level 3 unrolls longer ones.
        options = llvm().create_pipeline_tuning_options(speed_level=3 if self._has_user_code else 2)
        options.loop_vectorization, options.slp_vectorization = self._widens, False
        passes = llvm().create_pass_builder(machine, options)
        with _without_stderr() if self._widens else contextlib.nullcontext():
            passes.getModulePassManager().run(module, passes)
        if self._widens:
            inline_masked_calls(module, llvm().create_pass_builder(machine, options))
        return module

    def _add_source(self, source: str) -> None:
        self._widens |= WIDEN in source
        self._module.link_in(llvm().parse_assembly(source))

    def _add_library(self, library: Any) -> None:
        if library in self._linked:
            return
        self._linked.add(library)
        if isinstance(library, Collector):
            self._has_user_code |= library.is_user_code
            for source in library.sources:
                self._add_source(source)
            for callee in library.callees:
                self._add_library(callee)
        else:  # one of the functions that Numba itself implements in Python
            self._module.link_in(library._get_module_for_linking(), preserve=True)
