"""The third voter: a hidden Markov model over pitches, with counted transitions and learned observations."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.special import expit, softmax

from rtsynth.engine.weights import load
from rtsynth.melody.grid import NOTES, STEPS
from rtsynth.melody.network import listen
from rtsynth.offline.best_path import best_path

MODEL_PATH = Path(__file__).with_name("model.npz")
TRUST = 3.0  # of an observation against a transition
UNLIKELY = 1e-4  # a pitch is never ruled out by one frame
NEAR_STEPS = 2  # a pitch is read from the steps this close to the path
VOICING_SWITCH = 1.0  # log odds lost by starting or stopping


class Belief(NamedTuple):
    chances: np.ndarray  # [frame, note], if someone sings
    sung: np.ndarray  # the chance that someone does
    notes: np.ndarray  # the best path, in MIDI notes with their fractions

    def support(self, notes: np.ndarray, within: float) -> np.ndarray:
        """The chance in each frame that the pitch is within so many semitones of `notes`."""
        return (self.chances * (np.abs(NOTES - notes[:, None]) <= within)).sum(axis=1)


def shipped_model() -> Mapping[str, np.ndarray]:
    return load(MODEL_PATH)


def believe(bands: np.ndarray, model: Mapping[str, np.ndarray]) -> Belief:
    note_odds, sung_odds = listen(bands, model)
    chances, sung = softmax(note_odds, axis=1), expit(sung_odds)
    path = best_path(TRUST * sung[:, None] * np.log(chances + UNLIKELY), transitions(model["move_counts"]))
    near = (chances + UNLIKELY) * (np.abs(np.arange(NOTES.size) - path[:, None]) <= NEAR_STEPS)
    return Belief(chances, sung, near @ NOTES / near.sum(axis=1))


def count_moves(notes: np.ndarray) -> np.ndarray:
    """How often a sung pitch moves by each number of steps, from the widest fall to the widest rise."""
    steps = np.diff(np.rint(STEPS * notes[notes > 0].clip(NOTES[0], NOTES[-1])).astype(int))
    return np.bincount(steps + NOTES.size - 1, minlength=2 * NOTES.size - 1)


def transitions(move_counts: np.ndarray) -> np.ndarray:
    """[from, to]: log chances. All pitches share the counts, and a move that was never seen counts once."""
    states = np.arange(NOTES.size)
    return np.log((move_counts + 1) / (move_counts + 1).sum())[states - states[:, None] + NOTES.size - 1]


def voicing(chance: np.ndarray) -> np.ndarray:
    """Whether each frame is more likely sung than not, given that singing seldom starts and stops."""
    scores = np.log(np.column_stack([1 - chance, chance]) + UNLIKELY)
    return best_path(scores, VOICING_SWITCH * (np.eye(2) - 1)) == 1
