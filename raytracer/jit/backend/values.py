"""Reads and writes a number or a Vec3: of one lane, or of several that lie side by side."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types

from raytracer.core.vector import Vec3
from raytracer.jit.backend.operations import I8, I32, I64, call_llvm, convert, name_of
from raytracer.jit.backend.simd import LANES, Simd, Triple, parts_of
from raytracer.jit.lanes import Lanes
from raytracer.jit.machine import target
from raytracer.jit.structs import Layout

_STORED = {"u1": I8, "i4": I32, "i8": I64, "f4": ir.FloatType(), "f8": ir.DoubleType()}
_NARROW = {"u1": types.int32, "i4": types.int32, "f4": types.float32}
_FULL = {int: types.int64, float: types.float64, bool: types.boolean, Vec3: types.float64}


def value_type(layout: Layout, width: int = 1) -> Any:
    """Return a stored value's type. One value is widened; lanes stay narrow, so more fit."""
    if layout.target is Lanes:
        return LANES
    part = _FULL[layout.target]
    if width > 1:
        part = Simd(part if layout.target is bool else _NARROW.get(_code(layout), part), width)
    return Triple(part) if layout.target is Vec3 else part


def read(
    context: Any, builder: Any, address: Any, layout: Layout, kind: Any, count: int = 1
) -> Any:
    """`count` values lie between one part of a Vec3 and the next."""
    wanted, signed = context.get_value_type(getattr(kind, "part", kind)), layout.dtype.kind != "u"
    parts = [
        convert(builder, builder.load(pointer, align=1), wanted, signed=signed)
        for pointer in _pointers(builder, address, layout, kind, count)
    ]
    return cgutils.pack_array(builder, parts) if isinstance(kind, Triple) else parts[0]


def write(
    builder: Any,
    address: Any,
    layout: Layout,
    kind: Any,
    value: Any,
    count: int = 1,
    flags: Any = None,
) -> None:
    """Store a value. Only the lanes of `flags` change."""
    parts = parts_of(builder, value) if isinstance(kind, Triple) else [value]
    for part, pointer in zip(parts, _pointers(builder, address, layout, kind, count), strict=True):
        part = convert(builder, part, pointer.type.pointee, signed=False)
        if flags is not None:
            part = builder.select(flags, part, _old_value(builder, pointer))
        builder.store(part, pointer, align=1)


def _old_value(builder: Any, pointer: Any) -> Any:
    """The fence keeps LLVM from making a masked store, which AMD's AVX2 takes very long over."""
    value, kind = builder.load(pointer, align=1), pointer.type.pointee
    if target().has_avx512 or kind.element == I8:
        return value
    floats = ir.VectorType(
        _STORED["f4" if kind.element in (I32, ir.FloatType()) else "f8"], kind.count
    )
    fence = f"llvm.arithmetic.fence.{name_of(floats)}"
    return builder.bitcast(call_llvm(builder, fence, floats, builder.bitcast(value, floats)), kind)


def _code(layout: Layout) -> str:
    return layout.dtype.base.str[1:]


def _pointers(builder: Any, address: Any, layout: Layout, kind: Any, count: int) -> list[Any]:
    stored, part = _STORED[_code(layout)], getattr(kind, "part", kind)
    if isinstance(part, Simd):
        stored = ir.VectorType(stored, part.width)
    stride = count * layout.dtype.base.itemsize
    return [
        builder.bitcast(builder.gep(address, [I64(i * stride)], inbounds=True), stored.as_pointer())
        for i in range(3 if isinstance(kind, Triple) else 1)
    ]
