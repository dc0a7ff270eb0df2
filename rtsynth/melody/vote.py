"""The vote: which frames are unstable, and what they become."""

from __future__ import annotations

import numpy as np

from rtsynth.melody.hmm import Belief

AGREED_SEMITONES = 0.5  # the thesis's, as is the next
TOO_FAR_SEMITONES = 13.0
SUPPORT = 0.97  # the chance that the third voter must give the passes' pitch. Any less lost on held-out singers


def thesis_vote(forward: np.ndarray, backward: np.ndarray, third: np.ndarray) -> np.ndarray:
    """Where the passes differ the third voter decides, unless it is far from one: then the middle of the three."""
    is_far = np.maximum(np.abs(third - forward), np.abs(third - backward)) > TOO_FAR_SEMITONES
    decided = np.where(is_far, np.median([forward, backward, third], axis=0), third)
    return np.where(np.abs(forward - backward) > AGREED_SEMITONES, decided, forward)


def vote(forward: np.ndarray, backward: np.ndarray, belief: Belief) -> np.ndarray:
    """The thesis's vote, with a veto: the passes share their evidence, so they often agree on an instrument."""
    voted = thesis_vote(forward, backward, belief.notes)
    return np.where(belief.support(voted, AGREED_SEMITONES) >= SUPPORT, voted, belief.notes)
