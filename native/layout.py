"""Where things lie in the kernel's memory, for a wrapper that sees only bytes."""

from __future__ import annotations

import numpy as np
from numpy.typing import DTypeLike


def offset(layout: DTypeLike, field: str, *inner: str) -> int:
    fields = np.dtype(layout).fields
    assert fields
    kind, start = fields[field][:2]
    return start + (offset(kind, *inner) if inner else 0)
