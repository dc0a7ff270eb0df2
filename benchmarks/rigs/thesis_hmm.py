"""The third voter as the thesis has it, which rtsynth's is measured against: a Gaussian mixture for each pitch."""

from __future__ import annotations

import warnings
from collections.abc import Sequence

import numpy as np
from scipy.ndimage import maximum_filter1d
from sklearn.exceptions import ConvergenceWarning
from sklearn.mixture import GaussianMixture

from benchmarks.rigs.songs import Song
from rtsynth.melody import hmm, passes
from rtsynth.melody.grid import NOTES, STEPS
from rtsynth.offline.best_path import best_path

PEAKS, MOST_GAUSSIANS, ITERATIONS = 2, 64, 20  # the thesis's
FRAMES_A_GAUSSIAN = 20
LEAST_VARIANCE = 1e-2  # or a Gaussian shrinks onto one step of pitch
NEVER = -1e3


class ThesisModel:
    def __init__(self, songs: Sequence[Song]) -> None:
        features = np.concatenate([_highest_peaks(song.samples) for song in songs])
        states = np.rint(STEPS * (np.concatenate([song.notes for song in songs]) - NOTES[0]))
        self._moves = hmm.transitions(np.sum([hmm.count_moves(song.notes) for song in songs], axis=0))
        self._mixtures = {}
        for state in range(NOTES.size):
            if count := min(np.count_nonzero(states == state) // FRAMES_A_GAUSSIAN, MOST_GAUSSIANS):
                mixture = GaussianMixture(
                    count, covariance_type="diag", reg_covar=LEAST_VARIANCE, max_iter=ITERATIONS, random_state=0
                )
                with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
                    self._mixtures[state] = mixture.fit(features[states == state])

    def track(self, samples: np.ndarray) -> np.ndarray:
        features = _highest_peaks(samples)
        scores = np.full((len(features), NOTES.size), NEVER)
        for state, mixture in self._mixtures.items():
            scores[:, state] = mixture.score_samples(features).clip(NEVER)
        return NOTES[best_path(scores, self._moves)]


def _highest_peaks(samples: np.ndarray) -> np.ndarray:
    """Their heights and their pitches."""
    salience = passes.evidence(samples).salience
    peaks = salience * (salience == maximum_filter1d(salience, 3, axis=1))
    highest = np.argsort(-peaks, axis=1)[:, :PEAKS]
    return np.hstack([np.take_along_axis(peaks, highest, axis=1), NOTES[highest]])
