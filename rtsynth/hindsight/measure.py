"""The exact pitch and the partials of each note that the network has found, from the spectrum."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.signal import resample_poly

from rtsynth.hindsight.features import HOP_S
from rtsynth.hindsight.lines import Line
from rtsynth.instruments.notes import note_to_hz
from rtsynth.kernels.analysis.chords.candidates import SHORT_PARTS_HZ, TUNING_PARTIALS, TUNING_REACH
from rtsynth.kernels.base import TINY
from rtsynth.kernels.sizes import TRACKED_PARTIALS
from rtsynth.offline.spectra import Spectra, at_harmonics, own_shares, spectra

RATE_HZ = 32_000
LONG_S, SHORT_S = 0.1, 0.045  # one parts a low note's partials, and one keeps a vibrato's width
TUNINGS = 2  # the first brings the upper partials within reach
CLIMB_STEPS = 4  # bins, from where a partial is expected to its peak


class Measured(NamedTuple):
    hz: np.ndarray  # [frame]
    amplitudes: np.ndarray  # [frame, partial], with those that notes share divided between them


def measured(samples: np.ndarray, rate_hz: int, lines: list[Line]) -> list[Measured]:
    if not lines:
        return []
    frame = np.concatenate([np.arange(line.start, line.frames.stop) for line in lines])
    hz = note_to_hz(np.concatenate([line.notes for line in lines]))
    is_high = np.concatenate([np.full(line.notes.size, note_to_hz(line.notes[0]) > SHORT_PARTS_HZ) for line in lines])
    sound, centres = resample_poly(samples, RATE_HZ, rate_hz), np.rint(RATE_HZ * HOP_S * np.arange(frame.max() + 1))
    long, short = (spectra(sound, RATE_HZ, centres, length_s) for length_s in (LONG_S, SHORT_S))
    own = own_shares(hz, _companions_hz(frame, hz), TRACKED_PARTIALS)
    for _ in range(TUNINGS):
        hz = np.where(is_high, _tuned(short, frame, hz, own), _tuned(long, frame, hz, own))
    amplitudes = at_harmonics(long, frame, hz, TRACKED_PARTIALS) * np.sqrt(own)
    edges = np.cumsum([line.notes.size for line in lines])[:-1]
    return list(map(Measured, np.split(hz, edges), np.split(amplitudes, edges)))


def _companions_hz(frame: np.ndarray, hz: np.ndarray) -> np.ndarray:
    """[pitch, place]: all the pitches of its frame, and then zeros."""
    order = np.argsort(frame, kind="stable")
    place = np.arange(frame.size) - np.searchsorted(frame[order], frame[order])
    table = np.zeros((frame.max() + 1, place.max() + 1))
    table[frame[order], place] = hz[order]
    return table[frame]


def _tuned(seen: Spectra, frame: np.ndarray, hz: np.ndarray, own: np.ndarray) -> np.ndarray:
    """By the peaks nearest the low partials. A strong one that is the note's alone counts most."""
    places = np.outer(hz, np.arange(1, TUNING_PARTIALS + 1)) / seen.bin_hz
    at = np.rint(places).astype(int)
    for climb in range(CLIMB_STEPS + 1):
        at = at.clip(1, seen.magnitude.shape[1] - 2)
        below, top, above = (np.log(seen.magnitude[frame[:, None], at + side] + TINY) for side in (-1, 0, 1))
        if climb < CLIMB_STEPS:
            at += np.where(np.maximum(below, above) > top, np.sign(above - below), 0).astype(int)
    off = (at + 0.5 * (above - below) / np.maximum(2 * top - below - above, TINY)) / places - 1
    weights = np.exp(top / 2) * own[:, :TUNING_PARTIALS] ** 2 * (1 - (off.clip(-1, 1) / TUNING_REACH) ** 2).clip(0) ** 2
    return hz * (1 + (weights * off).sum(axis=1) / (weights.sum(axis=1) + TINY))
