"""rtsynth re-voices a bowed string as another instrument, live. `Engine` is the Python interface."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from rtsynth.errors import RtsynthError

if TYPE_CHECKING:
    from rtsynth.engine import Engine

__all__ = ["Engine", "RtsynthError"]
__version__ = "0.1.0"

# In a checkout `kernels/` and `presets/` lie beside this package; installed, they lie inside it.
_HERE = os.path.dirname(os.path.abspath(__file__))
if not os.path.isdir(os.path.join(_HERE, "kernels")):
    __path__.append(os.path.dirname(_HERE))


def __getattr__(name: str) -> object:
    """Import the engine on first use, so that `rtsynth --help` loads no numba."""
    if name == "Engine":
        from rtsynth.engine import Engine

        return Engine
    raise AttributeError(f"module 'rtsynth' has no attribute {name!r}")
