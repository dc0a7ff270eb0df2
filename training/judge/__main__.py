"""Train the judge of the newest note, and save the checkpoint that does best on players that it has not heard."""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np

from rtsynth.engine.weights import PITCH_MODEL
from training import manifest
from training.judge.recipe import ROUNDS, best_of, checkpoints
from training.judge.trial import trial_of
from training.material.scenes import CREDIT, casts


def main(corpus: Path) -> None:
    heard, unheard = casts(manifest.checked(corpus, manifest.PLAYING))
    weights = best_of(checkpoints(heard, ROUNDS), trial_of(unheard))
    np.savez_compressed(PITCH_MODEL, allow_pickle=False, credit=CREDIT, **weights)


if __name__ == "__main__":
    manifest.run(main, sys.argv)
