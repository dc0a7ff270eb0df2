"""Butterworth filters in second-order stages (the bilinear transform, in transposed direct form II)."""

from __future__ import annotations

import math

from rtsynth.kernels.base import TINY, realtime
from rtsynth.kernels.records import Float64, Record

SECOND_ORDER = math.sqrt(2)  # a lone stage's damping...
FOURTH_ORDER = (2 * math.cos(math.pi / 8), 2 * math.sin(math.pi / 8))  # ...and those of two in a row


class Biquad(Record):
    b0: Float64
    b1: Float64
    b2: Float64
    a1: Float64
    a2: Float64
    z1: Float64
    z2: Float64


def prepare_low_pass(biquad: Biquad, corner_hz: float, rate_hz: float) -> None:
    warped, scale = _set_poles(biquad, corner_hz, rate_hz, SECOND_ORDER)
    biquad.b0 = biquad.b2 = warped**2 * scale
    biquad.b1 = 2 * biquad.b0


def prepare_high_pass(biquad: Biquad, corner_hz: float, rate_hz: float, damping: float = SECOND_ORDER) -> None:
    _, scale = _set_poles(biquad, corner_hz, rate_hz, damping)
    biquad.b0 = biquad.b2 = scale
    biquad.b1 = -2 * scale


def _set_poles(biquad: Biquad, corner_hz: float, rate_hz: float, damping: float) -> tuple[float, float]:
    warped = math.tan(math.pi * corner_hz / rate_hz)
    scale = 1 / (1 + damping * warped + warped**2)
    biquad.a1 = 2 * (warped**2 - 1) * scale
    biquad.a2 = (1 - damping * warped + warped**2) * scale
    return warped, scale


@realtime
def filtered(biquad: Biquad, sample: float) -> float:
    out = biquad.b0 * sample + biquad.z1
    biquad.z1 = biquad.b1 * sample + biquad.z2 - biquad.a1 * out
    biquad.z2 = biquad.b2 * sample + TINY - biquad.a2 * out
    return out
