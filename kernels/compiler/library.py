"""Keeps a kernel as plain LLVM code until an entry point needs it, so the whole engine is optimised and emitted once.

numba would optimise each one and make machine code of it, together with a copy of all that it calls.
"""

from __future__ import annotations

from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary

# Inlined, these lose their vectors: the FFT's alone would make everything a sixth dearer.
OUT_OF_LINE = ("_butterflies",)


class PartLibrary(JITCodeLibrary):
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
        libraries = _reached(self, {})
        whole = _linked([library._final_module for library in libraries if isinstance(library, PartLibrary)])
        for library in libraries:
            if not isinstance(library, PartLibrary):
                whole.link_in(library._get_module_for_linking(), preserve=True)
        for function in whole.functions:
            if not function.is_declaration and function.linkage == llvm.Linkage.external:
                function.linkage = "linkonce_odr"
        return whole


def _linked(modules: list[llvm.ModuleRef]) -> llvm.ModuleRef:
    """By halves, since each link reads through all that is there already."""
    if len(modules) == 1:
        return modules[0].clone()
    whole = _linked(modules[: len(modules) // 2])
    whole.link_in(_linked(modules[len(modules) // 2 :]))
    return whole


def _reached(library: Any, found: dict[Any, None]) -> dict[Any, None]:
    if library not in found:
        found[library] = None
        for callee in library._linking_libraries if isinstance(library, PartLibrary) else ():
            _reached(callee, found)
    return found
