"""The small network that gives the hidden Markov model its observations. `training/melody_network.py` is its twin."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from rtsynth.melody.features import columns
from rtsynth.offline.cells import WIDTH, dense, layers, strongest

REACHES = ((1, 1), (2, 2), (4, 1), (8, 3), (16, 1), (32, 2))
TILE_FRAMES = 8  # whose features are gathered at a time, so that they stay in the processor's cache


def listen(bands: np.ndarray, model: Mapping[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The log odds of each note in each frame if someone sings, and the log odds that someone does."""
    cells = np.empty((len(bands), len(columns()), WIDTH), np.float32)
    for start in range(0, len(bands), TILE_FRAMES):
        tile = slice(start, start + TILE_FRAMES)
        cells[tile] = dense(bands[tile].take(columns(), axis=1), model, "entry")
    cells = layers(cells, REACHES, model)
    return dense(cells, model, "note")[..., 0], dense(strongest(cells), model, "sung")[:, 0]
