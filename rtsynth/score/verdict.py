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
NOTES_TO_A_SLIP = 12  # in a shorter take, another piece would fit all its notes but one
LEAST_SHARE = 0.6  # of a take that strays, this much must keep to the score...
GOOD_FIT_OF_SHARE = 0.97  # ...and closely, since its worst stretches are not counted


def judge(heard: Heard, likeness: np.ndarray, starts: np.ndarray) -> tuple[bool, np.ndarray]:
    """Whether the recording is of this score, and which frames lie in stretches that are not.

    `starts` holds the first frame of each moment, and then the end of the last.
    """
    free, played = _free_likeness(heard), slice(starts[0], starts[-1])
    strayed = np.ones(len(free), bool)  # what comes before the first note or after the last counts against no note
    strayed[played] = uniform_filter1d((likeness - STRAYED_FIT * free)[played], STRETCH_FRAMES) < 0
    is_pitched = likeness[~strayed].sum() > LEAST_LIKENESS * np.count_nonzero(free[~strayed])
    fits_whole = likeness.sum() > GOOD_FIT * free.sum()
    fits_mostly = any(_fits(likeness, free, ~left_out) for left_out in (strayed, _slips(free - likeness, starts)))
    return bool(is_pitched and (fits_whole or fits_mostly)), strayed


def _fits(likeness: np.ndarray, free: np.ndarray, kept: np.ndarray) -> bool:
    kept_free = free[kept].sum()
    return bool(kept_free > LEAST_SHARE * free.sum() and likeness[kept].sum() > GOOD_FIT_OF_SHARE * kept_free)


def _slips(lack: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """The frames of the few moments that lack most. One wrong note is one mistake, however long it is held."""
    lacks = np.diff(np.append(0, np.cumsum(lack))[starts])
    is_slip = np.zeros(len(lack), bool)
    for moment in np.argsort(-lacks)[: len(lacks) // NOTES_TO_A_SLIP]:
        is_slip[starts[moment] : starts[moment + 1]] = True
    return is_slip


def _free_likeness(heard: Heard) -> np.ndarray:
    notes = contrast(partials_of(LOWEST + np.arange(SEMITONES))).T
    starts = range(0, len(heard.pitches), BATCH)
    return np.concatenate([(heard.pitches[start : start + BATCH] @ notes).max(axis=1) for start in starts])
