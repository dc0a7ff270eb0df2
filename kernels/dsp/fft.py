"""Power spectrum of a real signal, without allocating.

Even and odd samples become one complex signal of half the length. That goes through Pease's constant-geometry
FFT: every stage is the same long loop over contiguous arrays, so every stage vectorises.
"""

from __future__ import annotations

import numpy as np
from numpy import float32, int32, int64

from rtsynth.kernels.base import Samples, State, realtime, record
from rtsynth.kernels.dsp.vectors import clear

MAX_SIZE = 8192
_MAX_HALF = MAX_SIZE // 2
_MAX_TWIDDLES = (_MAX_HALF.bit_length() - 1) * _MAX_HALF // 2
_PADDED = _MAX_HALF + 80  # keeps the work arrays from falling on the same cache sets

FFT = record(
    real=(float32, _PADDED),
    imag=(float32, _PADDED),
    spare_real=(float32, _PADDED),
    spare_imag=(float32, _PADDED),
    twiddle_real=(float32, _MAX_TWIDDLES),  # a row a stage
    twiddle_imag=(float32, _MAX_TWIDDLES),
    split_cos=(float32, _MAX_HALF),
    split_sin=(float32, _MAX_HALF),
    position=(int32, _MAX_HALF + 16),  # where each bin lies after the last stage
    half=int64,
    stages=int64,
)


def prepare(fft: State, size: int) -> None:
    """`size` is a power of two from 16 to MAX_SIZE."""
    half = size // 2
    stages = half.bit_length() - 1
    fft.half, fft.stages = half, stages
    pairs, bins = np.arange(half // 2), np.arange(half)
    twiddles = np.concatenate([np.exp(-2j * np.pi * (pairs >> stage << stage) / half) for stage in range(stages)])
    fft["twiddle_real"][: twiddles.size], fft["twiddle_imag"][: twiddles.size] = twiddles.real, twiddles.imag
    fft.split_cos[:half], fft.split_sin[:half] = np.cos(np.pi * bins / half), np.sin(np.pi * bins / half)
    fft.position[:half] = sum((bins >> bit & 1) << (stages - 1 - bit) for bit in range(stages))


@realtime
def power_spectrum(fft: State, samples: Samples, window: Samples, power: Samples) -> None:
    """Fill `power` with the lowest bins (at most half the size) of `samples` times `window`, padded with zeros."""
    _pack(fft, samples, window)
    real, imag, spare_real, spare_imag = fft.real[:], fft.imag[:], fft.spare_real[:], fft.spare_imag[:]
    pairs = fft.half // 2
    for stage in range(fft.stages):
        row = stage * pairs
        _butterflies(real, imag, fft.twiddle_real[row : row + pairs], fft.twiddle_imag[row:], spare_real, spare_imag)
        real, imag, spare_real, spare_imag = spare_real, spare_imag, real, imag
    _put_in_order(fft.position[: fft.half + 1], real, imag, spare_real, spare_imag)
    _unpack(fft, spare_real, spare_imag, power)


@realtime
def _pack(fft: State, samples: Samples, window: Samples) -> None:
    filled = window.size // 2
    for n in range(filled):
        fft.real[n], fft.imag[n] = samples[2 * n] * window[2 * n], samples[2 * n + 1] * window[2 * n + 1]
    clear(fft.real[filled : fft.half])
    clear(fft.imag[filled : fft.half])


@realtime
def _butterflies(real: Samples, imag: Samples, cos: Samples, sin: Samples, to_real: Samples, to_imag: Samples) -> None:
    far_real, far_imag = real[cos.size :], imag[cos.size :]
    for n in range(cos.size):
        sum_real, sum_imag = real[n] + far_real[n], imag[n] + far_imag[n]
        gap_real, gap_imag = real[n] - far_real[n], imag[n] - far_imag[n]
        turned_real, turned_imag = gap_real * cos[n] - gap_imag * sin[n], gap_real * sin[n] + gap_imag * cos[n]
        to_real[2 * n], to_real[2 * n + 1] = sum_real, turned_real
        to_imag[2 * n], to_imag[2 * n + 1] = sum_imag, turned_imag


@realtime
def _put_in_order(position: Samples, real: Samples, imag: Samples, to_real: Samples, to_imag: Samples) -> None:
    """The only loop that cannot vectorise, so it does nothing else."""
    for k in range(position.size):
        at = np.uint32(position[k])
        to_real[k], to_imag[k] = real[at], imag[at]


@realtime
def _unpack(fft: State, real: Samples, imag: Samples, power: Samples) -> None:
    """Separate the spectra of the even and odd samples, and join them into the real signal's."""
    half = fft.half
    for k in range(power.size):
        mirror = np.uint64(half - k)
        even_real, even_imag = real[k] + real[mirror], imag[k] - imag[mirror]
        odd_real, odd_imag = imag[k] + imag[mirror], real[mirror] - real[k]
        bin_real = even_real + odd_real * fft.split_cos[k] + odd_imag * fft.split_sin[k]
        bin_imag = even_imag + odd_imag * fft.split_cos[k] - odd_real * fft.split_sin[k]
        power[k] = float32(0.25) * (bin_real * bin_real + bin_imag * bin_imag)
