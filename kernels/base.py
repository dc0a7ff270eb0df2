"""How kernels are compiled and cached, and how their state is laid out."""

from __future__ import annotations

import hashlib
import math
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from platformdirs import user_cache_path

from rtsynth.kernels.compiler.pipeline import PartCompiler

State = Any  # one NumPy record: `np.record` in Python, a pointer in compiled code
Samples = Any  # a 1-D float32 array
Kernel = Callable[..., Any]

# Sums may be reordered, which lets loops vectorise. NaN and infinity keep their meaning, so they can be caught.
_OPTIONS = {"fastmath": {"contract", "reassoc", "nsz", "arcp", "afn"}, "error_model": "numpy"}
_CACHE_LINE_BYTES = 64
_LONG_BYTES = 2048

TINY = 1e-20  # keeps divisions finite and decaying filters out of denormals; far below anything audible


def record(**fields: Any) -> np.dtype:
    """A C-like struct. A field is a type, or (type, shape) for an array of fixed size."""
    formats, offsets, end = [np.dtype(kind) for kind in fields.values()], [], 0
    for kind in formats:
        end += -end % _alignment(kind)
        offsets.append(end)
        end += kind.itemsize
    size = end + -end % max(map(_alignment, formats))
    return np.dtype({"names": list(fields), "formats": formats, "offsets": offsets, "itemsize": size}, align=True)


def _alignment(kind: np.dtype) -> int:
    """Long arrays start on a cache line, since a vector load that straddles two costs double."""
    return _CACHE_LINE_BYTES if kind.itemsize >= _LONG_BYTES else kind.alignment


def allocate(layout: np.dtype) -> np.recarray:
    """One zeroed record, as an array of length 1 whose pages are already in memory."""
    memory = np.full(layout.itemsize + _CACHE_LINE_BYTES, 0, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE_BYTES
    return memory[start : start + layout.itemsize].view(layout).view(np.recarray)


def smoothing_step(time_ms: float, rate_hz: float) -> float:
    """The share of the remaining distance that a one-pole smoother with this time constant covers each step."""
    return 1.0 - math.exp(-1000.0 / (time_ms * rate_hz))


def realtime(function: Kernel) -> Kernel:
    """A kernel that other kernels call. Without numba's runtime, an allocation does not compile."""
    unwrapped = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(_nrt=False, pipeline_class=PartCompiler, **unwrapped, **_OPTIONS)(function)


def view(function: Kernel) -> Kernel:
    """A kernel that returns part of a record's array, which numba allows only when it is inlined."""
    return numba.njit(inline="always")(function)


def entry(function: Kernel) -> Kernel:
    """A real-time kernel that Python may call too. It releases the interpreter lock."""
    with _own_cache() as usable:
        return numba.njit(_nrt=False, nogil=True, no_cfunc_wrapper=True, cache=usable, **_OPTIONS)(function)


def offline(function: Kernel) -> Kernel:
    """A compiled function for work on files. It may allocate, and never runs on the audio thread."""
    with _own_cache() as usable:
        return numba.njit(nogil=True, cache=usable, **_OPTIONS)(function)


def c_function(signature: Any, function: Kernel) -> Any:
    """Compile `function` now, for C code to call through its `address`."""
    with _own_cache() as usable:
        return numba.cfunc(signature, cache=usable, **_OPTIONS)(function)


@cache
def cache_folder() -> Path | None:
    """Where compiled code is kept, or None if nowhere can be written.

    numba notices edits only to a function's own file, so the folder is named after all the kernels' sources.
    """
    digest = hashlib.sha256(numba.__version__.encode())
    for source in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(source.read_bytes())
    folder = Path(os.environ.get("RTSYNTH_CACHE") or user_cache_path("rtsynth")) / digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


@contextmanager
def _own_cache() -> Iterator[bool]:
    """Point numba at our cache while a function is declared, leaving other users of numba alone."""
    folder, theirs = cache_folder(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or theirs)
    try:
        yield folder is not None
    finally:
        numba.config.CACHE_DIR = theirs
