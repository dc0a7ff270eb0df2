"""Butterworth filters in second-order stages (the bilinear transform, in transposed direct form II)."""

from __future__ import annotations

import math

from numpy import float64

from rtsynth.kernels.base import TINY, Samples, State, realtime, record

SECOND_ORDER = math.sqrt(2)  # a lone stage's damping...
FOURTH_ORDER = (2 * math.cos(math.pi / 8), 2 * math.sin(math.pi / 8))  # ...and those of two in a row

BIQUAD = record(b0=float64, b1=float64, b2=float64, a1=float64, a2=float64, z1=float64, z2=float64)


def prepare_low_pass(biquad: State, corner_hz: float, rate_hz: float) -> None:
    warped, scale = _set_poles(biquad, corner_hz, rate_hz, SECOND_ORDER)
    biquad.b0 = biquad.b2 = warped**2 * scale
    biquad.b1 = 2 * biquad.b0


def prepare_high_pass(biquad: State, corner_hz: float, rate_hz: float, damping: float = SECOND_ORDER) -> None:
    _, scale = _set_poles(biquad, corner_hz, rate_hz, damping)
    biquad.b0 = biquad.b2 = scale
    biquad.b1 = -2 * scale


def _set_poles(biquad: State, corner_hz: float, rate_hz: float, damping: float) -> tuple[float, float]:
    warped = math.tan(math.pi * corner_hz / rate_hz)
    scale = 1 / (1 + damping * warped + warped**2)
    biquad.a1 = 2 * (warped**2 - 1) * scale
    biquad.a2 = (1 - damping * warped + warped**2) * scale
    return warped, scale


@realtime
def cascade(stages: State, samples: Samples, first: Samples, last: Samples) -> None:
    """Through three stages in a row: fill `first` with what leaves the first, and `last` with what leaves the last.

    Three are as many as keep their state in registers.
    """
    a, b, c = stages[0], stages[1], stages[2]
    a1, a2, b1, b2, c1, c2 = a.z1, a.z2, b.z1, b.z2, c.z1, c.z2
    for n in range(samples.size):
        once, a1, a2 = _step(a, samples[n], a1, a2)
        twice, b1, b2 = _step(b, once, b1, b2)
        last[n], c1, c2 = _step(c, twice, c1, c2)
        first[n] = once
    a.z1, a.z2, b.z1, b.z2, c.z1, c.z2 = a1, a2, b1, b2, c1, c2


@realtime
def _step(biquad: State, sample: float, z1: float, z2: float) -> tuple[float, float, float]:
    """The output, and the new state."""
    out = biquad.b0 * sample + z1
    return out, biquad.b1 * sample + z2 - biquad.a1 * out, biquad.b2 * sample + TINY - biquad.a2 * out
