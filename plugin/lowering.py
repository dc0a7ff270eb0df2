"""Write the plug-in's kernel as LLVM code for no processor in particular: python -m plugin.lowering OUT.ll"""

from __future__ import annotations

import os
import sys
import tempfile
import warnings
from pathlib import Path

ENTRY = "rtsynth_play"

# numba would vectorise for this computer; `plugin.native` does that for each target instead.
_UNOPTIMISED = {"NUMBA_OPT": "0", "NUMBA_LOOP_VECTORIZE": "0", "NUMBA_SLP_VECTORIZE": "0", "NUMBA_CPU_NAME": "generic"}

# A compiled function takes a place for its result and one for its exception, before its own arguments.
_C_FUNCTION = """
define void @{entry}(ptr %insert) nounwind {{
  %result = alloca ptr
  %exception = alloca ptr
  %address = ptrtoint ptr %insert to i64
  %status = call i32 @"{kernel}"(ptr %result, ptr %exception, i64 %address)
  ret void
}}
"""


def lowered() -> str:
    """Call before numba is imported."""
    with tempfile.TemporaryDirectory() as cache:  # cached code cannot be inspected
        os.environ.update(_UNOPTIMISED, NUMBA_CPU_FEATURES="", RTSYNTH_CACHE=cache)
        warnings.filterwarnings("ignore", "Cannot cache")
        from plugin.insert import play

        play.compile("void(int64)")  # type: ignore[attr-defined]
    (compiled,) = play.overloads.values()  # type: ignore[attr-defined]
    return compiled.library.get_llvm_str() + _C_FUNCTION.format(entry=ENTRY, kernel=compiled.fndesc.mangled_name)


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(lowered())
