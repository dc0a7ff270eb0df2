"""Logarithms and powers of two, as exact as a float32 holds them to within a few roundings.

The system's own are calls, which are dear in WebAssembly and keep a loop out of vectors everywhere.
"""

from __future__ import annotations

import math

import numpy as np

from rtsynth.kernels.base import TINY, realtime
from rtsynth.kernels.records import Float32, Int32

LEAST_EXPONENT = -126  # of a float32 that is not denormal
DB_PER_DOUBLING = 20.0 * math.log10(2.0)
_MANTISSA_BITS = 23
_ROOT_HALF_BITS = int(np.float32(math.sqrt(0.5)).view(np.int32))
_LOG_SERIES = tuple(Float32(2 / (n * math.log(2))) for n in (1, 3, 5, 7))  # of the inverse hyperbolic tangent
_POWER_SERIES = tuple(Float32(math.log(2) ** n / math.factorial(n)) for n in range(7))


@realtime
def bits_of(value: float) -> int:
    return Int32(np.float32(value).view(np.int32))


@realtime
def float_of(bits: int) -> float:
    return Float32(np.int32(bits).view(np.float32))


@realtime
def log2(value: float) -> float:
    """Of a positive value, which is split into a power of two and a factor near 1."""
    bits = bits_of(value)
    exponent = Int32(bits - _ROOT_HALF_BITS) >> _MANTISSA_BITS
    factor = float_of(bits - (exponent << _MANTISSA_BITS))
    x = (factor - Float32(1.0)) / (factor + Float32(1.0))
    a, b, c, d = _LOG_SERIES
    square = x * x
    return Float32(Int32(exponent)) + x * (a + square * (b + square * (c + square * d)))


@realtime
def decibels(amplitude: float) -> float:
    return Float32(DB_PER_DOUBLING) * log2(max(amplitude, Float32(TINY)))


@realtime
def exp2(value: float) -> float:
    """2 ** value, for a value no further from 0 than LEAST_EXPONENT."""
    whole = np.rint(Float32(value))
    x = Float32(value) - whole
    a, b, c, d, e, f, g = _POWER_SERIES
    scale = float_of((Int32(whole) + 1 - LEAST_EXPONENT) << _MANTISSA_BITS)
    return scale * (a + x * (b + x * (c + x * (d + x * (e + x * (f + x * g))))))


@realtime
def gain_of(db: float) -> float:
    return exp2(max(db / DB_PER_DOUBLING, LEAST_EXPONENT / 2))


@realtime
def between(value: float, low: float, high: float) -> float:
    """The way from `low` to `high`: 0 below the one, and 1 above the other."""
    return min(max((value - low) / (high - low), 0.0), 1.0)
