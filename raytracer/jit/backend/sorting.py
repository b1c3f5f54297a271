"""Sorts eight lanes within a register, with no branch."""

from typing import Any

from llvmlite import ir
from numba.core import types

from raytracer.jit import lanes
from raytracer.jit.backend.operations import I8, I32, operation, shuffle
from raytracer.jit.backend.simd import Simd

_INDICES = Simd(types.int32, lanes.EIGHT)
_PARTNERS = (1, 3, 1, 7, 2, 1)  # a bitonic network: at each step, lane i meets lane i ^ partner


@operation(lanes.ranking, Simd, returns=lambda keys: _INDICES)
def _ranking(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Positive floats sort as their bits do, so each lane's index rides in its key's last bits."""
    each, vector = range(lanes.EIGHT), _INDICES.llvm
    keys = builder.and_(builder.bitcast(arguments[0], vector), vector([~7] * lanes.EIGHT))
    keys = builder.or_(keys, vector(list(each)))
    for partner in _PARTNERS:
        others = shuffle(builder, keys, [lane ^ partner for lane in each])
        greater, less = (
            builder.select(builder.icmp_signed(relation, keys, others), keys, others)
            for relation in "><"
        )
        taken = [lane if lane < lane ^ partner else lane + lanes.EIGHT for lane in each]
        keys = builder.shuffle_vector(greater, less, ir.Constant(vector, taken))
    return builder.and_(keys, vector([7] * lanes.EIGHT))


@operation(lanes.set_bits_first, types.Integer, returns=lambda mask: _INDICES)
def _set_bits_first(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Look the answer up in a table, which has a byte for each index."""
    each = range(lanes.EIGHT)
    rows = (
        bytes(i for i in each if mask >> i & 1).ljust(lanes.EIGHT, b"\0") for mask in range(256)
    )
    table = context.insert_const_bytes(builder.module, b"".join(rows), "set_bits_first")
    row = builder.bitcast(table, ir.VectorType(I8, lanes.EIGHT).as_pointer())
    return builder.zext(builder.load(builder.gep(row, arguments), align=1), _INDICES.llvm)


@operation(lanes.reordered, Simd, Simd, returns=lambda values, order: values)
def _reordered(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """LLVM makes one instruction of this, where the processor has one."""
    (values, order), result = arguments, signature.return_type.llvm(None)
    for lane in map(I32, range(signature.return_type.width)):
        value = builder.extract_element(values, builder.extract_element(order, lane))
        result = builder.insert_element(result, value, lane)
    return result
