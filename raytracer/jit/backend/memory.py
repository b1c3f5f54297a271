"""Structs, tables and callbacks as addresses."""

import operator
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import lower_constant
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.core.typing.templates import signature as make_signature
from numba.extending import (
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    typeof_impl,
)

from raytracer.jit import lanes, structs
from raytracer.jit.backend.operations import (
    ADDRESS,
    I8,
    I32,
    I64,
    call_llvm,
    convert,
    operation,
    shuffle,
    splat,
)
from raytracer.jit.backend.simd import SIMD_TYPES
from raytracer.jit.machine import target
from raytracer.jit.packing import CACHE_LINE
from raytracer.jit.structs import Layout, fields_of, layout_of, offset_of

_NUMBERS = {int: types.int64, float: types.float64, bool: types.boolean}
_STORED = {"u1": I8, "i4": I32, "i8": I64, "f4": ir.FloatType(), "f8": ir.DoubleType()}
_TABLE = ir.LiteralStructType([ADDRESS, I64])


class _About(types.Type):
    """A Numba type that stands for one Python object: a struct's class, or an entry's layout."""

    def __init__(self, subject: Any) -> None:
        self.subject = subject
        super().__init__(getattr(subject, "__name__", "Table"))

    @property
    def key(self) -> Any:
        return self.subject


class StructType(_About):
    pass


class StructClass(_About):
    pass


class TableType(_About):
    pass


class Callback(types.Callable, types.Opaque):
    """A kernel's address. It is called with the arguments as they are, and returns nothing."""

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        return make_signature(types.none, *map(types.unliteral, arguments), recvr=self)

    def get_call_signatures(self) -> Any:
        return [], True

    def get_impl_key(self, signature: Any) -> Any:
        return Callback


for _kind in (StructType, StructClass, Callback):
    register_model(_kind)(models.OpaqueModel)
typeof_impl.register(structs.StructMeta)(lambda struct, context: StructClass(struct))
lower_constant(StructClass)(lambda context, builder, kind, value: context.get_dummy_value())


@register_model(TableType)
class _TableModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: TableType) -> None:
        super().__init__(manager, kind, _TABLE)


def type_of(layout: Layout) -> Any:
    """The Numba type that a stored value reads as."""
    match layout.kind:
        case "number":
            return _NUMBERS[layout.target]
        case "vector":
            return SIMD_TYPES[layout.target]
        case "struct" | "reference":
            return StructType(layout.target)
        case "table" | "fixed":
            return TableType(layout.target)
    return Callback("callback")


def _stored_type(layout: Layout) -> Any:
    if layout.kind in ("number", "vector"):
        scalar = _STORED[layout.dtype.base.str[1:]]
        return ir.VectorType(scalar, layout.dtype.shape[0]) if layout.dtype.shape else scalar
    return _TABLE if layout.kind == "table" else ADDRESS


def _reshape(builder: Any, value: Any, wanted: Any, layout: Layout) -> Any:
    """Turn a number or a vector from its stored form to its working form, or back."""
    if layout.kind == "vector" and value.type.count != wanted.count:
        value = shuffle(builder, value, list(range(wanted.count)))
    return convert(builder, value, wanted, signed=layout.dtype.kind != "u")


def _load(context: Any, builder: Any, address: Any, layout: Layout) -> Any:
    if layout.kind == "struct":
        return address
    if layout.kind == "fixed":
        return builder.insert_value(_TABLE([None, layout.dtype.shape[0]]), address, 0)
    value = builder.load(builder.bitcast(address, _stored_type(layout).as_pointer()), align=1)
    if layout.kind in ("number", "vector"):
        return _reshape(builder, value, context.get_value_type(type_of(layout)), layout)
    return value


def _store(context: Any, builder: Any, address: Any, layout: Layout, value: Any, have: Any) -> None:
    value = context.cast(builder, value, have, type_of(layout))
    if layout.kind == "struct":
        cgutils.raw_memmove(builder, address, value, I64(1), layout.dtype.itemsize)
        return
    if layout.kind in ("number", "vector"):
        value = _reshape(builder, value, _stored_type(layout), layout)
    builder.store(value, builder.bitcast(address, value.type.as_pointer()), align=1)


