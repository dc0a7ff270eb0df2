"""The small network that gives the hidden Markov model its observations. `training/melody_network.py` is its twin.

The same weights serve every pitch, so what it learns from one singer holds for another who sings higher.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from rtsynth.melody.features import columns

WIDTH = 32
REACHES = ((1, 1), (2, 2), (4, 1), (8, 3), (16, 1), (32, 2))  # each layer's, in frames and in steps of pitch


def listen(bands: np.ndarray, model: Mapping[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The log odds of each note in each frame if someone sings, and the log odds that someone does."""
    cells = _dense(bands[:, columns()], model, "entry")
    for layer, (frames, steps) in enumerate(REACHES):
        rivals = _dense(cells.max(axis=1, keepdims=True), model, f"rivals{layer}")
        hidden = _around(cells, model[f"time{layer}"], 0, frames)
        hidden += rivals
        cells += _around(np.maximum(hidden, 0, out=hidden), model[f"pitch{layer}"], 1, steps)
    np.maximum(cells, 0, out=cells)
    return _dense(cells, model, "note")[..., 0], _dense(cells.max(axis=1), model, "sung")[:, 0]


def _dense(values: np.ndarray, model: Mapping[str, np.ndarray], name: str) -> np.ndarray:
    return _times(values, model[name]) + model[f"{name}_bias"]


def _around(cells: np.ndarray, weights: np.ndarray, axis: int, reach: int) -> np.ndarray:
    """A convolution with three taps, `reach` apart along one axis."""
    total, earlier, later = _times(cells, weights[1]), slice(None, -reach), slice(reach, None)
    for tap, source, target in ((0, earlier, later), (2, later, earlier)):
        total.swapaxes(0, axis)[target] += _times(cells, weights[tap]).swapaxes(0, axis)[source]
    return total


def _times(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    return (values.reshape(-1, len(weights)) @ weights).reshape(*values.shape[:-1], -1)
