"""What the network sees: for each moment and pitch, three spectra at that pitch's partials and at its relatives'."""

from __future__ import annotations

from functools import cache

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from rtsynth.offline.bands import STEPS, band_notes, by_pitch
from rtsynth.offline.spectra import spectra

RATE_HZ, HOP = 16_000, 320
HOP_S = HOP / RATE_HZ
LOWEST_NOTE, HIGHEST_NOTE = 22, 111  # every source's range
NOTES = np.arange(STEPS * LOWEST_NOTE - 1, STEPS * HIGHEST_NOTE + 2) / STEPS  # each semitone with a step on either side
WINDOWS_S = (0.2, 0.09, 0.036)  # from one that parts a bass's partials from a chord's, to one that times an onset
MULTIPLES = (1 / 3, 1 / 2, 2 / 3, 1, 3 / 2, 2, 5 / 2, 3, 4, 5, 6, 7, 8, 9, 10, 11)  # the fractions betray a lower note
LOWEST_BAND = 20
BANDS = band_notes(LOWEST_BAND).size
COUNT = len(WINDOWS_S) * len(MULTIPLES)
LEVEL_S = 1.5  # levels count against this much of the sound around them...
REST_S, REST_DEPTH = 4.0, 0.1  # ...but in a rest, against this share of the playing nearby
QUIETEST = 1e-5
FLOOR = 0.003  # of that level: a log scale begins here
SCALE = 0.35  # brings the features to about 1


def bands(samples: np.ndarray) -> np.ndarray:
    """[frame, window, band]: amplitudes, on which loudness has no effect. A frame lies on each whole HOP."""
    centres = np.arange(0, samples.size + 1, HOP)
    found = np.stack([by_pitch(spectra(samples, RATE_HZ, centres, length_s), LOWEST_BAND) for length_s in WINDOWS_S], 1)
    power = uniform_filter1d(np.square(found[:, 0], dtype=float).sum(axis=1), round(LEVEL_S / HOP_S))
    power = np.maximum(power, REST_DEPTH**2 * maximum_filter1d(power, round(REST_S / HOP_S)))
    return found / np.sqrt(power.clip(QUIETEST**2), dtype=np.float32)[:, None, None]


def heights(amplitudes: np.ndarray) -> np.ndarray:
    """[..., column]: `bands` on a log scale, and then a zero."""
    scaled = np.float32(SCALE) * np.log1p(amplitudes.reshape(*amplitudes.shape[:-2], -1) / np.float32(FLOOR))
    return np.concatenate([scaled, np.zeros_like(scaled[..., :1])], axis=-1)


@cache
def columns() -> np.ndarray:
    """[note, feature]: where in `heights` each note finds its features. Those past either end are the zero."""
    band = np.rint(STEPS * (NOTES[:, None] + 12 * np.log2(MULTIPLES) - LOWEST_BAND)).astype(int)
    inside, zero = (band >= 0) & (band < BANDS), len(WINDOWS_S) * BANDS
    return np.hstack([np.where(inside, band + window * BANDS, zero) for window in range(len(WINDOWS_S))])


def registers() -> np.ndarray:
    """[semitone, 1]: how high each lies, from -1 to 1."""
    return np.linspace(-1, 1, NOTES.size // STEPS, dtype=np.float32)[:, None]
