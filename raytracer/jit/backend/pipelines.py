"""Numba's compiler in two forms: a lean one for our code, and a guarded one for a user's."""

from functools import cached_property
from typing import Any

from numba.core import cgutils, compiler, compiler_machinery, lowering, typed_passes, untyped_passes
from numba.core.analysis import compute_cfg_from_blocks

from raytracer.jit.backend.operations import I64
from raytracer.util import limits


class _CountingLower(lowering.Lower):
    """Ends an infinite loop with an error. LLVM drops the count where it knows a loop's length."""

    @cached_property
    def _loop_starts(self) -> list[Any]:
        return [self.blocks[label] for label in compute_cfg_from_blocks(self.blocks).loops()]

    @cached_property
    def _iterations(self) -> Any:
        with self.builder.goto_entry_block():
            return cgutils.alloca_once_value(self.builder, I64(0))

    def pre_block(self, block: Any) -> None:
        super().pre_block(block)
        if any(block is start for start in self._loop_starts):
            builder = self.builder
            iterations = builder.add(builder.load(self._iterations), I64(1))
            builder.store(iterations, self._iterations)
            with cgutils.if_unlikely(
                builder, builder.icmp_signed(">", iterations, I64(limits.LOOP_ITERATIONS))
            ):
                self.call_conv.return_exc(builder)


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _CountingLowering(typed_passes.NativeLowering):
    _name = "counting_lowering"
    lowering_class = _CountingLower


class LeanCompiler(compiler.CompilerBase):
    """Numba's pipeline without the slow passes for closures, contexts, arrays and literals."""

    def define_pipelines(self) -> list[Any]:
        pipeline = compiler_machinery.PassManager("lean")
        for step in (
            untyped_passes.TranslateByteCode,
            untyped_passes.FixupArgs,
            untyped_passes.IRProcessing,
            untyped_passes.ReconstructSSA,
            typed_passes.NopythonTypeInference,
            typed_passes.PreLowerStripPhis,
            typed_passes.IRLegalization,
            typed_passes.AnnotateTypes,
            typed_passes.NativeLowering,
            typed_passes.NoPythonBackend,
        ):
            pipeline.add_pass(step)
        pipeline.finalize()
        return [pipeline]


class CountingCompiler(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [
            (_CountingLowering if step is typed_passes.NativeLowering else step, purpose)
            for step, purpose in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]
