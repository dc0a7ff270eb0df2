"""Write an entry point as LLVM code for no processor in particular: python -m native.lowering ENTRY OUT.ll"""

from __future__ import annotations

import os
import sys
import tempfile
import warnings
from importlib import import_module
from pathlib import Path

PREFIX = "rtsynth_"
ENTRIES = {"play": "native.insert", "scout": "rtsynth.kernels.scouting.scout"}  # each takes the address of its record

# numba would vectorise for this computer; `native.objects` does that for each target instead.
_UNOPTIMISED = {"NUMBA_OPT": "0", "NUMBA_LOOP_VECTORIZE": "0", "NUMBA_SLP_VECTORIZE": "0", "NUMBA_CPU_NAME": "generic"}

# A compiled function takes a place for its result and one for its exception, before its own arguments.
_C_FUNCTION = """
define void @{entry}(ptr %record) nounwind {{
  %result = alloca ptr
  %exception = alloca ptr
  %address = ptrtoint ptr %record to i64
  %status = call i32 @"{kernel}"(ptr %result, ptr %exception, i64 %address)
  ret void
}}
"""


def lowered(entry: str) -> str:
    """Call before numba is imported."""
    with tempfile.TemporaryDirectory() as cache:  # cached code cannot be inspected
        os.environ.update(_UNOPTIMISED, NUMBA_CPU_FEATURES="", RTSYNTH_CACHE=cache)
        warnings.filterwarnings("ignore", "Cannot cache")
        kernel = getattr(import_module(ENTRIES[entry]), entry)
        kernel.compile("void(int64)")
    (compiled,) = kernel.overloads.values()
    wrapper = _C_FUNCTION.format(entry=PREFIX + entry, kernel=compiled.fndesc.mangled_name)
    return compiled.library.get_llvm_str() + wrapper


if __name__ == "__main__":
    Path(sys.argv[2]).write_text(lowered(sys.argv[1]))
