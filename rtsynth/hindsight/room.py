"""Tells the players' notes from the room's faint ones and from mains hum, which the network takes for notes too."""

from __future__ import annotations

import numpy as np

from rtsynth.hindsight.measure import Measured
from rtsynth.offline.spectra import level_of

SILENT = 1e-4  # RMS of a note: -80 dB. The network is deaf to loudness
LOUD_PERCENTILE = 95  # of the notes' levels
FAINT = 0.01  # of that level: 40 dB under the playing is the room
MAINS_HZ = (50, 60, 100, 120)  # each lies 2% or more from any note at concert pitch
HUM_REACH, HUM_LEVEL = 0.012, 0.1  # a pitch this near to one, and under this share of the playing, is hum
HUM_PARTIALS = 3  # its level is theirs, since the players' partials cover the higher ones


def is_playing(level: np.ndarray, as_hum: np.ndarray) -> np.ndarray:
    loud = np.percentile(level, LOUD_PERCENTILE) if level.size else 0.0
    return (level > max(SILENT, FAINT * loud)) & (as_hum > HUM_LEVEL * loud)


def levels(note: Measured) -> np.ndarray:
    """[frame, 2]: its level, and its level as hum."""
    return np.column_stack([level_of(note.amplitudes), np.full(note.hz.size, _level_as_hum(note))])


def _level_as_hum(note: Measured) -> float:
    """Infinite unless the note keeps to a pitch of the mains."""
    is_mains = (np.abs(np.median(note.hz) / np.array(MAINS_HZ) - 1) < HUM_REACH).any()
    return float(np.median(level_of(note.amplitudes[:, :HUM_PARTIALS]))) if is_mains else np.inf
