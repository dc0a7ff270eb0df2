"""Try the shipped judge on the players that were set aside, and look for thresholds that suit them better.

python -m training.judge.thresholds CORPUS prints them, to be written into rtsynth/engine/thresholds.py.
"""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np

from rtsynth.engine.thresholds import THRESHOLDS, Evidence, Thresholds
from rtsynth.engine.weights import PITCH_MODEL, load
from training import manifest
from training.judge.listening import Weights
from training.judge.trial import Trial, cost, figures, report, trial_of
from training.material.scenes import casts

STEPS = np.array([[0.3, 1.0], [0.5, 1.5], [0.5, 1.5], [0.4, 0.4]])  # laid out as Thresholds
LEAST_GAIN = 0.005  # of the cost: less is chance


def main(corpus: Path) -> None:
    trial, weights = trial_of(casts(manifest.checked(corpus, manifest.PLAYING))[1]), load(PITCH_MODEL)
    print(report(figures(trial, {**weights, **THRESHOLDS.arrays()})), flush=True)
    print(better(THRESHOLDS, weights, trial))


def better(start: Thresholds, weights: Weights, trial: Trial) -> Thresholds:
    """One step each way for each number in turn, which is kept if it gains."""

    def cost_of(values: np.ndarray) -> float:
        return cost(figures(trial, {**weights, **_thresholds(values).arrays()}))

    best = np.array(start)
    least = cost_of(best)
    for place in np.ndindex(best.shape):
        for way in (-1, 1):
            tried = best.copy()
            tried[place] += way * STEPS[place]
            if tried[place] >= 0 and (found := cost_of(tried)) < (1 - LEAST_GAIN) * least:
                best, least = tried, found
                break
    return _thresholds(best)


def _thresholds(values: np.ndarray) -> Thresholds:
    dry_step, dry_leap, room, (dry_lean, room_lean) = values.round(2).tolist()
    return Thresholds(Evidence(*dry_step), Evidence(*dry_leap), Evidence(*room), (dry_lean, room_lean))


if __name__ == "__main__":
    manifest.run(main, sys.argv)
