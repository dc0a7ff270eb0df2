"""How likely each pitch is to be played at each moment. `training/hindsight` makes the weights.

Each third of a semitone is first judged alone. Each semitone then looks half a second each way, and at the notes that
share its partials.
"""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rtsynth.engine.weights import load
from rtsynth.hindsight import features
from rtsynth.offline.bands import STEPS
from rtsynth.offline.cells import WIDTH, dense, layers

MODEL_PATH = Path(__file__).with_name("model.npz")
REACHES = ((1, 1), (2, 12), (4, 19), (1, 7), (8, 12), (12, 2), (2, 1))
TILE_FRAMES = 8  # whose features are gathered at a time, so that they stay in the processor's cache


class Odds(NamedTuple):
    """Log odds, each [frame, note] on `features.NOTES`."""

    played: np.ndarray
    doubled: np.ndarray  # that two play it in unison, if it is played
    leading: np.ndarray  # that it is played by the top part


def judge(samples: np.ndarray, model: Mapping[str, np.ndarray] | None = None) -> Odds:
    """`samples` are at `features.RATE_HZ`."""
    model, heights = model or load(MODEL_PATH), features.heights(features.bands(samples))
    cells = np.empty((len(heights), features.NOTES.size // STEPS, WIDTH), np.float32)
    for start in range(0, len(heights), TILE_FRAMES):
        tile = slice(start, start + TILE_FRAMES)
        steps = dense(heights[tile].take(features.columns(), axis=1), model, "entry").clip(0)
        cells[tile] = dense(steps.reshape(-1, cells.shape[1], STEPS * WIDTH), model, "fold")
    cells += dense(features.registers(), model, "register")
    answers = dense(layers(cells, REACHES, model), model, "answer")
    return Odds(*np.moveaxis(answers.reshape(len(heights), features.NOTES.size, len(Odds._fields)), -1, 0))
