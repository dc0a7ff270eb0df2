"""The measuring sticks for a melody and for streams."""

from __future__ import annotations

from itertools import permutations

import numpy as np

from benchmarks.rigs.ensembles import STEP_S
from benchmarks.rigs.scoring import RIGHT_CENTS, cents

RIGHT_SEMITONES = RIGHT_CENTS / 100


def raw_pct(notes: np.ndarray, sung: np.ndarray) -> float:
    return 100 * float(np.mean(np.abs(notes - sung)[sung > 0] < RIGHT_SEMITONES))


def overall_pct(notes: np.ndarray, voiced: np.ndarray, sung: np.ndarray) -> float:
    return 100 * float(np.mean(np.where(sung > 0, voiced & (np.abs(notes - sung) < RIGHT_SEMITONES), ~voiced)))


def accuracy_pct(time_s: np.ndarray, f0_hz: np.ndarray, players: np.ndarray, truth_hz: np.ndarray) -> float:
    """TP / (TP + FP + FN) under the best matching of streams to players. Two pitches in one stream can both miss."""
    steps = np.rint(time_s / STEP_S).astype(int)
    labelled = np.isin(steps, np.flatnonzero(truth_hz.any(axis=1)))
    steps, f0_hz, players, count = steps[labelled], f0_hz[labelled], players[labelled], truth_hz.shape[1]
    hits = 0
    for order in permutations(range(count)):
        is_right = cents(f0_hz, truth_hz[steps, np.take(order, players)]) < RIGHT_CENTS
        hits = max(hits, np.unique((steps * count + players)[is_right]).size)
    return 100 * hits / (steps.size + np.count_nonzero(truth_hz) - hits)
