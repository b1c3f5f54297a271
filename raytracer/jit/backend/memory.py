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

from raytracer.jit import structs
from raytracer.jit.backend.columns import ColumnsType
from raytracer.jit.backend.operations import (
    ADDRESS,
    I8,
    I32,
    I64,
    Plain,
    call_llvm,
    check_index,
    convert,
    operation,
)
from raytracer.jit.backend.simd import Simd
from raytracer.jit.backend.values import read, value_type, write
from raytracer.jit.structs import CACHE_LINE, Layout, fields_of, layout_of

_TABLE = ir.LiteralStructType([ADDRESS, I64])


class StructType(Plain):
    def __init__(self, struct: type) -> None:
        super().__init__(struct.__name__, ADDRESS, struct)


class StructClass(Plain):
    def __init__(self, struct: type) -> None:
        super().__init__(f"type({struct.__name__})", ADDRESS, struct)


class TableType(Plain):
    def __init__(self, entry: Layout) -> None:
        super().__init__("Table", _TABLE, entry)


class Callback(types.Callable, types.Opaque):
    """A kernel's address. It is called with the arguments as they are, and returns nothing."""

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        return make_signature(types.none, *map(types.unliteral, arguments), recvr=self)

    def get_call_signatures(self) -> Any:
        return [], True

    def get_impl_key(self, signature: Any) -> Any:
        return Callback


OPTIONAL_CALLBACK = Callback("optional callback")
for _kind in (StructType, StructClass, TableType):
    register_model(_kind)(Plain.Model)
register_model(Callback)(models.OpaqueModel)
typeof_impl.register(structs.StructMeta)(lambda struct, context: StructClass(struct))
lower_constant(StructClass)(lambda context, builder, kind, value: context.get_dummy_value())


def type_of(layout: Layout) -> Any:
    """The Numba type that a stored value reads as."""
    match layout.kind:
        case "value":
            return value_type(layout)
        case "struct" | "reference":
            return StructType(layout.target)
        case "table" | "fixed":
            return TableType(layout.target)
        case "columns":
            return ColumnsType(layout)
    return OPTIONAL_CALLBACK if layout.target else Callback("callback")


def _load(context: Any, builder: Any, address: Any, layout: Layout) -> Any:
    match layout.kind:
        case "value":
            return read(context, builder, address, layout, value_type(layout))
        case "struct" | "columns":
            return address
        case "fixed":
            return builder.insert_value(_TABLE([None, layout.count]), address, 0)
    stored = _TABLE if layout.kind == "table" else ADDRESS
    return builder.load(builder.bitcast(address, stored.as_pointer()), align=1)


def _store(context: Any, builder: Any, address: Any, layout: Layout, value: Any, have: Any) -> None:
    value = context.cast(builder, value, have, type_of(layout))
    if layout.kind == "value":
        write(builder, address, layout, value_type(layout), value)
    elif layout.kind == "struct":
        cgutils.raw_memmove(builder, address, value, I64(1), layout.dtype.itemsize)
    else:
        builder.store(value, builder.bitcast(address, value.type.as_pointer()), align=1)


def _field(builder: Any, kind: StructType, struct: Any, name: str) -> tuple[Any, Layout]:
    address = builder.gep(struct, [I64(layout_of(kind.subject).offset_of(name))], inbounds=True)
    return address, fields_of(kind.subject)[name]


def _address(context: Any, builder: Any, table: Any, layout: Layout, index: Any) -> Any:
    index = convert(builder, index, I64)
    check_index(context, builder, index, builder.extract_value(table, 1))
    offset = builder.mul(index, I64(layout.dtype.itemsize))
    return builder.gep(builder.extract_value(table, 0), [offset], inbounds=True)


def _entry(context: Any, builder: Any, signature: Any, arguments: Any) -> tuple[Any, Layout]:
    layout = signature.args[0].subject
    return _address(context, builder, arguments[0], layout, arguments[1]), layout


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


@operation(operator.getitem, TableType, Simd, returns=lambda t, i: value_type(t.subject, i.width))
def _gather(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Gather an entry for every lane, active or not, so every index must be within the table."""
    (table, indices), layout, kind = arguments, signature.args[0].subject, signature.return_type
    result = kind.llvm(None)
    for lane in map(I32, range(kind.width)):
        address = _address(context, builder, table, layout, builder.extract_element(indices, lane))
        value = convert(builder, _load(context, builder, address, layout), kind.llvm.element)
        result = builder.insert_element(result, value, lane)
    return result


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


@operation(
    structs.at_address, StructClass, types.Integer, returns=lambda s, _: StructType(s.subject)
)
def _at_address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.inttoptr(arguments[1], ADDRESS)


@operation(structs.copied, StructType, returns=lambda struct: struct)
def _copied(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    copy, kind = _local(context, builder, signature, arguments), signature.return_type
    _store(context, builder, copy, layout_of(kind.subject), arguments[0], kind)
    return copy


@operation(structs.fail, returns=lambda: types.none)
def _fail(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    with builder.if_then(cgutils.true_bit):
        context.call_conv.return_exc(builder)


def _counter(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(_entry(context, builder, signature, arguments)[0], I64.as_pointer())


@operation(structs.fetch_add, TableType, types.Integer, returns=lambda *_: types.int64)
def _claim(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    counter = _counter(context, builder, signature, arguments)
    return builder.atomic_rmw("add", counter, I64(1), "monotonic")


@operation(structs.atomic_load, TableType, types.Integer, returns=lambda *_: types.int64)
def _peek(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load_atomic(_counter(context, builder, signature, arguments), "monotonic", 8)


@operation(structs.prefetch, TableType, types.Integer, returns=lambda *_: types.none)
def _prefetch(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    address, layout = _entry(context, builder, signature, arguments)
    for offset in range(0, layout.dtype.itemsize + CACHE_LINE // 2, CACHE_LINE):
        line = builder.gep(address, [I64(offset)])
        call_llvm(builder, "llvm.prefetch.p0", ir.VoidType(), line, I32(0), I32(3), I32(1))


@operation(bool, Callback, returns=lambda callback: types.boolean)
def _is_set(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return cgutils.is_not_null(builder, arguments[0])


@lower_builtin(Callback, Callback, types.VarArg(types.Any))
def _call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address, *values = arguments
    prototype = ir.FunctionType(I32, [value.type for value in values])
    optional = signature.args[0] == OPTIONAL_CALLBACK
    with builder.if_then(cgutils.is_not_null(builder, address) if optional else cgutils.true_bit):
        status = builder.call(builder.bitcast(address, prototype.as_pointer()), values)
        with builder.if_then(builder.icmp_signed("!=", status, I32(0)), likely=False):
            context.call_conv.return_exc(builder)
    return context.get_dummy_value()
