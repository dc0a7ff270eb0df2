"""What the third voter sees: for each moment and pitch, three spectra at that pitch's harmonics, and the summation."""

from __future__ import annotations

from functools import cache

import numpy as np
from scipy.ndimage import uniform_filter1d

from rtsynth.melody.grid import HOP_S, LOWEST_NOTE, NOTES, RATE_HZ, centres
from rtsynth.melody.passes import Evidence
from rtsynth.offline.bands import STEPS, band_notes, by_pitch
from rtsynth.offline.spectra import spectra

MIX_WINDOWS_S = (0.128, 0.04)  # one parts a low voice's harmonics, and one follows a quick slide
MULTIPLES = (0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 9, 10, 11, 12)  # the halves betray a wrong octave
LOWEST_BAND = LOWEST_NOTE - 12  # the lowest half
BAND_NOTES = band_notes(LOWEST_BAND)
LEVEL_S = 4.0  # levels count against this much of the sound around them
QUIETEST = 1e-5
FLOOR = 0.01  # of that level: a log scale begins here
SCALE = 0.4  # brings the features to about 1
SPECTRA = len(MIX_WINDOWS_S) + 1
COUNT = SPECTRA * len(MULTIPLES) + 1


def bands(samples: np.ndarray, heard: Evidence) -> np.ndarray:
    """[frame, column]: each spectrum on a scale of pitch, then the summation, then a zero. Loudness has no effect."""
    found = [*(spectra(samples, RATE_HZ, centres(samples), window_s) for window_s in MIX_WINDOWS_S), heard.spectra]
    power = np.einsum("fk,fk->f", found[0].magnitude, found[0].magnitude).astype(float)
    level = np.sqrt(uniform_filter1d(power, round(LEVEL_S / HOP_S)).clip(QUIETEST**2)).astype(np.float32)[:, None]
    scaled = [SCALE * np.log1p(by_pitch(spectrum, LOWEST_BAND) / (FLOOR * level)) for spectrum in found]
    return np.hstack([*scaled, heard.salience, np.zeros_like(level)])


@cache
def columns() -> np.ndarray:
    """[note, feature]: where in `bands` each note finds its features. Those past the top are the zero."""
    band = np.rint(STEPS * (NOTES[:, None] + 12 * np.log2(MULTIPLES) - BAND_NOTES[0])).astype(int)
    salience = SPECTRA * BAND_NOTES.size + np.arange(NOTES.size)
    spectral = [np.where(band < BAND_NOTES.size, band + n * BAND_NOTES.size, salience[-1] + 1) for n in range(SPECTRA)]
    return np.column_stack([*spectral, salience])
