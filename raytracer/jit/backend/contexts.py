"""Numba's tables of functions, cut down to what the engine's own code uses.

The full tables hold most of NumPy. They are slow to load, and slow to search at every `+`.
"""

import functools
import inspect
import operator
from typing import Any

from llvmlite import ir
from numba.core import cgutils, cpu, imputils, types, typing
from numba.core.registry import cpu_target
from numba.core.typing import arraydecl, mathdecl, templates  # noqa: F401 (it indexes tuples)
from numba.cpython import (  # noqa: F401 (importing them fills Numba's registry)
    builtins,
    iterators,
    mathimpl,
    numbers,
    rangeobj,
    tupleobj,
)
from numba.extending import models, register_model

_declarations, _definitions = templates.Registry(), imputils.Registry("lean")
_numbas_declarations = templates.RegistryLoader(templates.builtin_registry)


class _Builtin(types.Function):
    """An operator or a built-in function that searches its templates once for each signature."""

    @functools.cached_property
    def _found(self) -> dict[Any, Any]:
        return {}

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        key = (tuple(arguments), tuple(dict(keywords).items()))
        if key not in self._found:
            self._found[key] = super().get_call_type(context, arguments, keywords)
        return self._found[key]

    def augment(self, other: Any) -> Any:
        return types.Function(self.templates).augment(other)


register_model(_Builtin)(models.OpaqueModel)
_remembering = functools.cache(lambda function: _Builtin(function.templates))


def _is_direct(template: type) -> bool:
    return not hasattr(template, "_overload_func")


class _Typing(typing.Context):
    def load_additional_registries(self) -> None:
        self.install_registry(mathdecl.registry)

    def _load_builtins(self) -> None:
        """Leave out what Numba has written in Python, as that loads the full tables."""
        new = _numbas_declarations.new_registrations
        _declarations.functions += filter(_is_direct, new("functions"))
        _declarations.attributes += filter(_is_direct, new("attributes"))
        _declarations.globals += [
            (value, kind)
            for value, kind in new("globals")
            if all(map(_is_direct, getattr(kind, "templates", ())))
        ]
        self.install_registry(_declarations)

    def _lookup_global(self, value: Any) -> Any:
        kind = super()._lookup_global(value)
        # A Python function may be a user's, whose types change when it is edited.
        is_fixed = type(kind) is types.Function and not inspect.isfunction(value)
        return _remembering(kind) if is_fixed else kind


class _Target(cpu.CPUContext):
    def load_additional_registries(self) -> None:
        self.install_registry(_definitions)
        self.install_registry(mathimpl.registry)

    def post_lowering(self, module: Any, library: Any) -> None:
        """Link no allocator."""

    def get_abi_sizeof(self, kind: Any) -> int:
        return _size_of(kind)


@functools.cache
def _size_of(kind: Any) -> int:
    return int(cpu_target.target_context.get_abi_sizeof(kind))


SMALL = _Target(_Typing(), "cpu")


# Of what is left out above, the engine needs these.


@_declarations.register_global(min)
@_declarations.register_global(max)
class _Extreme(templates.AbstractTemplate):
    def generic(self, given: tuple[Any, ...], keywords: Any) -> Any:
        if len(given) > 1 and all(isinstance(kind, types.Number) for kind in given):
            return typing.signature(self.context.unify_types(*given), *given)
        return None


def _extreme(relation: Any, context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Emit a call, as Numba does, so that the machine code is the same with either tables."""
    convention, kinds = context.call_conv, signature.args
    prototype = convention.get_function_type(signature.return_type, kinds)
    callee = ir.Function(builder.module, prototype, builder.module.get_unique_name("extreme"))
    callee.linkage = "internal"
    callee.attributes.add("alwaysinline")
    body = ir.IRBuilder(callee.append_basic_block())
    values = convention.decode_arguments(body, kinds, callee)
    convention.return_value(body, builtins.do_minmax(context, body, kinds, values, relation))
    status, result = convention.call_function(
        builder, callee, signature.return_type, kinds, arguments
    )
    with cgutils.if_unlikely(builder, status.is_error):
        convention.return_status_propagate(builder, status)
    return result


for _function, _relation in {min: operator.lt, max: operator.gt}.items():
    _definitions.lower(_function, types.VarArg(types.Number))(
        functools.partial(_extreme, _relation)
    )


@_declarations.register_global(int)
class _Truncation(templates.ConcreteTemplate):
    cases = tuple(typing.signature(types.int64, kind) for kind in (types.float32, types.float64))
    unsafe_casting, exact_match_required = False, True


@_definitions.lower(int, types.Float)
def _truncated(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return context.cast(builder, arguments[0], signature.args[0], signature.return_type)


@_declarations.register_global(operator.getitem)
class _TupleItem(templates.AbstractTemplate):
    def generic(self, given: tuple[Any, ...], keywords: Any) -> Any:
        items, index = given
        if isinstance(items, types.Tuple) and isinstance(index, types.IntegerLiteral):
            return typing.signature(items[index.literal_value], *given)
        return None


@_definitions.lower(operator.getitem, types.Tuple, types.IntegerLiteral)
def _item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    items, index = signature.args
    return builder.extract_value(arguments[0], index.literal_value % len(items))
