"""Spectra on a scale of pitch."""

from __future__ import annotations

from functools import cache

import numpy as np
from scipy.sparse import csc_array

from rtsynth.instruments.notes import note_to_hz
from rtsynth.offline.spectra import Spectra

STEPS = 3  # a semitone
HIGHEST_NOTE = 119  # 7.9 kHz
TILT_HZ = 500.0  # above this the spectrum is raised by 3 dB an octave, as music falls
TILE_FRAMES = 32  # stay in the processor's cache


def band_notes(lowest_note: int) -> np.ndarray:
    return np.arange(STEPS * lowest_note, STEPS * HIGHEST_NOTE + 1) / STEPS


def by_pitch(found: Spectra, lowest_note: int) -> np.ndarray:
    """[frame, band]: amplitudes at `band_notes`."""
    filters = _filters(found.magnitude.shape[1], found.bin_hz, lowest_note)
    tiles = np.split(found.magnitude, range(TILE_FRAMES, len(found.magnitude), TILE_FRAMES))
    return np.sqrt(np.vstack([tile**2 @ filters for tile in tiles]))


@cache
def _filters(bins: int, bin_hz: float, lowest_note: int) -> csc_array:
    """[bin, band]: triangles that reach to the next band, or to the next bin if that is further."""
    hz = note_to_hz(band_notes(lowest_note))
    reach_hz = np.maximum(hz * (2 ** (1 / (12 * STEPS)) - 1), bin_hz)
    triangles = np.maximum(1 - np.abs(bin_hz * np.arange(bins)[:, None] - hz) / reach_hz, 0)
    return csc_array(triangles * np.maximum(hz / TILT_HZ, 1), dtype=np.float32)
