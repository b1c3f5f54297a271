"""Structures of arrays (SoA), and the view of one lane or one packet in them."""

import operator
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import lower_getattr_generic, lower_setattr_generic, register_model

from raytracer.jit import structs
from raytracer.jit.backend.masks import PacketType, flags_of, unpack_packet
from raytracer.jit.backend.operations import ADDRESS, I1, I64, Plain, check_index, operation
from raytracer.jit.backend.values import read, value_type, write
from raytracer.jit.lanes import EIGHT
from raytracer.jit.structs import Layout, fields_of


class ColumnsType(Plain):
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        super().__init__(f"Columns({layout.target.__name__})", ADDRESS, layout)


class _Row(Plain):
    """A view of an SoA: its address, the first lane's index, and the writable lanes."""

    def __init__(self, layout: Layout, width: int) -> None:
        self.layout, self.width = layout, width
        llvm = ir.LiteralStructType([ADDRESS, I64, ir.VectorType(I1, width)])
        super().__init__(f"{layout.target.__name__}x{width}", llvm, layout)


for _kind in (ColumnsType, _Row):
    register_model(_kind)(Plain.Model)


def _row(builder: Any, kind: _Row, columns: Any, first: Any, flags: Any = None) -> Any:
    every = ir.VectorType(I1, kind.width)([1] * kind.width)
    return cgutils.pack_struct(builder, [columns, first, every if flags is None else flags])


@operation(operator.getitem, ColumnsType, types.Integer, returns=lambda c, _: _Row(c.layout, 1))
def _of_lane(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    lane = context.cast(builder, arguments[1], signature.args[1], types.int64)
    check_index(context, builder, lane, I64(signature.args[0].layout.count))
    return _row(builder, signature.return_type, arguments[0], lane)


@operation(operator.getitem, ColumnsType, PacketType, returns=lambda c, p: _Row(c.layout, p.width))
def _of_packet(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    columns, packet = arguments
    first, flags = unpack_packet(builder, packet)[0], flags_of(builder, signature.args[1], packet)
    return _row(builder, signature.return_type, columns, first, flags)


@operation(structs.all_lanes, ColumnsType, returns=lambda c: _Row(c.layout, c.layout.count))
def _of_all(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _row(builder, signature.return_type, arguments[0], I64(0))


@operation(
    structs.eight_from, ColumnsType, types.Integer, returns=lambda c, _: _Row(c.layout, EIGHT)
)
def _of_eight(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    check_index(context, builder, arguments[1], I64(signature.args[0].layout.count - EIGHT + 1))
    return _row(builder, signature.return_type, *arguments)


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Row

    def generic_resolve(self, kind: _Row, name: str) -> Any:
        field = fields_of(kind.layout.target).get(name)
        return field and value_type(field, kind.width)


def _field(builder: Any, kind: _Row, row: Any, name: str) -> tuple[Any, Layout, Any]:
    field, columns = fields_of(kind.layout.target)[name], builder.extract_value(row, 0)
    column = builder.gep(columns, [I64(kind.layout.offset_of(name))], inbounds=True)
    offset = builder.mul(
        builder.extract_value(row, 1), I64(field.dtype.base.itemsize), flags=["nsw"]
    )
    return builder.gep(column, [offset], inbounds=True), field, value_type(field, kind.width)


@lower_getattr_generic(_Row)
def _get_field(context: Any, builder: Any, kind: _Row, row: Any, name: str) -> Any:
    return read(context, builder, *_field(builder, kind, row, name), kind.layout.count)


@lower_setattr_generic(_Row)
def _set_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    kind, (row, value) = signature.args[0], arguments
    address, field, wanted = _field(builder, kind, row, name)
    value = context.cast(builder, value, signature.args[1], wanted)
    flags = builder.extract_value(row, 2) if kind.width > 1 else None
    write(builder, address, field, wanted, value, kind.layout.count, flags)
