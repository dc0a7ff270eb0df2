"""The rounds in which the judge is trained, and the choice among their weights."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch

from rtsynth.engine.thresholds import Evidence, Thresholds
from training.judge.examples import Examples, Mix, gather
from training.judge.listening import Weights
from training.judge.network import Judge, fit
from training.judge.trial import Trial, cost, figures, report
from training.material.scenes import Cast


class Round(NamedTuple):
    scenes: int
    mix: Mix
    again: tuple[int, ...]  # the earlier rounds whose examples it learns from too
    passes: int
    rate: float


EVERYTHING = Mix(real=0.28, chords=0.09, lines=0.41, quick=0.05, halved=0.05, distant=0.03, low=0.06, coloured=0.03)
HALLS = Mix(real=0.2, chords=0.02, lines=0.1, quick=0.3, halved=0.07, distant=0.22, low=0.06, coloured=0.03)
ROUNDS = (
    Round(150, EVERYTHING, (), 4, 8e-3),  # led by the labels, since there is no judge yet
    Round(400, EVERYTHING, (), 3, 8e-3),
    Round(1400, EVERYTHING, (1,), 3, 8e-3),
    Round(4400, EVERYTHING, (1, 2), 6, 6e-3),
    Round(4400, HALLS, (2, 3), 8, 5e-3),
    Round(2000, HALLS, (2, 3, 4), 4, 2e-3),
)
# While gathering: a tracker that makes some mistakes to learn from.
EAGER = Thresholds(Evidence(0.5, 3.0), Evidence(0.5, 3.0), Evidence(0.5, 3.0), lean=(0.0, 0.0))
# While choosing. They are not the shipped ones, so that a change of those does not change the weights.
PLAIN = Thresholds(Evidence(0.5, 2.0), Evidence(1.5, 4.0), Evidence(2.0, 3.0), lean=(0.0, 0.5))
LAST_ROUNDS = 2  # those are the checkpoints, with their mean


def checkpoints(cast: Cast, rounds: Sequence[Round]) -> dict[str, Weights]:
    rng, seeds, examples, learned = np.random.default_rng(0), range(0), list[Examples](), list[Weights]()
    torch.manual_seed(0)
    torch.set_flush_denormal(True)
    for scenes, mix, again, passes, rate in rounds:
        seeds = range(seeds.stop, seeds.stop + scenes)
        examples.append(gather(cast, mix, seeds, {**learned[-1], **EAGER.arrays()} if learned else None))
        if not learned:
            judge = Judge(examples[0].rows)
        fit(judge, [examples[index] for index in (*again, -1)], passes, rate, rng)
        learned.append(judge.arrays())
    last = {f"round {number}": weights for number, weights in list(enumerate(learned, 1))[-LAST_ROUNDS:]}
    return last | {"their mean": {name: np.mean([each[name] for each in last.values()], axis=0) for name in learned[0]}}


def best_of(candidates: dict[str, Weights], trial: Trial) -> Weights:
    found = {name: figures(trial, {**weights, **PLAIN.arrays()}) for name, weights in candidates.items()}
    best = min(found, key=lambda name: cost(found[name]))
    print(", ".join(f"{name}: {cost(each):.2f}" for name, each in found.items()), report(found[best]), sep="\n")
    return candidates[best]
