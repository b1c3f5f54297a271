"""Runs one ray's code on a packet, as a loop over its lanes that LLVM is asked to vectorise."""

from typing import Any

from numba.core import cgutils, types

from raytracer.jit import elementary, lanes
from raytracer.jit.backend.functions import call, lower
from raytracer.jit.backend.masks import unpack_packet
from raytracer.jit.backend.operations import I1, I32, I64, loop_metadata, name_of, operation
from raytracer.jit.backend.simd import Simd
from raytracer.jit.machine import target

WIDEN = "llvm.loop.vectorize.width"
MATH_SUBSTITUTES: dict[str, Any] = {"pow": elementary.power, "exp": elementary.exp}  # for LLVM's
WIDE = Simd(types.float64, target().width)

# LLVM swaps the first for the second as it widens a loop, so neither may be inlined before that.
_FORMS = """
declare {wide} @{name}.body({wides})
define double @{name}.f64({scalars}) #0
    "vector-function-abi-variant"="{variant}({name}.{suffix})" {{
  {spread}
  %all = call {wide} @{name}.{suffix}({wides})
  %one = extractelement {wide} %all, i32 0
  ret double %one
}}
define {wide} @{name}.{suffix}({wides}) #0 {{
  %all = call {wide} @{name}.body({wides})
  ret {wide} %all
}}
@llvm.compiler.used = appending global [2 x ptr] [ptr @{name}.f64, ptr @{name}.{suffix}],
    section "llvm.metadata"
attributes #0 = {{ noinline nounwind willreturn speculatable memory(none) }}
"""
_SPREAD = """%{x}.0 = insertelement {wide} poison, double %{x}.1, i32 0
  %{x} = shufflevector {wide} %{x}.0, {wide} poison, <{width} x i32> zeroinitializer
  """


def both_forms(name: str, arity: int) -> str:
    """LLVM IR for a function of numbers and one of vectors, which both call `name.body`."""
    wide, arguments = WIDE.llvm, "xy"[:arity]
    return _FORMS.format(
        name=name,
        wide=wide,
        suffix=name_of(wide),
        variant=f"_ZGV_LLVM_N{WIDE.width}{'v' * arity}_{name}.f64",
        scalars=", ".join(f"double %{x}.1" for x in arguments),
        wides=", ".join(f"{wide} %{x}" for x in arguments),
        spread="".join(_SPREAD.format(x=x, wide=wide, width=WIDE.width) for x in arguments),
    )


@operation(lanes.each_lane, returns=lambda *_: types.int64)
def _each_lane(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    function, store, packet, *given = signature.args
    callee = lower(function.typing_key, (types.int64, types.boolean, *given))
    keep = lower(store.typing_key, (types.int64, callee.signature.return_type, *given))
    first, active = unpack_packet(builder, arguments[2])
    failed = cgutils.alloca_once_value(builder, I64(0))
    with cgutils.for_range(builder, I64(packet.width)) as loop:
        lane = builder.add(first, loop.index, flags=["nsw"])
        is_active = builder.trunc(builder.lshr(active, loop.index), I1)
        status, result = call(context, builder, callee, [lane, is_active, *arguments[3:]])
        call(context, builder, keep, [lane, result, *arguments[3:]])
        failure = builder.shl(builder.zext(status.is_error, I64), lane)
        builder.store(builder.or_(builder.load(failed), failure), failed)
        latch = builder.block
    latch.terminator.set_metadata("llvm.loop", _loop_metadata(builder.module, packet.width))
    return builder.load(failed)


def _loop_metadata(module: Any, width: int) -> Any:
    """Return metadata that vectorises a loop and forbids unrolling."""
    hints = (
        [WIDEN, I32(width)],
        ["llvm.loop.interleave.count", I32(1)],
        ["llvm.loop.unroll.disable"],
    )
    return loop_metadata(module, *hints)
