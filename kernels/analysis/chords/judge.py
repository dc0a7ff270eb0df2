"""How likely a candidate is to be one of the notes being played, judged by a small trained network.

It sees the two spectra at the candidate's partials and at the places where its relatives would have theirs: the
notes an octave, a fifth or a semitone away. `training/chords.py` makes the weights.
"""

from __future__ import annotations

import math

import numpy as np

from rtsynth.kernels.analysis.chords.candidates import LONG, SHORT, ChordCandidates, nearest_peak
from rtsynth.kernels.base import TINY, realtime
from rtsynth.kernels.dsp.layers import dense, dot
from rtsynth.kernels.dsp.powers import decibels
from rtsynth.kernels.dsp.recent import earlier
from rtsynth.kernels.dsp.spectrum import Spectrum
from rtsynth.kernels.records import Array, Float32, Int64, Record, Samples, sized

_SEMITONE = 2 ** (1 / 12)
_PARTIALS = 14
_PLACES = np.array(
    [
        *range(1, _PARTIALS + 1),
        *(k / 2 for k in (1, 3, 5, 7, 9, 11)),
        *(k / 3 for k in (1, 2, 4, 5, 7, 8)),
        *(1 / 4, 3 / 4, 5 / 4, 1 / 5, 2 / 5, 3 / 5, 4 / 5, 1 / 6),
        *(k * _SEMITONE**step for k in (1, 2, 3) for step in (-1, 1)),
    ]
)  # times the candidate's pitch
DETUNED = 0.02  # a peak this far from a partial's place counts as absent
DEEPEST_DB = -60.0  # under the strongest peak
HIGHEST_DB = 20.0  # an earlier spectrum may be far louder
_MIDDLE_HZ = 350.0
AGES = (6, 12)  # in looks: beside these earlier spectra, a string that only rings is seen to fade
_EARLIER_PARTIALS = 8
_IN_EACH = len(_PLACES) + _PARTIALS

FEATURES = 2 * _IN_EACH + len(AGES) * _EARLIER_PARTIALS + 4
FIRST_UNITS, SECOND_UNITS = 96, 48


class Judge(Record):
    """Each field is an array of the weights file."""

    first: Array[Array[Float32]] = sized(FIRST_UNITS, FEATURES)
    second: Array[Array[Float32]] = sized(SECOND_UNITS, FIRST_UNITS)
    first_bias: Array[Float32] = sized(FIRST_UNITS)
    second_bias: Array[Float32] = sized(SECOND_UNITS)
    last: Array[Float32] = sized(SECOND_UNITS)
    last_bias: Array[Float32] = sized(1)


class Workspace(Record):
    features: Array[Float32] = sized(FEATURES)
    first: Array[Float32] = sized(FIRST_UNITS)
    second: Array[Float32] = sized(SECOND_UNITS)


@realtime
def log_odds(judge: Judge, workspace: Workspace, found: ChordCandidates, hz: float) -> float:
    describe(found, hz, workspace.features[:])
    dense(judge.first[:], judge.first_bias[:], workspace.features[:], workspace.first[:])
    dense(judge.second[:], judge.second_bias[:], workspace.first[:], workspace.second[:])
    return dot(judge.last[:], workspace.second[:]) + judge.last_bias[0]


@realtime
def describe(found: ChordCandidates, hz: float, features: Samples) -> None:
    """Fill `features`, each of them about -1 to 1 and independent of the playing level."""
    long, short = found.spectra[LONG], found.spectra[SHORT]
    strongest = max(long.strongest, short.strongest) + TINY
    _describe_in(long, hz, strongest, features)
    _describe_in(short, hz, strongest, features[_IN_EACH:])
    for index in range(len(AGES)):
        magnitude, out = earlier(found.recent, AGES[index]), features[2 * _IN_EACH + index * _EARLIER_PARTIALS :]
        for k in range(_EARLIER_PARTIALS):
            out[k] = _near(short, magnitude, (k + 1) * hz)
    _to_heights(features[2 * _IN_EACH : -4], strongest)
    features[-4], features[-3] = math.log2(hz / _MIDDLE_HZ) / 2.0, _height(long.strongest / strongest)
    features[-2], features[-1] = _height(math.sqrt(short.power) / strongest), 2.0 * long.peaks / long.peak_hz.size - 1.0


@realtime
def _describe_in(seen: Spectrum, hz: float, strongest: float, features: Samples) -> None:
    for index in range(_PLACES.size):
        features[index] = _near(seen, seen.magnitude[:], _PLACES[index] * hz)
    _to_heights(features[: _PLACES.size], strongest)
    peak = Int64(0)
    for k in range(1, _PARTIALS + 1):
        peak = nearest_peak(seen, k * hz, peak)
        off = abs(seen.peak_hz[peak] / (k * hz) - 1.0) if seen.peaks else DETUNED
        features[_PLACES.size + k - 1] = 1.0 - 2.0 * math.sqrt(min(off / DETUNED, 1.0))


@realtime
def _near(seen: Spectrum, magnitude: Samples, hz: float) -> float:
    at = min(int(hz / seen.bin_hz), seen.bins - 2)
    return max(magnitude[at], magnitude[at + 1])


@realtime
def _to_heights(magnitudes: Samples, strongest: float) -> None:
    """In a loop of its own, which vectorises."""
    for n in range(magnitudes.size):
        magnitudes[n] = _height(magnitudes[n] * Float32(1.0 / strongest))


@realtime
def _height(share: float) -> float:
    level_db = min(max(decibels(Float32(share)), Float32(DEEPEST_DB)), Float32(HIGHEST_DB))
    return Float32(1.0) - Float32(2.0 / DEEPEST_DB) * level_db
