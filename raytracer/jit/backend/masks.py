"""Bit masks, packets, and choosing between lanes."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import RefType, iternext_impl, lower_builtin
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import lower_getattr, models, register_model

from raytracer.core.vector import where
from raytracer.jit import lanes
from raytracer.jit.backend.operations import I1, I32, I64, Plain, convert, operation, splat
from raytracer.jit.backend.simd import Simd, Triple, common, parts_of
from raytracer.jit.machine import target


class PacketType(Plain):
    """A packet: the index of its first lane, and a bit for each of its active lanes.

    Bits are combined and tested beside the vector work. They become flags only to choose or write.
    """

    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(f"Packet{width}", ir.LiteralStructType([I64, I64]))


class _Iterator(types.SimpleIteratorType):
    """An iterator over a mask, which holds the address of the remaining bits."""


register_model(PacketType)(Plain.Model)
register_model(_Iterator)(
    lambda manager, kind: models.PrimitiveModel(manager, kind, I64.as_pointer())
)


def unpack_packet(builder: Any, packet: Any) -> tuple[Any, Any]:
    return builder.extract_value(packet, 0), builder.extract_value(packet, 1)


def bits_from(builder: Any, flags: Any) -> Any:
    return builder.zext(builder.bitcast(flags, ir.IntType(flags.type.count)), I64)


def flags_of(builder: Any, kind: Any, value: Any) -> Any:
    """Return a vector of one flag for each lane, from a packet or a condition."""
    if not isinstance(kind, PacketType):
        return value
    bits, width = unpack_packet(builder, value)[1], kind.width
    if target().has_avx512:
        return builder.bitcast(builder.trunc(bits, ir.IntType(width)), ir.VectorType(I1, width))
    # Elsewhere LLVM would take that cast apart, and move each bit by itself.
    lane = I64 if width == target().width else I32
    own = ir.VectorType(lane, width)([1 << i for i in range(width)])
    spread = splat(builder, convert(builder, bits, lane), width)
    return builder.icmp_unsigned("==", builder.and_(spread, own), own)


def _all_bits(kind: PacketType) -> Any:
    return I64((1 << kind.width) - 1)


def _on_mask(function: Any, emit: Callable[[Any, Any], Any], result: Any = types.int64) -> None:
    operation(function, types.Integer, returns=lambda mask: result)(
        lambda context, builder, signature, arguments: emit(builder, arguments[0])
    )


def _count32(builder: Any, mask: Any) -> Any:
    width = 2 * target().width
    parts = builder.bitcast(mask, ir.VectorType(ir.IntType(width), 64 // width))
    return builder.ctpop(bits_from(builder, builder.icmp_unsigned("!=", parts, parts.type(None))))


_on_mask(lanes.count32, _count32)
_on_mask(lanes.popcount, ir.IRBuilder.ctpop)
_on_mask(lanes.first_set_bit, lambda builder, mask: builder.cttz(mask, cgutils.false_bit))
_on_mask(lanes.last_set_bit, lambda b, mask: b.sub(I64(63), b.ctlz(mask, cgutils.false_bit)))
for _function, _item in {
    lanes.set_bits: types.int64,
    lanes.packets: PacketType(target().width),
    lanes.packets32: PacketType(2 * target().width),
}.items():
    _on_mask(_function, cgutils.alloca_once_value, _Iterator(f"each({_item})", _item))


@lower_builtin("iternext", _Iterator)
@iternext_impl(RefType.UNTRACKED)
def _next(context: Any, builder: Any, signature: Any, arguments: Any, result: Any) -> None:
    mask, item = builder.load(arguments[0]), signature.args[0].yield_type
    result.set_valid(builder.icmp_signed("!=", mask, I64(0)))
    lane = builder.cttz(mask, cgutils.false_bit)
    if isinstance(item, PacketType):
        first = builder.and_(lane, I64(64 - item.width))
        bits = builder.and_(builder.lshr(mask, first), _all_bits(item))
        result.yield_(cgutils.pack_struct(builder, [first, bits]))
        rest = builder.shl(I64(-1 << item.width), first)
    else:
        result.yield_(lane)
        rest = builder.sub(mask, I64(1))
    builder.store(builder.and_(mask, rest), arguments[0])


@operation(
    operator.and_, PacketType, Simd, alike=[(PacketType, types.Integer)], returns=lambda p, _: p
)
def _narrow(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    (first, bits), given = unpack_packet(builder, arguments[0]), arguments[1]
    is_mask = isinstance(signature.args[1], types.Integer)
    kept = builder.lshr(given, first) if is_mask else bits_from(builder, given)
    return builder.insert_value(arguments[0], builder.and_(bits, kept), 1)


@infer_getattr
class _PacketAttributes(AttributeTemplate):
    key = PacketType

    def resolve_full(self, kind: PacketType) -> Any:
        return kind


@lower_getattr(PacketType, "full")
def _full(context: Any, builder: Any, kind: PacketType, packet: Any) -> Any:
    return builder.insert_value(packet, _all_bits(kind), 1)


@operation(lanes.mask_of, Plain, returns=lambda _: types.int64)
def _mask_of(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    if isinstance(signature.args[0], Simd):
        return bits_from(builder, arguments[0])
    first, bits = unpack_packet(builder, arguments[0])
    return builder.shl(bits, first)


@operation(lanes.any_lane, Plain, returns=lambda _: types.boolean)
def _any_lane(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    is_packet = isinstance(signature.args[0], PacketType)
    bits = (
        unpack_packet(builder, arguments[0])[1] if is_packet else bits_from(builder, arguments[0])
    )
    return builder.icmp_signed("!=", bits, I64(0))


def _chosen(condition: Any, a: Any, b: Any) -> Any:
    if isinstance(condition, types.Boolean):
        return common(a, b)
    return common(Simd(types.boolean, condition.width), a, b)


@operation(where, returns=_chosen)
def _where(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind, flags = signature.return_type, flags_of(builder, signature.args[0], arguments[0])
    a, b = (context.cast(builder, arguments[i], signature.args[i], kind) for i in (1, 2))
    if not isinstance(kind, Triple):
        return builder.select(flags, a, b)
    pairs = zip(parts_of(builder, a), parts_of(builder, b), strict=True)
    return cgutils.pack_array(builder, [builder.select(flags, *pair) for pair in pairs])
