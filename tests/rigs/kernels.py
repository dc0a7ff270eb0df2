"""Calling real-time kernels from Python, which the product never does."""

from functools import cache

import numba
import numpy as np

from rtsynth.kernels.records import allocate


@cache
def _wrapped(kernel):
    options = {name: kernel.targetoptions[name] for name in ("fastmath", "error_model")}
    return numba.njit(nogil=True, **options)(kernel.py_func)


def call(kernel, *arguments):
    return _wrapped(kernel)(*arguments)


def new(layout):
    return allocate(layout)[0]


def floats(values):
    return np.array(values, np.float32)


def cents(hz, reference_hz):
    return 1200 * np.log2(hz / reference_hz)


def rms(samples):
    return np.sqrt(np.mean(np.square(samples, dtype=np.float64)))
