"""Is the alignment to be believed? Time warping finds a best path through any score, the wrong one too.

The fit is the frames' likeness to the score, over their likeness to a free choice of one note in each. Noise and
reverberation lower both. The right score reaches about 1, and more in chords.
"""

from __future__ import annotations

import numpy as np
from scipy.ndimage import uniform_filter1d

from rtsynth.score.semitones import BATCH, LOWEST, SEMITONES, Heard, contrast, partials_of

LEAST_LIKENESS = 0.2  # noise stays under this
GOOD_FIT = 0.9  # other pieces in the same style reach 0.6 to 0.88
STRETCH_FRAMES = 301  # longer than an ornament or a wrong note
STRAYED_FIT = 0.7  # under this over a stretch, the player has left the score
LEAST_SHARE = 0.6  # of a take that strays, this much must keep to the score...
GOOD_FIT_OF_SHARE = 0.97  # ...and closely, since its worst stretches are not counted


def judge(heard: Heard, likeness: np.ndarray, played: slice) -> tuple[bool, np.ndarray]:
    """Whether the recording is of this score, and which frames lie in stretches that are not."""
    free = _free_likeness(heard)
    strayed = np.ones(len(free), bool)  # what comes before the first note or after the last counts against no note
    strayed[played] = uniform_filter1d((likeness - STRAYED_FIT * free)[played], STRETCH_FRAMES) < 0
    kept, kept_free = likeness[~strayed].sum(), free[~strayed].sum()
    is_pitched = kept > LEAST_LIKENESS * np.count_nonzero(free[~strayed])
    fits_whole = likeness.sum() > GOOD_FIT * free.sum()
    fits_mostly = kept_free > LEAST_SHARE * free.sum() and kept > GOOD_FIT_OF_SHARE * kept_free
    return bool(is_pitched and (fits_whole or fits_mostly)), strayed


def _free_likeness(heard: Heard) -> np.ndarray:
    notes = contrast(partials_of(LOWEST + np.arange(SEMITONES))).T
    starts = range(0, len(heard.pitches), BATCH)
    return np.concatenate([(heard.pitches[start : start + BATCH] @ notes).max(axis=1) for start in starts])
