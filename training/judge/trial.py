"""FBC's thresholds, and how a judge does with them on scenes."""

from __future__ import annotations

import os
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from benchmarks.rigs.scoring import runs
from rtsynth.kernels.sizes import HOP, HOP_RATE_HZ
from training.judge.labels import labels_of
from training.judge.listening import Weights, listen
from training.material.notes import MS
from training.material.scenes import Scene

HOP_MS = 1000 / HOP_RATE_HZ
WRONG_CENTS, RIGHT_CENTS = 75, 50
RECENT_HOPS = range(0, 190, 4)  # a pitch that was played in the last quarter second is late, not wrong
AUDIBLE_HOPS, HELD_HOPS = 8, 15
Pair = tuple[float, float]  # a drift and a threshold


class Thresholds(NamedTuple):
    """In the order of the judge's array."""

    dry_step: Pair
    dry_leap: Pair
    room: Pair
    lean: tuple[float, float]  # dry, and in a room


# Fewer wrong notes cost delay. These were chosen from the held-out players' figures, with the benchmarks' in view.
THRESHOLDS = Thresholds(dry_step=(0.4, 1.5), dry_leap=(1.5, 4.0), room=(2.0, 3.0), lean=(0.7, 1.2))


class Figures(NamedTuple):
    wrong_per_100: float
    missed_pct: float
    mute_pct: float
    late_ms: float  # the median, in played phrases...
    step_ms: float  # ...and in clean splices

    def __str__(self) -> str:
        return ", ".join(f"{name} {value:.2f}" for name, value in self._asdict().items())


def figures(scenes: list[Scene], weights: Weights) -> Figures:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        wrong, mute, delays = zip(
            *pool.map(lambda scene: _marks(scene, listen(scene, weights).f0_hz), scenes), strict=True
        )
    every = np.concatenate(delays)
    spliced = np.repeat([scene.spliced for scene in scenes], list(map(len, delays)))
    late_ms, step_ms = np.median(every[~spliced]), np.median(every[spliced])
    return Figures(100 * sum(wrong) / every.size, 100 * np.isinf(every).mean(), 100 * np.mean(mute), late_ms, step_ms)


def with_thresholds(weights: Weights, chosen: Thresholds) -> Weights:
    return {**weights, "thresholds": np.array(chosen[:-1], np.float32), "lean": np.array(chosen.lean, np.float32)}


def _marks(scene: Scene, f0_hz: np.ndarray) -> tuple[int, float, np.ndarray]:
    """Wrong notes, the share of the playing with no pitch, and the delay of each note in ms."""
    labels = labels_of(scene)
    cents, played = (1200 * np.log2(np.maximum(hz, 1)) for hz in (f0_hz, labels.hz[:, 0]))
    nearest = np.min([np.abs(cents - np.roll(played, hops)) for hops in RECENT_HOPS], axis=0)
    nearest = np.minimum(nearest, np.abs(cents - 1200 * np.log2(np.maximum(labels.either_hz, 1))))
    steps = np.abs(np.diff(played, prepend=0))
    for hop in np.flatnonzero((steps > RIGHT_CENTS) & (steps < 250)):  # a step may slide
        near = slice(hop, hop + RECENT_HOPS[-1] // 2)
        nearest[near] *= (cents[near] - played[hop]) * (cents[near] - played[hop - 1]) > 0
    wrong = runs((f0_hz > 0) & ~labels.may_rest & ~labels.unknown & (nearest > WRONG_CENTS))
    right = runs(np.abs(cents - played) < RIGHT_CENTS)
    right = right[np.diff(right)[:, 0] >= HELD_HOPS]
    starts = np.array(scene.phrase.starts_ms) * MS / HOP
    delays = [
        HOP_MS * (max(found[0] + 1, start) - start)
        if (found := right[(right[:, 1] > start + HELD_HOPS) & (right[:, 0] < end), 0]).size
        else np.inf
        for start, end in zip(starts, [*starts[1:], f0_hz.size], strict=True)
    ]
    return (
        int((np.diff(wrong) >= AUDIBLE_HOPS).sum()),
        float(np.sum(f0_hz[~labels.may_rest] == 0) / max(np.sum(~labels.may_rest), 1)),
        np.array(delays),
    )
