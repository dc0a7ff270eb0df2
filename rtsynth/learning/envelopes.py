"""Each note of a recording, period by period: the level of its lowest partials, and the noise between them."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import rfft
from scipy.ndimage import map_coordinates, uniform_filter1d

from rtsynth.instruments.notes import Floats, hz_to_note
from rtsynth.learning.observe import HIGHEST_HZ, USABLE_SHARE_OF_RATE

PARTIALS = 16
PERIODS = 4  # of a Hann window: each partial then has a bin, and the bin midway between two holds neither
BINS_OF_NOISE = PERIODS / 1.5  # how many such bins' worth lie between two partials
PER_PERIOD = 192  # samples, once the sound has been stretched to a constant pitch
STEP_S = 0.004
LEAP_SEMITONES = 0.5  # in one frame
LEAST_NOTE_S = 0.3
LEGATO_S = 0.08  # a note that follows a longer silence is an attack
SETTLED_S = 0.15  # by then a note is past its entry
HELD_DB = 10.0  # under the note's loud part; what is softer is its start or its ring
ONSET_S, LEAST_SCRATCH_S, ONSET_SHARE = 0.2, 0.02, 0.1
NOTHING = 1e-20


@dataclass(frozen=True)
class NoteEnvelopes:
    """From the moment at which the tracker found the note, with an entry every STEP_S."""

    start_s: float
    pitch: Floats  # MIDI numbers
    power: Floats  # [step, partial]; 0 above the recording's band
    noise: Floats  # [step, partial]: in the band just above each partial
    is_legato: bool
    scratch: float  # the share of the power that was noise, from the onset until the tracker found the note

    @property
    def shares_db(self) -> Floats:
        return 10 * np.log10(self.power / (self.power.sum(axis=1, keepdims=True) + NOTHING) + NOTHING)

    @property
    def level_db(self) -> Floats:
        return 10 * np.log10(self.power.sum(axis=1) + NOTHING)

    @property
    def held(self) -> slice:
        level_db = self.level_db
        loud = np.flatnonzero(level_db > np.percentile(level_db, 90) - HELD_DB)
        return slice(max(loud[0], round(SETTLED_S / STEP_S)), loud[-1] - round(LEGATO_S / 2 / STEP_S))


def note_spans(f0_hz: Floats) -> list[slice]:
    """The runs of a track that sound without a leap."""
    keys = hz_to_note(np.maximum(f0_hz, 1))
    edges = [0, *(np.flatnonzero(np.abs(np.diff(keys)) > LEAP_SEMITONES) + 1), keys.size]
    return [slice(start, stop) for start, stop in pairwise(edges if keys.size else []) if f0_hz[start] > 0]


def note_envelopes(audio: np.ndarray, rate_hz: float, time_s: Floats, f0_hz: Floats) -> list[NoteEnvelopes]:
    found, last_end_s = [], -np.inf
    for span in note_spans(f0_hz):
        times_s, pitches_hz = time_s[span], f0_hz[span]
        if times_s[-1] - times_s[0] > max(LEAST_NOTE_S, 2 * PERIODS / pitches_hz.min()):
            found.append(measure_note(audio, rate_hz, times_s, pitches_hz, times_s[0] - last_end_s < LEGATO_S))
        last_end_s = times_s[-1] if times_s[-1] - times_s[0] > SETTLED_S else last_end_s
    return [note for note in found if (note.held.stop - note.held.start) * STEP_S >= LEAST_NOTE_S - SETTLED_S]


def measure_note(audio: np.ndarray, rate_hz: float, time_s: Floats, f0_hz: Floats, is_legato: bool) -> NoteEnvelopes:
    turns = np.r_[0, np.cumsum(np.diff(time_s) * f0_hz[1:])]
    sample_s = np.interp(np.arange(int(turns[-1]) * PER_PERIOD) / PER_PERIOD, turns, time_s)
    first = max(int(time_s[0] * rate_hz), 0)
    piece = audio[first : int(time_s[-1] * rate_hz) + 2].astype(float)
    even = map_coordinates(piece, [sample_s * rate_hz - first], mode="nearest")
    steps_s, size = np.arange(time_s[0], sample_s[-PERIODS * PER_PERIOD], STEP_S), PERIODS * PER_PERIOD
    windows = sliding_window_view(even, size)[np.searchsorted(sample_s, steps_s)]
    spectra = np.abs(rfft(windows * np.hanning(size + 1)[:-1] / size)) ** 2
    bins, hz = PERIODS * np.arange(1, PARTIALS + 1), float(np.median(f0_hz))
    usable = (np.arange(PARTIALS) + 2) * hz < min(HIGHEST_HZ, USABLE_SHARE_OF_RATE * rate_hz)
    return NoteEnvelopes(
        float(time_s[0]),
        hz_to_note(np.interp(steps_s + PERIODS / 2 / hz, time_s, f0_hz)),
        spectra[:, bins] * usable,
        spectra[:, bins + PERIODS // 2] * usable * BINS_OF_NOISE,
        is_legato,
        _scratch(audio, rate_hz, first, rate_hz / f0_hz[0], float(piece.std())),
    )


def _scratch(audio: np.ndarray, rate_hz: float, found_at: int, period: float, rms: float) -> float:
    earliest = max(found_at - round(ONSET_S * rate_hz), 0)
    before = uniform_filter1d(np.square(audio[earliest : found_at + 1], dtype=float), round(STEP_S * rate_hz))
    onset = earliest + np.flatnonzero(before < (ONSET_SHARE * rms) ** 2).max(initial=0)
    places = np.arange(onset, max(found_at, onset + round(LEAST_SCRATCH_S * rate_hz)))
    piece = audio[onset : places[-1] + round(period) + 2].astype(float)
    now, later = piece[: places.size], np.interp(places - onset + period, np.arange(piece.size), piece)
    return float(np.clip(1 - now @ later / (np.linalg.norm(now) * np.linalg.norm(later) + NOTHING), NOTHING, 1))
