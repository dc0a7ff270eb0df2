"""The filter. A voice is a sum of partials, so each only takes the gain of a four-pole low-pass at its frequency."""

from __future__ import annotations

import math

from rtsynth.kernels.base import TINY, realtime
from rtsynth.kernels.controls import FILTER, FILTER_FOLLOW, OPEN_FILTER_HZ, RESONANCE
from rtsynth.kernels.dsp.powers import between, decibels
from rtsynth.kernels.records import Float32, Record, Samples
from rtsynth.kernels.sizes import A4_HZ, TABLE_LEVELS_DB

OPEN = math.log2(OPEN_FILTER_HZ / A4_HZ) - 1e-4
LOSSES = (1.848, 0.765)  # 1 / Q of a Butterworth filter's two halves
SHARPENING = 5.0  # of the second, at full resonance: a peak of 12 dB
FOLLOWED_DB, MOST_FOLLOWED = 6.0, 3.0  # an octave for each doubling of the level, and no more octaves than this
HISS_WIDENING = 1.5  # two plain poles this much higher are 3 dB down at the cut-off
_TRACE = Float32(1e-15)  # keeps the tail out of denormals


class HissFilter(Record):
    first: Float32
    second: Float32


@realtime
def is_closed(control: Samples) -> bool:
    return control[FILTER] < OPEN


@realtime
def darken(amplitudes: Samples, f0_hz: float, level: float, control: Samples) -> None:
    """`level` is the RMS that the filter may follow."""
    resonance = control[RESONANCE] * _depth(control)
    step, gain = Float32(f0_hz / _cut_off_hz(level, control)), Float32(1.0 / math.sqrt(1.0 + resonance))
    wide, sharp = Float32(LOSSES[0] ** 2), Float32((LOSSES[1] / (1.0 + SHARPENING * resonance)) ** 2)
    for k in range(amplitudes.size):
        square = (step * Float32(k + 1)) ** 2
        away = (Float32(1.0) - square) ** 2
        amplitudes[k] *= gain / math.sqrt((away + wide * square) * (away + sharp * square))


@realtime
def dull(state: HissFilter, hiss: Samples, rate_hz: float, level: float, control: Samples) -> None:
    kept = Float32(_depth(control) * math.exp(-math.tau * HISS_WIDENING * _cut_off_hz(level, control) / rate_hz))
    first, second = state.first, state.second
    for n in range(hiss.size):
        first = hiss[n] + kept * (first - hiss[n]) + _TRACE
        hiss[n] = second = first + kept * (second - first)
    state.first, state.second = first, second


@realtime
def _depth(control: Samples) -> float:
    """Over its top octave the filter goes out of the way, so that nothing jumps when it is turned off."""
    return between(OPEN - control[FILTER], 0.0, 1.0)


@realtime
def _cut_off_hz(level: float, control: Samples) -> float:
    louder = min(max((decibels(level + TINY) - TABLE_LEVELS_DB[1]) / FOLLOWED_DB, -MOST_FOLLOWED), MOST_FOLLOWED)
    return A4_HZ * 2.0 ** (control[FILTER] + control[FILTER_FOLLOW] * _depth(control) * louder)
