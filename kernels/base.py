"""How kernels are compiled and cached."""

from __future__ import annotations

import hashlib
import math
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from platformdirs import user_cache_path

from rtsynth.kernels.compiler import has_short_cuts

Kernel = TypeVar("Kernel", bound=Callable[..., Any])  # compiling keeps a function's signature

# Sums may be reordered, which lets loops vectorise. NaN and infinity keep their meaning, so they can be caught.
_OPTIONS = {"fastmath": {"contract", "reassoc", "nsz", "arcp", "afn"}, "error_model": "numpy"}

TINY = 1e-20  # keeps divisions finite and decaying filters out of denormals; far below anything audible


def smoothing_step(time_ms: float, rate_hz: float) -> float:
    """The share of the remaining distance that a one-pole smoother with this time constant covers each step."""
    return 1.0 - math.exp(-1000.0 / (time_ms * rate_hz))


def realtime(function: Kernel) -> Kernel:
    """A kernel that other kernels call. Without numba's runtime, an allocation does not compile."""
    return _part(function, _OPTIONS)


def exact(function: Kernel) -> Kernel:
    """As `realtime`, with Python's own arithmetic: a controller's end must give the very end of its control's range."""
    return _part(function, _OPTIONS | {"fastmath": False})


def _part(function: Kernel, options: dict[str, Any]) -> Kernel:
    if not has_short_cuts():
        return numba.njit(_nrt=False, **options)(function)
    from rtsynth.kernels.compiler.pipeline import PartCompiler

    unwrapped = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(_nrt=False, pipeline_class=PartCompiler, **unwrapped, **options)(function)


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


def c_function(signature: Any, function: Callable[..., Any]) -> Any:
    """Compile `function` now, for C code to call through its `address`."""
    with _own_cache() as usable:
        return numba.cfunc(signature, cache=usable, **_OPTIONS)(function)


@cache
def cache_folder() -> Path | None:
    """Where compiled code is kept, or None if nowhere can be written.

    numba notices edits only to a function's own file, so the folder is named after all the kernels' sources.
    """
    digest = hashlib.sha256(f"{numba.__version__} {has_short_cuts()}".encode())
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
