"""Train the network that finds chords in files: python -m training.hindsight CORPUS (needs PyTorch)."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import torch
from scipy.signal import resample_poly

from rtsynth.hindsight import features
from rtsynth.hindsight.lines import lines_in
from rtsynth.hindsight.network import MODEL_PATH, judge
from training import manifest
from training.hindsight.examples import NEAR_SEMITONES, example, labelled_notes
from training.hindsight.network import Network, fitting
from training.material import ensembles
from training.material.ensembles import Mixture, Orchestra
from training.material.notes import RATE_HZ

MIXTURES, STEPS = 4000, 5600
CHECKS, CHECKED_KINDS = 25, ("piece", "arranged", "solo")


def main(corpus: Path) -> None:
    taught, held_out = ensembles.orchestras(manifest.checked(corpus, manifest.PLAYING))
    checks = {kind: [held_out.mixture(seed, kind) for seed in range(CHECKS)] for kind in CHECKED_KINDS}
    np.savez_compressed(MODEL_PATH, allow_pickle=False, credit=ensembles.CREDIT, **made(taught, checks))


def made(
    taught: Orchestra, checks: Mapping[str, list[Mixture]], mixtures: int = MIXTURES, steps: int = STEPS
) -> dict[str, np.ndarray]:
    examples = [example(taught.mixture(seed)) for seed in range(mixtures)]
    torch.manual_seed(0)
    network = Network()
    for loss in fitting(network, examples, steps, np.random.default_rng(0)):
        figures = ", ".join(f"{kind} {f_measure(checks[kind], network.arrays()):.1f}" for kind in checks)
        print(f"loss {loss:.3f}; F-measure, held out: {figures}", flush=True)
    return network.arrays()


def f_measure(mixtures: list[Mixture], model: Mapping[str, np.ndarray]) -> float:
    """Of frames, in per cent. A unison counts once."""
    right = total = 0.0
    for mixture in mixtures:
        notes = np.sort(labelled_notes(mixture))
        notes *= np.diff(notes, prepend=0) > NEAR_SEMITONES
        played = judge(resample_poly(mixture.audio, features.RATE_HZ, RATE_HZ), model).played[: len(notes)]
        lines = lines_in(played, max(2, mixture.f0_hz.any(axis=0).sum()))
        right += sum((np.abs(notes[line.frames] - line.notes[:, None]) < NEAR_SEMITONES).any(1).sum() for line in lines)
        total += int(np.count_nonzero(notes)) + sum(line.notes.size for line in lines)
    return float(200 * right / total)


if __name__ == "__main__":
    manifest.run(main, sys.argv)
