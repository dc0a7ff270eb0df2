"""Candidates for several pitches at once: WGCDV with more voters, a finer ballot and many winners.

The trans-synthesis paper does not say how it modifies WGCDV for chords, so this is our own way.
"""

from __future__ import annotations

import numpy as np

from rtsynth.kernels.analysis.pitch import wgcdv
from rtsynth.kernels.analysis.pitch.wgcdv import Wgcdv, elect
from rtsynth.kernels.base import TINY, realtime
from rtsynth.kernels.dsp import spectrum
from rtsynth.kernels.dsp.recent import Recent, remember
from rtsynth.kernels.dsp.spectrum import Spectrum, leaning_window, measure
from rtsynth.kernels.records import Array, Float32, Float64, Int64, Record, Samples, sized

LONG, SHORT = 0, 1
WINDOWS_MS = (85.0, 32.0)  # the long one parts a bassoon's partials from a chord's; the short one answers sooner
WINNERS = (16, 8)
NEWEST_SHARE = 0.3  # the long window peaks this far into the past, so that it lags by less than half its length
TOP_HZ = 12_000.0
VOTERS = 28
TOLERANCE = 0.008  # among so many peaks, a loose match is an accident
PARTITIONS_PER_OCTAVE = 36
MAX_CANDIDATES = 36
SAME_PITCH = 0.02  # a third of a semitone
TUNING_PARTIALS = 8  # a candidate is tuned to the peaks nearest these
TUNING_REACH = 0.02
SHORT_PARTS_HZ = 170.0  # the short window parts the partials of notes above this, and follows their vibrato better


class ChordCandidates(Record):
    spectra: Array[Spectrum] = sized(len(WINDOWS_MS))
    recent: Recent  # of the short window
    wgcdv: Wgcdv
    winners_hz: Array[Float32] = sized(max(WINNERS))
    hz: Array[Float32] = sized(MAX_CANDIDATES)
    count: Int64
    lowest_hz: Float64
    highest_hz: Float64


def prepare(found: ChordCandidates, rate_hz: float, lowest_hz: float, highest_hz: float) -> None:
    found.lowest_hz, found.highest_hz = lowest_hz, highest_hz
    wgcdv.prepare(found.wgcdv, lowest_hz, highest_hz, VOTERS, TOLERANCE, PARTITIONS_PER_OCTAVE)
    for seen, length_ms, peak in zip(found.spectra, WINDOWS_MS, (NEWEST_SHARE, 0.5), strict=True):
        spectrum.prepare(seen, leaning_window(length_ms * rate_hz / 1000, peak), rate_hz, TOP_HZ, padding=1.9)


@realtime
def look(found: ChordCandidates, samples: Samples) -> None:
    """Measure both spectra, and forget the last candidates."""
    found.count = 0
    for window in range(len(WINDOWS_MS)):
        measure(found.spectra[window], samples)
    remember(found.recent, found.spectra[SHORT])


@realtime
def add_winners(found: ChordCandidates) -> None:
    for window in range(len(WINDOWS_MS)):
        seen, winners_hz = found.spectra[window], found.winners_hz[: WINNERS[window]]
        elect(found.wgcdv, seen.peak_hz[: seen.peaks], seen.peak_amplitude[:], winners_hz)
        for hz in winners_hz:
            add_candidate(found, hz)


@realtime
def add_candidate(found: ChordCandidates, hz: float) -> None:
    """Tune a pitch to the peaks and list it, unless it is out of range or listed already."""
    if hz <= 0.0 or found.count == MAX_CANDIDATES:
        return
    seen = found.spectra[SHORT if hz > SHORT_PARTS_HZ else LONG]
    hz = _tuned(seen, _tuned(seen, hz))
    for index in range(found.count):
        if abs(found.hz[index] - hz) < SAME_PITCH * hz:
            return
    if found.lowest_hz <= hz <= found.highest_hz:
        found.hz[found.count] = hz
        found.count += 1


@realtime
def nearest_peak(seen: Spectrum, hz: float, first: int) -> int:
    """The index of the peak nearest `hz`, from `first` on; `first` if there are none."""
    peak = first
    while peak + 1 < seen.peaks and hz > 0.5 * (seen.peak_hz[peak] + seen.peak_hz[peak + 1]):
        peak += 1
    return peak


@realtime
def _tuned(seen: Spectrum, hz: float) -> float:
    total, weights, peak = 0.0, TINY, Int64(0)
    for k in range(1, TUNING_PARTIALS + 1 if seen.peaks else 1):
        peak = nearest_peak(seen, k * hz, peak)
        off = seen.peak_hz[peak] / (k * hz) - 1.0
        weight = np.sqrt(seen.peak_amplitude[peak]) * max(1.0 - (off / TUNING_REACH) ** 2, 0.0) ** 2
        total, weights = total + weight * off, weights + weight
    return hz * (1.0 + total / weights)
