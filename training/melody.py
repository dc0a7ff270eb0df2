"""Train the melody's hidden Markov model: python -m training.melody CORPUS (needs PyTorch).

The last singers by name are held out, and the vote's constant was chosen on them. Those of the two passes were chosen
on a sixth of all the training clips.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import torch
from torch.nn.functional import binary_cross_entropy_with_logits

from benchmarks.rigs.songs import Song, read_songs
from rtsynth.melody import features, hmm, passes
from rtsynth.melody.grid import NOTES
from training import manifest
from training.melody_network import Network
from training.songs import backings, remixed

HELD_OUT_SINGERS = 2
REMIXES = 5  # of each song
STEPS, BATCH, FRAMES = 3000, 4, 128
LEARNING_RATE, WEIGHT_DECAY, STEEPEST = 4e-3, 0.02, 2.0
BLUR_SEMITONES = 0.22  # about the labels' own error
REPORT_STEPS = 250
CREDIT = "Trained on clips of MIR-1K, recorded and labelled by Chao-Ling Hsu and Jyh-Shing Roger Jang."

Example = tuple[np.ndarray, np.ndarray]  # bands, and notes


def main(corpus: Path) -> None:
    songs = read_songs(manifest.checked(corpus, manifest.SONGS) / "songs" / "train")
    np.savez_compressed(hmm.MODEL_PATH, allow_pickle=False, **made(songs))


def made(songs: Sequence[Song], remixes: int = REMIXES, steps: int = STEPS) -> dict[str, np.ndarray]:
    random = np.random.default_rng(0)
    held_out = sorted({song.singer for song in songs})[-HELD_OUT_SINGERS:]
    taught = [song for song in songs if song.singer not in held_out]
    others = backings(taught)
    examples = [_example(remixed(song, others, random) if n else song) for n in range(remixes + 1) for song in taught]
    checks = [_example(song) for song in songs if song.singer in held_out]
    model = {
        "credit": np.array(CREDIT),
        "move_counts": np.sum([hmm.count_moves(song.notes) for song in taught], axis=0),
    }
    for step, arrays in _training(examples, steps, random):
        print(f"step {step}: {_report(checks, model | arrays)}", flush=True)
    return model | arrays


def _example(song: Song) -> Example:
    return features.bands(song.samples, passes.evidence(song.samples)).astype(np.float16), song.notes


def _training(
    examples: Sequence[Example], steps: int, random: np.random.Generator
) -> Iterator[tuple[int, dict[str, np.ndarray]]]:
    torch.manual_seed(0)
    network, long_enough = Network(), [example for example in examples if len(example[1]) >= FRAMES]
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=WEIGHT_DECAY)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, LEARNING_RATE, total_steps=steps, pct_start=0.1)
    for step in range(1, steps + 1):
        bands, notes = _batch(long_enough, random)
        optimiser.zero_grad()
        note_odds, sung_odds = network(bands)
        _loss(note_odds, sung_odds, notes).backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), STEEPEST)
        optimiser.step()
        schedule.step()
        if step % REPORT_STEPS == 0 or step == steps:
            yield step, network.arrays()


def _batch(examples: Sequence[Example], random: np.random.Generator) -> tuple[torch.Tensor, torch.Tensor]:
    cuts = []
    for index in random.integers(len(examples), size=BATCH):
        start = random.integers(len(examples[index][1]) - FRAMES + 1)
        cuts.append([values[start : start + FRAMES] for values in examples[index]])
    bands, notes = (torch.from_numpy(np.array(values, np.float32)) for values in zip(*cuts, strict=True))
    return bands, notes


def _loss(note_odds: torch.Tensor, sung_odds: torch.Tensor, notes: torch.Tensor) -> torch.Tensor:
    sung = (notes > 0).float()
    targets = torch.softmax(-0.5 * ((torch.from_numpy(NOTES).float() - notes[..., None]) / BLUR_SEMITONES) ** 2, -1)
    surprise = -(targets * torch.log_softmax(note_odds, -1)).sum(-1)
    return (sung * surprise).mean() + binary_cross_entropy_with_logits(sung_odds, sung)


def _report(checks: Sequence[Example], model: dict[str, np.ndarray]) -> str:
    beliefs = [hmm.believe(bands.astype(np.float32), model) for bands, _ in checks]
    notes = np.concatenate([notes for _, notes in checks])
    right = np.abs(np.concatenate([belief.notes for belief in beliefs]) - notes) < 0.5
    voiced = np.concatenate([hmm.voicing(belief.sung) for belief in beliefs])
    return f"raw pitch {right[notes > 0].mean():.1%}, overall {np.where(notes > 0, right & voiced, ~voiced).mean():.1%}"


if __name__ == "__main__":
    manifest.run(main, sys.argv)
