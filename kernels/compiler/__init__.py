"""A quicker first compile. Only this package builds on the internals of numba's compiler, so it can be done without."""

from __future__ import annotations

import os
from functools import cache

import numba

KNOWN_NUMBAS = ("0.68",)  # add a version once the tests pass with it here


@cache
def has_short_cuts() -> bool:
    """Otherwise the kernels are compiled in numba's plain way, which takes longer and gives the same sound."""
    is_known = ".".join(numba.__version__.split(".")[:2]) in KNOWN_NUMBAS
    return is_known and os.environ.get("RTSYNTH_PLAIN_NUMBA", "") in ("", "0")
