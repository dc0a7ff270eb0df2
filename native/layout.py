"""Where things lie in the kernel's memory, for a wrapper that sees only bytes."""

from __future__ import annotations

import numpy as np


def offset(layout: np.dtype, field: str, *inner: str) -> int:
    assert layout.fields
    return layout.fields[field][1] + (offset(layout[field], *inner) if inner else 0)
