"""What LLVM must be told to make quick WebAssembly: it knows nothing of the processor that a browser compiles for."""

from __future__ import annotations

import re
from graphlib import CycleError, TopologicalSorter

import llvmlite.binding as llvm

# Left alone, a sum has one accumulator and waits for each addition. Sixteen registers are what x86-64 has.
_OPTIONS = (
    "-force-target-max-vector-interleave=4",
    "-force-target-num-vector-regs=16",
    "-enable-load-pre=false",  # carrying a sample over to the next turn costs a shuffle, which is dearer than a load
)
_ADDRESS = re.compile(r"= getelementptr (?!inbounds)")
_KERNEL_ON_MEMORY = re.compile(r"_ZN7rtsynth.*(Array|Record)")  # a loop on plain numbers is unrolled into its caller's
_LABEL = re.compile(r'label %"?([\w.$-]+)')


def in_bounds(code: str) -> str:
    """A constant offset goes into a load or store only if the address is known not to wrap round."""
    return _ADDRESS.sub("= getelementptr inbounds ", code)


def tune(module: llvm.ModuleRef) -> None:
    """The options last as long as the process, so it must build for no other processor afterwards."""
    for option in _OPTIONS:
        llvm.set_option("rtsynth", option)
    for function in module.functions:
        if _KERNEL_ON_MEMORY.match(function.name) and _has_loop(function):
            function.add_function_attribute("noinline")  # in a large function, V8 keeps a loop's sums on the stack


def _has_loop(function: llvm.ValueRef) -> bool:
    blocks = re.findall(r'^"?([\w.$-]+)"?:(.*?)(?:\n\n|\n})', str(function), re.MULTILINE | re.DOTALL)
    try:
        TopologicalSorter({name: _LABEL.findall(body) for name, body in blocks}).prepare()
    except CycleError:
        return True
    return False