def _field(builder: Any, kind: StructType, struct: Any, name: str) -> tuple[Any, Layout]:
    address = builder.gep(struct, [I64(offset_of(kind.subject, name))], inbounds=True)
    return address, fields_of(kind.subject)[name]


def _entry(context: Any, builder: Any, signature: Any, arguments: Any) -> tuple[Any, Layout]:
    layout, table = signature.args[0].subject, arguments[0]
    index = context.cast(builder, arguments[1], signature.args[1], types.int64)
    if target().bounds_checks:
        outside = builder.icmp_unsigned(">=", index, builder.extract_value(table, 1))
        with builder.if_then(outside, likely=False):
            context.call_conv.return_exc(builder)
    offset = builder.mul(index, I64(layout.dtype.itemsize))
    return builder.gep(builder.extract_value(table, 0), [offset], inbounds=True), layout


@infer_getattr
class _Fields(AttributeTemplate):
    key = StructType

    def generic_resolve(self, kind: StructType, name: str) -> Any:
        fields = fields_of(kind.subject)
        return type_of(fields[name]) if name in fields else None


@lower_getattr_generic(StructType)
def _get_field(context: Any, builder: Any, kind: StructType, struct: Any, name: str) -> Any:
    return _load(context, builder, *_field(builder, kind, struct, name))


@lower_setattr_generic(StructType)
def _set_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    place = _field(builder, signature.args[0], arguments[0], name)
    _store(context, builder, *place, arguments[1], signature.args[1])


@operation(operator.getitem, TableType, types.Integer, returns=lambda t, i: type_of(t.subject))
def _get_entry(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _load(context, builder, *_entry(context, builder, signature, arguments))


@operation(operator.setitem, TableType, types.Integer, types.Type, returns=lambda *_: types.none)
def _set_entry(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    place = _entry(context, builder, signature, arguments)
    _store(context, builder, *place, arguments[2], signature.args[2])


@operation(len, TableType, returns=lambda table: types.int64)
def _length(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.extract_value(arguments[0], 1)


@operation(structs.local, StructClass, returns=lambda struct: StructType(struct.subject))
def _local(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    layout = layout_of(signature.return_type.subject)
    with builder.goto_entry_block():
        space = builder.alloca(ir.ArrayType(I8, layout.dtype.itemsize))
    space.align = layout.alignment
    return builder.bitcast(space, ADDRESS)


def _counter(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(_entry(context, builder, signature, arguments)[0], I64.as_pointer())


@operation(structs.claim, TableType, types.Integer, returns=lambda *_: types.int64)
def _claim(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    counter = _counter(context, builder, signature, arguments)
    return builder.atomic_rmw("add", counter, I64(1), "monotonic")


@operation(structs.peek, TableType, types.Integer, returns=lambda *_: types.int64)
def _peek(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load_atomic(_counter(context, builder, signature, arguments), "monotonic", 8)


@operation(structs.prefetch, TableType, types.Integer, returns=lambda *_: types.none)
def _prefetch(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    address, layout = _entry(context, builder, signature, arguments)
    for offset in range(0, layout.dtype.itemsize + CACHE_LINE // 2, CACHE_LINE):
        line = builder.gep(address, [I64(offset)])
        call_llvm(builder, "llvm.prefetch.p0", ir.VoidType(), line, I32(0), I32(3), I32(1))


@operation(lanes.reaching, TableType, types.Float, returns=lambda *_: types.int64)
def _reaching(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    distances = splat(builder, convert(builder, arguments[1], ir.FloatType()), I64.width)
    address = builder.bitcast(builder.extract_value(arguments[0], 0), distances.type.as_pointer())
    entries = builder.load(address, align=1)
    return builder.bitcast(builder.fcmp_ordered(">=", entries, distances), I64)


@lower_builtin(Callback, Callback, types.VarArg(types.Any))
def _call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address, *values = arguments
    prototype = ir.FunctionType(I32, [value.type for value in values])
    status = builder.call(builder.bitcast(address, prototype.as_pointer()), values)
    with builder.if_then(builder.icmp_signed("!=", status, I32(0)), likely=False):
        context.call_conv.return_exc(builder)
    return context.get_dummy_value()
