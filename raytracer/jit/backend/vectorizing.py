"""Runs one ray's code on a packet, as a loop over its lanes that LLVM is asked to vectorise."""

import re
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types

from raytracer.jit import elementary, lanes
from raytracer.jit.backend.functions import call, lower
from raytracer.jit.backend.masks import bits_from, unpack_packet
from raytracer.jit.backend.operations import I1, I32, I64, loop_metadata, name_of, operation
from raytracer.jit.backend.simd import Simd
from raytracer.jit.machine import llvm, target

WIDEN = "llvm.loop.vectorize.width"
MATH_SUBSTITUTES: dict[str, Any] = {"pow": elementary.power, "exp": elementary.exp}  # for LLVM's
WIDE = Simd(types.float64, target().width)

# LLVM swaps the first for the third as it widens a loop, so the first must not be inlined.
# A widened loop runs both sides of a branch. The mask tells which lanes are on the call's side,
# and the others get an x of 0, whose powers take no time.
_FORMS = """
declare {wide} @{name}.body({wides})
define double @{name}.f64({scalars}) noinline #0
    "vector-function-abi-variant"="{variant}({name}.masked)" {{
  {spread}
  %all = call {wide} @{name}.{suffix}({wides})
  %one = extractelement {wide} %all, i32 0
  ret double %one
}}
define {wide} @{name}.{suffix}({wides}) noinline #0 {{
  %all = call {wide} @{name}.body({wides}) alwaysinline
  ret {wide} %all
}}
define {wide} @{name}.masked({unmasked}, <{width} x i1> %mask) alwaysinline #0 {{
  %x = select <{width} x i1> %mask, {wide} %unmasked, {wide} zeroinitializer
  %all = call {wide} @{name}.body({wides}) alwaysinline
  ret {wide} %all
}}
@llvm.compiler.used = appending global [2 x ptr] [ptr @{name}.f64, ptr @{name}.masked],
    section "llvm.metadata"
attributes #0 = {{ nounwind willreturn speculatable memory(none) }}
"""
_SPREAD = """%{x}.0 = insertelement {wide} poison, double %{x}.1, i32 0
  %{x} = shufflevector {wide} %{x}.0, {wide} poison, <{width} x i32> zeroinitializer
  """
_MOST_INLINED_CALLS = 4  # each adds some hundreds of instructions to compile


def all_forms(name: str, arity: int) -> str:
    """LLVM IR for functions of numbers, vectors and masked vectors, which all call `name.body`."""
    wide, arguments = WIDE.llvm, "xy"[:arity]
    return _FORMS.format(
        name=name,
        wide=wide,
        width=WIDE.width,
        suffix=name_of(wide),
        variant=f"_ZGV_LLVM_M{WIDE.width}{'v' * arity}_{name}.f64",
        scalars=", ".join(f"double %{x}.1" for x in arguments),
        wides=", ".join(f"{wide} %{x}" for x in arguments),
        unmasked=", ".join(f"{wide} %{x}" for x in ("unmasked", *arguments[1:])),
        spread="".join(_SPREAD.format(x=x, wide=wide, width=WIDE.width) for x in arguments),
    )


def inline_masked_calls(module: Any, passes: Any) -> None:
    """Inline the calls that widening made, as a call moves every live vector to the stack."""
    if 0 < len(re.findall(r"call .*\.masked\(", str(module))) <= _MOST_INLINED_CALLS:
        manager = llvm().create_new_module_pass_manager()
        manager.add_always_inliner_pass()
        manager.add_instruction_combine_pass()
        manager.run(module, passes)


@operation(lanes.each_lane, returns=lambda *_: types.int64)
def _each_lane(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    function, store, packet, *given = signature.args
    callee = lower(function.typing_key, (types.int64, types.boolean, *given))
    keep = lower(store.typing_key, (types.int64, callee.signature.return_type, *given))
    first, active = unpack_packet(builder, arguments[2])
    statuses = ir.VectorType(I64, packet.width)
    failed = cgutils.alloca_once(builder, statuses)  # or-ing bits together in the loop is slower
    with cgutils.for_range(builder, I64(packet.width)) as loop:
        lane = builder.add(first, loop.index, flags=["nsw"])
        is_active = builder.trunc(builder.lshr(active, loop.index), I1)
        status, result = call(context, builder, callee, [lane, is_active, *arguments[3:]])
        call(context, builder, keep, [lane, result, *arguments[3:]])
        slot = builder.gep(builder.bitcast(failed, I64.as_pointer()), [loop.index])
        builder.store(builder.sext(status.is_error, I64), slot)
        latch = builder.block
    latch.terminator.set_metadata("llvm.loop", _loop_metadata(builder.module, packet.width))
    flags = builder.icmp_signed("!=", builder.load(failed), statuses(None))
    return builder.shl(bits_from(builder, flags), first)


def _loop_metadata(module: Any, width: int) -> Any:
    """Return metadata that vectorises a loop and forbids unrolling."""
    hints = (
        [WIDEN, I32(width)],
        ["llvm.loop.interleave.count", I32(1)],
        ["llvm.loop.unroll.disable"],
    )
    return loop_metadata(module, *hints)
