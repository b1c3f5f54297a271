"""Numba's compiler, with the passes that keep a user's function faithful to Python."""

from typing import Any

from numba.core import compiler, compiler_machinery, typed_passes, untyped_passes

from raytracer.jit.backend.faithful import rewriting
from raytracer.jit.backend.faithful.lowering import FaithfulLower


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _FaithfulLowering(typed_passes.NativeLowering):
    _name = "faithful_lowering"
    lowering_class = FaithfulLower


_REPLACED_PASSES = {
    untyped_passes.TranslateByteCode: [rewriting.Translate],
    untyped_passes.InlineClosureLikes: [
        untyped_passes.InlineClosureLikes,
        rewriting.DefineInnerFunctions,
        rewriting.CheckUnsetVariables,
    ],
    untyped_passes.MakeFunctionToJitFunction: [],  # it would compile a lambda by Numba's own rules
    untyped_passes.LiteralPropagationSubPipelinePass: [],  # it answers isinstance by Numba's types
    typed_passes.NopythonTypeInference: [
        rewriting.UseStandIns,
        rewriting.PruneTypeTests,
        typed_passes.NopythonTypeInference,
    ],
    typed_passes.NativeLowering: [_FaithfulLowering],
}


class FaithfulCompiler(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [
            (step, purpose)
            for usual, purpose in pipeline.passes
            for step in _REPLACED_PASSES.get(usual, [usual])
        ]
        pipeline.finalize()
        return [pipeline]
