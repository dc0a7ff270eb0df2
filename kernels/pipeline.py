"""A shorter way through numba for the kernels, of which there are hundreds, although only a few are ever entered.

numba would optimise each one and make machine code of it, together with a copy of all that it calls. Here a kernel
stays plain LLVM code until an entry point needs it, so the whole engine is optimised and emitted once.
"""

from __future__ import annotations

from typing import Any

import llvmlite.binding as llvm
from numba import _dynfunc
from numba.core import typed_passes, untyped_passes
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import PassManager, register_pass

from rtsynth.kernels.collector import collector_paused

# Inlined, these lose their vectors: the FFT's alone would make everything a sixth dearer.
OUT_OF_LINE = ("_butterflies",)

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


class _Part(JITCodeLibrary):
    """One kernel's own code."""

    def _optimize_functions(self, module: llvm.ModuleRef) -> None:
        """Only enough to make it small."""
        module.data_layout = self._codegen._data_layout
        passes, builder = llvm.create_new_module_pass_manager(), self._codegen._pass_builder(opt=0)
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        passes.run(module, builder)

    def finalize(self) -> None:
        if self.name in OUT_OF_LINE:
            for function in self.get_defined_functions():
                function.add_function_attribute("noinline")
        self._finalized = True

    def get_llvm_str(self) -> str:
        return str(self._get_module_for_linking())

    def _get_module_for_linking(self) -> llvm.ModuleRef:
        """With one copy of all that it calls. numba's own helpers come last, as they are linked only if wanted."""
        libraries = sorted(_reached(self, {}), key=lambda library: not isinstance(library, _Part))
        whole = self._final_module.clone()
        for library in libraries[1:]:
            own = library._final_module if isinstance(library, _Part) else library._get_module_for_linking()
            whole.link_in(own, preserve=True)
        for function in whole.functions:
            if not function.is_declaration and function.linkage == llvm.Linkage.external:
                function.linkage = "linkonce_odr"
        return whole


def _reached(library: Any, found: dict[Any, None]) -> dict[Any, None]:
    if library not in found:
        found[library] = None
        for callee in library._linking_libraries if isinstance(library, _Part) else ():
            _reached(callee, found)
    return found


@register_pass(mutates_CFG=True, analysis_only=False)
class _PartLowering(typed_passes.NativeLowering):
    _name = "rtsynth_part_lowering"

    def run_pass(self, state: Any) -> bool:
        state.library = _Part(state.targetctx.codegen(), state.func_id.func_qualname)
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
        with collector_paused():
            return super().compile_extra(function)
