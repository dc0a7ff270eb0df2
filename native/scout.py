"""Names the source that would hear a note outside the chosen one's range. The page calls it, off the audio thread.

It keeps the thresholds of `rtsynth.engine.range_watch`, which needs NumPy, and judges only held notes.
"""

from __future__ import annotations

import math

import numpy as np
from numpy import float32, float64, int32

from native.messages import NONE
from rtsynth.engine.looks import QUIETEST
from rtsynth.engine.range_watch import (
    ADVISED,
    CLEAR,
    LEAST_LOOKS,
    LOWEST_HZ,
    NEARLY_AS_CLEAR,
    OWN_SHARE,
    SAME_SEMITONES,
)
from rtsynth.engine.sources import SOURCES
from rtsynth.kernels.base import TINY, Samples, State, realtime, record
from rtsynth.kernels.dsp.vectors import energy
from rtsynth.kernels.lockfree.atomics import record_at
from rtsynth.kernels.sizes import A4_HZ, A4_NOTE

RECENT_SAMPLES = 32768  # the most that Web Audio's analyser holds
LOOK_RATE_HZ = 44_100  # at least: higher rates are averaged down
COMPARED, LONGEST_LAG = 2048, 1700  # samples at about that rate; the second is a period of LOWEST_HZ
_RANGES_HZ = np.array([(source.lowest_hz, source.highest_hz) for source in SOURCES.values()])
_ADVISED = np.array([list(SOURCES).index(name) for name in ADVISED])

SCOUT = record(
    recent=(float32, RECENT_SAMPLES),  # the wrapper gives these three...
    rate_hz=float64,
    source=int32,
    stray_key=float32,  # ...and reads a MIDI number, or 0 if no note is held out of range...
    better_source=int32,  # ...and the source that would hear it, or NONE
    look=(float32, COMPARED + LONGEST_LAG),
    alike=(float32, LONGEST_LAG),
    last_key=float64,
    looks=int32,  # in a row, at that key
)


@realtime
def scout(address: int) -> None:
    """Call every `looks.EVERY_S`."""
    state = record_at(address, SCOUT)
    step = max(int(state.rate_hz // LOOK_RATE_HZ), 1)
    _take_look(state.recent[RECENT_SAMPLES - step * state.look.size :], step, state.look[:])
    hz = _stray_hz(state, state.rate_hz / step)
    key = A4_NOTE + 12.0 * math.log2(hz / A4_HZ) if hz else 0.0
    state.looks = state.looks + 1 if abs(key - state.last_key) < SAME_SEMITONES else 1
    state.last_key, state.stray_key = key, key if state.looks >= LEAST_LOOKS else 0.0
    state.better_source = NONE
    for place in range(_ADVISED.size):
        if state.better_source == NONE and _RANGES_HZ[_ADVISED[place], 0] <= hz <= _RANGES_HZ[_ADVISED[place], 1]:
            state.better_source = _ADVISED[place]


@realtime
def _take_look(samples: Samples, step: int, look: Samples) -> None:
    mean = 0.0
    for n in range(look.size):
        look[n] = 0.0
        for each in range(step):
            look[n] += samples[n * step + each] / step
        mean += look[n] / look.size
    for n in range(look.size):
        look[n] -= mean


@realtime
def _stray_hz(state: State, rate_hz: float) -> float:
    look, lowest_hz, highest_hz = state.look[:], _RANGES_HZ[state.source, 0], _RANGES_HZ[state.source, 1]
    if not energy(look) >= QUIETEST**2 * look.size:
        return 0.0
    _correlate(look, state.alike[:])
    period = _period(state.alike[:])
    hz = rate_hz / period if period else 0.0
    is_under = LOWEST_HZ <= hz < lowest_hz and _share_of_partials(look, period, int(lowest_hz / hz)) > OWN_SHARE
    return hz if is_under or hz > highest_hz else 0.0


@realtime
def _correlate(look: Samples, alike: Samples) -> None:
    first = float64(energy(look[:COMPARED]))
    later = first
    for lag in range(alike.size):
        product, shifted = float32(0.0), look[lag:]
        for n in range(COMPARED):
            product += look[n] * shifted[n]
        alike[lag] = product / math.sqrt(max(first * later, TINY))
        later += shifted[COMPARED] ** 2 - shifted[0] ** 2


@realtime
def _period(alike: Samples) -> float:
    """The shortest lag that is nearly as clear as the best; 0 if none is clear."""
    first, best = 1, 0.0
    while first < alike.size and alike[first] >= 0.0:
        first += 1
    for lag in range(first, alike.size):
        best = max(best, alike[lag])
    for lag in range(first, alike.size - 1 if best >= CLEAR else 0):
        before, peak, after = alike[lag - 1], alike[lag], alike[lag + 1]
        if before < peak >= after:
            shift = (before - after) / (2.0 * (before - 2.0 * peak + after))
            if peak - shift * (before - after) / 4.0 > NEARLY_AS_CLEAR * best:
                return lag + shift
    return 0.0


@realtime
def _share_of_partials(look: Samples, period: float, count: int) -> float:
    """Of the power in a whole number of periods, which keeps the partials apart."""
    size, power = round(look.size // period * period), 0.0
    for partial in range(1, count + 1):
        real = imag = 0.0
        for n in range(size):
            angle = 2.0 * math.pi * partial * n / period
            real, imag = real + look[n] * math.cos(angle), imag + look[n] * math.sin(angle)
        power += 2.0 * (real * real + imag * imag) / size
    return power / energy(look[:size])
