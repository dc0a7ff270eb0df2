"""WGCDV over several window lengths that all end now. Short windows answer first; long ones reach low notes.

Two windows vote a second time on only what has risen in them, which leaves out the notes that still ring.
"""

from __future__ import annotations

import numpy as np

from rtsynth.kernels.analysis.bands import DECIMATION, Bands
from rtsynth.kernels.analysis.pitch import wgcdv
from rtsynth.kernels.analysis.pitch.wgcdv import VOTERS, Wgcdv, elect
from rtsynth.kernels.base import realtime
from rtsynth.kernels.dsp import spectrum
from rtsynth.kernels.dsp.history import LENGTH, past
from rtsynth.kernels.dsp.recent import MOST_BINS, Recent, earlier, fill_in, is_missing, put_off, remember
from rtsynth.kernels.dsp.spectrum import Spectrum, leaning_window, measure_magnitudes, pick_peaks
from rtsynth.kernels.dsp.vectors import clear, largest
from rtsynth.kernels.records import Array, Float32, Int64, Record, Samples, UInt8, sized
from rtsynth.kernels.sizes import HOP

# WIDE covers the whole band, for the partial tracks too. FINE is long enough to part two notes a step apart.
SHORTEST, SHORT, MIDDLE, WIDE, FINE = range(5)
WINDOWS = FINE + 1
RISEN = WINDOWS  # the votes on what has risen, in MIDDLE and in FINE, come after the windows' own
VOTES = WINDOWS + 2
PER_VOTE = 2  # the winner and the runner-up
SHORTEST_MS = 6.0  # two periods of a violin's E4
WIDE_PERIODS = 5.0  # of the lowest note: parts its partials cleanly
WIDE_AT_LEAST_MS = 26.0
FINE_STRETCH = 1.8  # times the length of WIDE
SHORT_TOP_HZ = 5000.0
WIDE_TOP_HZ = 16000.0
SHORT_PEDESTAL = 0.6  # flatter than Hamming's 0.54: narrower peaks, and more weight on the newest samples
HAMMING_PEDESTAL = 0.54
FINE_PEAK, FINE_PEDESTAL = 0.28, 0.12  # FINE leans toward the present, so that it lags little more than WIDE
RISE_AGE = 6  # spectra: about one length of the window
LEAST_RISE = 0.2  # of the strongest peak: less is only vibrato

# Window w runs on the hops where hop % EVERY[w] == PHASE[w], so that no hop is much dearer than the rest.
EVERY = (1, 1, 2, 4, 4)
PHASE = (0, 0, 0, 1, 3)
# The windows before WIDE are measured only for the judge, which reads the newest spectrum and the one of this age.
LOOK_BACK = (0, 5, RISE_AGE)
_TIMING = np.array([LOOK_BACK, EVERY[:WIDE], PHASE[:WIDE]])  # indexing a tuple could raise


class Candidates(Record):
    spectra: Array[Spectrum] = sized(WINDOWS)
    recent: Array[Recent] = sized(WINDOWS)
    risen: Array[Float32] = sized(MOST_BINS)
    wgcdv: Wgcdv
    hz: Array[Array[Float32]] = sized(VOTES, PER_VOTE)
    hops: Int64
    has_voted: Array[UInt8] = sized(WINDOWS)  # on its newest spectrum


def prepare(candidates: Candidates, rate_hz: float, lowest_hz: float, highest_hz: float) -> None:
    wgcdv.prepare(candidates.wgcdv, lowest_hz, highest_hz)
    wide_s = min(max(WIDE_PERIODS / lowest_hz, WIDE_AT_LEAST_MS / 1000), (LENGTH - 2) / rate_hz)
    coarse_hz, spectra = rate_hz / DECIMATION, candidates.spectra
    for short, length_s in enumerate(np.geomspace(SHORTEST_MS / 1000, wide_s, WIDE + 1)[:WIDE]):
        window = _window(length_s * coarse_hz, SHORT_PEDESTAL)
        spectrum.prepare(spectra[short], window, coarse_hz, SHORT_TOP_HZ, padding=1.5, most_peaks=VOTERS)
    window = _window(wide_s * rate_hz, HAMMING_PEDESTAL)
    spectrum.prepare(spectra[WIDE], window, rate_hz, WIDE_TOP_HZ, padding=1.0, most_peaks=VOTERS)
    window = leaning_window(FINE_STRETCH * wide_s * coarse_hz, FINE_PEAK, FINE_PEDESTAL)
    spectrum.prepare(spectra[FINE], window, coarse_hz, SHORT_TOP_HZ, padding=1.0, most_peaks=VOTERS)


def _window(samples: float, pedestal: float) -> np.ndarray:
    length = 2 * round(samples / 2)
    return pedestal - (1 - pedestal) * np.cos(2 * np.pi * (np.arange(length) + 0.5) / length)


@realtime
def is_due(candidates: Candidates, window: int) -> bool:
    return candidates.hops % EVERY[window] == PHASE[window]


@realtime
def propose(candidates: Candidates, bands: Bands, is_wanted: bool) -> None:
    """Call every hop. `candidates.hz` and the short spectra are brought up to date only if they are wanted."""
    candidates.hops += 1
    for window in range(WINDOWS):
        seen = candidates.spectra[window]
        if is_due(candidates, window):
            candidates.has_voted[window] = False
            if window < WIDE:
                put_off(candidates.recent[window])
            else:
                measure_magnitudes(seen, past(bands.wide if window == WIDE else bands.coarse))
                remember(candidates.recent[window], seen)
        if is_wanted and window < WIDE:
            _catch_up(candidates, window, past(bands.coarse))
        if is_wanted and not candidates.has_voted[window]:
            candidates.has_voted[window] = True
            _elect(candidates, seen, seen.magnitude[: seen.bins], seen.strongest, candidates.hz[window])
            if window == MIDDLE or window == FINE:  # noqa: SIM109
                _elect_risen(candidates, window, candidates.hz[RISEN + (window == FINE)])


@realtime
def _catch_up(candidates: Candidates, window: int, coarse: Samples) -> None:
    """Measure the spectra that were put off and will be read, from the samples as they then were. The newest last."""
    seen, recent = candidates.spectra[window], candidates.recent[window]
    look_back, every, phase = _TIMING[0, window], _TIMING[1, window], _TIMING[2, window]
    for age in (look_back, 0):
        if is_missing(recent, age):
            hops_ago = age * every + (candidates.hops - phase) % every
            measure_magnitudes(seen, coarse[hops_ago * HOP // DECIMATION :])
            fill_in(recent, age, seen)


@realtime
def _elect(candidates: Candidates, seen: Spectrum, magnitude: Samples, strongest: float, winners_hz: Samples) -> None:
    pick_peaks(seen, magnitude, strongest)
    elect(candidates.wgcdv, seen.peak_hz[: seen.peaks], seen.peak_amplitude[:], winners_hz)


@realtime
def _elect_risen(candidates: Candidates, window: int, winners_hz: Samples) -> None:
    seen = candidates.spectra[window]
    risen, before = candidates.risen[: seen.bins], earlier(candidates.recent[window], RISE_AGE)
    for k in range(risen.size):
        risen[k] = max(seen.magnitude[k] - before[k], Float32(0.0))
    strongest = largest(risen)
    if strongest > LEAST_RISE * seen.strongest:
        _elect(candidates, seen, risen, strongest, winners_hz)
    else:
        clear(winners_hz)
