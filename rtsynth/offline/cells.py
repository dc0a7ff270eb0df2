"""Layers over a grid of moments and pitches, for the networks of `melody` and `hindsight`.

The same weights serve every pitch, so what is learned from one player holds for another who plays higher.
`training/cells.py` is their twin.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from rtsynth.engine.compiling import announcing_compilation
from rtsynth.kernels.base import offline

WIDTH = 32
TAPS = 3  # of each convolution

Reaches = Sequence[tuple[int, int]]  # each layer's, in frames and in steps of pitch


def layers(cells: np.ndarray, reaches: Reaches, model: Mapping[str, np.ndarray]) -> np.ndarray:
    """`cells` is [frame, pitch, WIDTH], and is overwritten."""
    updated = np.empty_like(cells)
    with announcing_compilation():
        for layer, (frames, steps) in enumerate(reaches):
            in_time, in_pitch = (model[f"{axis}{layer}"].reshape(-1, WIDTH) for axis in ("time", "pitch"))
            rivals = dense(strongest(cells), model, f"rivals{layer}")
            _layer(cells, rivals, in_time, frames, in_pitch, steps, updated)
            cells, updated = updated, cells
    return np.maximum(cells, 0, out=cells)


def dense(values: np.ndarray, model: Mapping[str, np.ndarray], name: str) -> np.ndarray:
    product = values.reshape(-1, values.shape[-1]) @ model[name]
    return (product + model[f"{name}_bias"]).reshape(*values.shape[:-1], -1)


@offline
def strongest(cells: np.ndarray) -> np.ndarray:
    """Over pitch."""
    most = cells[:, 0].copy()
    for frame in range(len(cells)):
        for note in range(cells.shape[1]):
            for k in range(cells.shape[2]):
                here, so_far = cells[frame, note, k], most[frame, k]
                most[frame, k] = here if here > so_far else so_far
    return most


@offline
def _layer(
    cells: np.ndarray,
    rivals: np.ndarray,
    in_time: np.ndarray,
    frames: int,
    in_pitch: np.ndarray,
    steps: int,
    updated: np.ndarray,
) -> None:
    """Adds to the cells a convolution in time and then one in pitch, whose taps are `frames` and `steps` apart."""
    notes = cells.shape[1]
    taps, hidden = np.zeros((notes, TAPS, WIDTH), np.float32), np.zeros((notes, WIDTH), np.float32)
    for frame in range(len(cells)):
        for tap in range(TAPS):
            moment = frame + (tap - 1) * frames
            _set_tap(taps, tap, cells[moment % len(cells)], 0 if 0 <= moment < len(cells) else notes)
        np.dot(taps.reshape(notes, -1), in_time, hidden)
        for note in range(notes):
            for k in range(hidden.shape[1]):
                total = hidden[note, k] + rivals[frame, k]
                hidden[note, k] = total if total > 0 else np.float32(0)
        for tap in range(TAPS):
            _set_tap(taps, tap, hidden, (tap - 1) * steps)
        np.dot(taps.reshape(notes, -1), in_pitch, updated[frame])
        after, before = updated[frame].ravel(), cells[frame].ravel()
        for n in range(after.size):
            after[n] += before[n]


@offline
def _set_tap(taps: np.ndarray, tap: int, values: np.ndarray, shift: int) -> None:
    """Each note gets the values of the one `shift` above it, or zeros if there is none."""
    for note in range(len(values)):
        source = min(max(note + shift, 0), len(values) - 1)
        gain = np.float32(source == note + shift)
        for k in range(values.shape[1]):
            taps[note, tap, k] = gain * values[source, k]
