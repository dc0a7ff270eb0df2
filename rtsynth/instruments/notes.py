"""Note names, MIDI note numbers and frequencies. Middle C is C4, note 60."""

from __future__ import annotations

import re

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rtsynth.kernels.sizes import A4_HZ, A4_NOTE

Floats = NDArray[np.float64]

NAMES = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
LEAST_AGREEMENT = 0.3  # of pitches on a tuning: 1 for a keyboard, 0 for a siren
ACCIDENTALS = {"": 0, "#": 1, "b": -1}


def note_name(note: int) -> str:
    return f"{NAMES[note % 12]}{note // 12 - 1}"


def parse_note(text: str) -> int | None:
    """The MIDI number of "F#4", "Gb4" or "66"; None if the text is no note."""
    if re.fullmatch(r"[0-9]{1,3}", text):
        return int(text)
    match = re.fullmatch(r"([A-Ga-g])([#b]?)([0-9])", text)
    if match is None:
        return None
    letter, accidental, octave = match.groups()
    return NAMES.index(letter.upper()) + ACCIDENTALS[accidental] + 12 * (int(octave) + 1)


def note_to_hz(note: ArrayLike) -> Floats:
    return A4_HZ * 2 ** ((np.asarray(note, float) - A4_NOTE) / 12)


def hz_to_note(hz: ArrayLike, reference_hz: float = A4_HZ) -> Floats:
    return A4_NOTE + 12 * np.log2(np.asarray(hz, float) / reference_hz)


def tuning_hz(pitches_hz: ArrayLike) -> float:
    """The A within 50 cents of 440 Hz whose semitones these pitches lie nearest; 440 if they favour none."""
    turns = np.exp(2j * np.pi * hz_to_note(pitches_hz))
    if abs(turns.sum()) <= LEAST_AGREEMENT * turns.size:
        return A4_HZ
    return float(A4_HZ * 2 ** (np.angle(turns.sum()) / (2 * np.pi) / 12))
