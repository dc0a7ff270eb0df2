"""A shorter way through numba for the kernels, of which there are hundreds, although only a few are ever entered."""

from __future__ import annotations

import gc
from typing import Any

from numba import _dynfunc
from numba.core import typed_passes, untyped_passes
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import PassManager, register_pass

from rtsynth.kernels.collector import collector_paused
from rtsynth.kernels.compiler.inference import RememberingContext
from rtsynth.kernels.compiler.library import PartLibrary
from rtsynth.kernels.compiler.sharing import SharingLower

# For features of Python that no kernel uses, or only for reports.
_NEEDLESS_PASSES = (
    untyped_passes.WithLifting,
    untyped_passes.InlineClosureLikes,
    untyped_passes.RewriteDynamicRaises,
    untyped_passes.MakeFunctionToJitFunction,
    untyped_passes.FindLiterallyCalls,
    untyped_passes.LiteralUnroll,
    untyped_passes.LiteralPropagationSubPipelinePass,
    typed_passes.NopythonRewrites,
    typed_passes.AnnotateTypes,
    typed_passes.DumpParforDiagnostics,
)


class _Untold(tuple[Any, ...]):
    """A kernel's argument types. Each pass would spell them out for a report, with every field of every record."""

    def __str__(self) -> str:
        return "(...)"


@register_pass(mutates_CFG=True, analysis_only=False)
class _PartLowering(typed_passes.NativeLowering):
    _name = "rtsynth_part_lowering"
    lowering_class = SharingLower

    def run_pass(self, state: Any) -> bool:
        state.library = PartLibrary(state.targetctx.codegen(), state.func_id.func_qualname)
        state.flags.no_compile = True
        super().run_pass(state)
        # A caller finds a kernel by its Python wrapper, so a part gets one with no code behind it.
        wrapper = _dynfunc.make_function(
            state.cr.fndesc.lookup_module(), state.func_id.func_name, "", 0, state.cr.env, ()
        )
        state.cr = state.cr._replace(cfunc=wrapper)
        state.targetctx.insert_user_function(state.cr.cfunc, state.cr.fndesc, [state.library])
        return True


class PartCompiler(CompilerBase):
    def define_pipelines(self) -> list[PassManager]:
        manager = PassManager("part")
        for step, description in DefaultPassBuilder.define_nopython_pipeline(self.state).passes:
            if step not in _NEEDLESS_PASSES:
                manager.add_pass(_PartLowering if step is typed_passes.NativeLowering else step, description)
        manager.finalize()
        return [manager]

    def compile_extra(self, function: Any) -> Any:
        self.state.typingctx = RememberingContext(self.state.typingctx)
        self.state.args = _Untold(self.state.args)
        with collector_paused():
            compiled = super().compile_extra(function)
            self.state.clear()
            gc.collect(0)  # only what this kernel left, while it is still in the processor's cache
        return compiled
