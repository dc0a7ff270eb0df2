"""The dearest loops compile to packed vector arithmetic."""

import platform
import re

import numba
import pytest
from numba import float32, int64

from rtsynth.kernels.analysis.pitch import period
from rtsynth.kernels.base import _OPTIONS
from rtsynth.kernels.dsp import fft, layers
from rtsynth.kernels.synthesis import bank

X86 = r"\bv?(mul|fn?m(add|sub)\d+)ps\b"
ARM = r"\bf(mul|ml[as])(\.4s\b|\s+[vz]\d+\.4?s\b)"
PACKED_MULTIPLY = {"x86_64": X86, "amd64": X86, "aarch64": ARM, "arm64": ARM}.get(platform.machine().lower())
SAMPLES = float32[::1]

pytestmark = pytest.mark.skipif(not PACKED_MULTIPLY, reason="knows only the vector instructions of x86 and ARM")


def is_vectorised(function, arguments):
    """Compiles a copy with the engine's options and all that it calls, which leaves the engine's own kernel alone."""
    kernel = numba.njit(_nrt=False, **_OPTIONS)(function)
    kernel.compile(arguments)
    return bool(re.search(PACKED_MULTIPLY, kernel.inspect_asm(arguments)))


@pytest.mark.parametrize(
    ("kernel", "arguments"),
    [
        pytest.param(fft._butterflies, (SAMPLES,) * 6, id="FFT"),
        pytest.param(fft._unpack, (SAMPLES,) * 5, id="FFT's last step"),
        pytest.param(period.misfit, (SAMPLES, int64, int64), id="period check"),
        pytest.param(period.misfit_at, (SAMPLES, numba.float64, int64), id="period check between samples"),
        pytest.param(period.kin_misfits, (SAMPLES, numba.float64, int64, SAMPLES), id="period check of kin"),
        pytest.param(period._misfits_around, (SAMPLES, int64, int64, int64), id="period check of three lags"),
        pytest.param(layers.dense, (float32[:, ::1], SAMPLES, SAMPLES, SAMPLES), id="network"),
        pytest.param(layers.dense_rows, (float32[:, ::1], SAMPLES, *[float32[:, ::1]] * 2), id="network, by rows"),
        pytest.param(
            bank._add_pair,
            (*map(numba.from_dtype, (bank.Bank.dtype, bank.Oscillators.dtype)), int64, SAMPLES),
            id="bank",
        ),
    ],
)
def test_the_inner_loop_is_vectorised(kernel, arguments):
    assert is_vectorised(kernel.py_func, arguments)


def test_a_loop_that_cannot_vectorise_is_told_apart():
    def feed_back(samples):
        for n in range(1, samples.size):
            samples[n] += samples[n - 1] * samples[n - 1]

    assert not is_vectorised(feed_back, (SAMPLES,))
