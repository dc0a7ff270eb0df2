"""Power spectrum of a real signal, without allocating.

Even and odd samples become one complex signal of half the length. That goes through Pease's constant-geometry
FFT of radix 4: every stage is the same long loop over contiguous arrays, so every stage vectorises. It leaves the bins
in bit-reversed order, and they stay so until only their power is left to move.
"""

from __future__ import annotations

import numpy as np
from numpy import uint16

from rtsynth.kernels.base import realtime
from rtsynth.kernels.dsp.vectors import clear
from rtsynth.kernels.records import Array, Float32, Int64, Record, Samples, UInt64, sized

MAX_SIZE = 8192
_MAX_HALF = MAX_SIZE // 2
_MAX_TWIDDLES = _MAX_HALF.bit_length() // 2 * _MAX_HALF // 4
_PADDED = _MAX_HALF + 80  # keeps the work arrays from falling on the same cache sets


class Fft(Record):
    real: Array[Float32] = sized(_PADDED)
    imag: Array[Float32] = sized(_PADDED)
    spare_real: Array[Float32] = sized(_PADDED)
    spare_imag: Array[Float32] = sized(_PADDED)
    twiddle_real: Array[Float32] = sized(_MAX_TWIDDLES)  # a row a stage
    twiddle_imag: Array[Float32] = sized(_MAX_TWIDDLES)
    split_real: Array[Float32] = sized(_MAX_HALF)  # in bit-reversed order
    split_imag: Array[Float32] = sized(_MAX_HALF)
    position: Array[uint16] = sized(_MAX_HALF)  # where each bin lies after the last stage
    half: Int64
    bits: Int64


def prepare(fft: Fft, size: int) -> None:
    """`size` is a power of two from 16 to MAX_SIZE."""
    half = size // 2
    bits = half.bit_length() - 1
    fft.half, fft.bits = half, bits
    fours, bins = np.arange(half // 4), np.arange(half)
    twiddles = np.concatenate([np.exp(-2j * np.pi * (fours >> bit << bit) / half) for bit in range(0, bits - 1, 2)])
    fft.twiddle_real[: twiddles.size], fft.twiddle_imag[: twiddles.size] = twiddles.real, twiddles.imag
    fft.position[:half] = sum((bins >> bit & 1) << (bits - 1 - bit) for bit in range(bits))
    split = -1j * np.exp(-1j * np.pi * fft.position[:half] / half)
    fft.split_real[:half], fft.split_imag[:half] = split.real, split.imag


@realtime
def power_spectrum(fft: Fft, samples: Samples, window: Samples, power: Samples) -> None:
    """Fill `power` with the lowest bins (at most half the size) of `samples` times `window`, padded with zeros."""
    _pack(fft, samples, window)
    real, imag, spare_real, spare_imag = fft.real[:], fft.imag[:], fft.spare_real[:], fft.spare_imag[:]
    fours = fft.half // 4
    for stage in range(fft.bits // 2):
        row = stage * fours
        _butterflies(real, imag, fft.twiddle_real[row : row + fours], fft.twiddle_imag[row:], spare_real, spare_imag)
        real, imag, spare_real, spare_imag = spare_real, spare_imag, real, imag
    if fft.bits % 2:
        _last_pairs(real[: fft.half], spare_real)
        _last_pairs(imag[: fft.half], spare_imag)
        real, imag, spare_real, spare_imag = spare_real, spare_imag, real, imag
    for bit in range(fft.bits + 1):
        start, end = (1 << bit) // 2, 1 << bit
        _unpack(real[start:end], imag[start:], fft.split_real[start:], fft.split_imag[start:], spare_real[start:])
    for k in range(power.size):
        power[k] = spare_real[fft.position[k]]


@realtime
def _pack(fft: Fft, samples: Samples, window: Samples) -> None:
    filled = window.size // 2
    for n in range(filled):
        fft.real[n], fft.imag[n] = samples[2 * n] * window[2 * n], samples[2 * n + 1] * window[2 * n + 1]
    clear(fft.real[filled : fft.half])
    clear(fft.imag[filled : fft.half])


@realtime
def _butterflies(real: Samples, imag: Samples, cos: Samples, sin: Samples, to_real: Samples, to_imag: Samples) -> None:
    for n in range(cos.size):
        a, b = _at(real, imag, n), _at(real, imag, n + cos.size)
        c, d = _at(real, imag, n + 2 * cos.size), _at(real, imag, n + 3 * cos.size)
        turn, across = _at(cos, sin, n), _quarter_turned(b - d)
        _put(to_real, to_imag, 4 * n, (a + c) + (b + d))
        _put(to_real, to_imag, 4 * n + 1, ((a + c) - (b + d)) * (turn * turn))
        _put(to_real, to_imag, 4 * n + 2, ((a - c) + across) * turn)
        _put(to_real, to_imag, 4 * n + 3, ((a - c) - across) * (turn * turn * turn))


@realtime
def _last_pairs(part: Samples, to_part: Samples) -> None:
    """The stage of radix 2 that an odd number of bits leaves. It turns nothing, so it takes each part alone."""
    far = part[part.size // 2 :]
    for n in range(far.size):
        to_part[2 * n], to_part[2 * n + 1] = part[n] + far[n], part[n] - far[n]


@realtime
def _unpack(real: Samples, imag: Samples, cos: Samples, sin: Samples, power: Samples) -> None:
    """Separate the spectra of the even and odd samples, and join them into the real signal's.

    Between two powers of two of the bit-reversed order, a bin's mirror lies as far from the end as it from the start.
    """
    for n in range(real.size):
        here, mirror = _at(real, imag, n), _at(real, imag, real.size - 1 - n).conjugate()
        twice = (here + mirror) + (here - mirror) * _at(cos, sin, n)
        power[n] = Float32(0.25) * (twice.real * twice.real + twice.imag * twice.imag)


@realtime
def _at(real: Samples, imag: Samples, n: int) -> complex:
    """An unsigned index spares the test for a negative one."""
    return complex(real[UInt64(n)], imag[UInt64(n)])


@realtime
def _put(real: Samples, imag: Samples, n: int, value: complex) -> None:
    real[UInt64(n)], imag[UInt64(n)] = value.real, value.imag


@realtime
def _quarter_turned(value: complex) -> complex:
    return complex(value.imag, -value.real)
