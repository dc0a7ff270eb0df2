"""The moments and pitches on which the melody is sought."""

from __future__ import annotations

import numpy as np

from rtsynth.offline.bands import STEPS

RATE_HZ = 16_000  # the thesis's
HOP = 320
HOP_S = HOP / RATE_HZ
LOWEST_NOTE, HIGHEST_NOTE = 36, 84  # C2 to C6: from a bass's lowest to a soprano's highest
NOTES = np.arange(STEPS * LOWEST_NOTE, STEPS * HIGHEST_NOTE + 1) / STEPS


def centres(samples: np.ndarray) -> np.ndarray:
    """A frame at each whole hop, including both ends."""
    return np.arange(0, samples.size + 1, HOP)
