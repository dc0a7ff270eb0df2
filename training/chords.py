"""Train the live judge of chord candidates: python -m training.chords CORPUS (needs PyTorch)."""

from __future__ import annotations

import sys
from itertools import chain
from pathlib import Path

import numpy as np
import torch
from torch import nn
from torch.optim.lr_scheduler import OneCycleLR

from rtsynth.engine.sources import SOURCES
from rtsynth.engine.weights import CHORD_MODEL
from rtsynth.instruments.notes import note_to_hz
from rtsynth.kernels.analysis.chords import candidates
from rtsynth.kernels.analysis.chords.candidates import MAX_CANDIDATES, SHORT, ChordCandidates, add_winners, look
from rtsynth.kernels.analysis.chords.judge import AGES, FEATURES, FIRST_UNITS, SECOND_UNITS, describe
from rtsynth.kernels.analysis.chords.voices import EVERY_HOPS
from rtsynth.kernels.base import offline
from rtsynth.kernels.dsp.history import LENGTH
from rtsynth.kernels.dsp.recent import remember
from rtsynth.kernels.records import allocate
from rtsynth.kernels.sizes import HOP
from training import manifest
from training.judge.network import HAS_QUICK_HALVES, WARM_UP, WEIGHT_DECAY
from training.material import ensembles
from training.material.ensembles import Mixture, Orchestra
from training.material.notes import MS, RATE_HZ
from training.material.phrases import LENGTH_MS

MIXTURES, RINGING_LINES = 1000, 120
RING_MS, NOTE_MS, ATTACK_MS = (10, 120), (120, 600), (3, 30)  # of those lines; the first is a time constant
PARTIALS = 10
# Taken in turn. Live, chords mostly come from one player, so there are more of those than in a file's material.
KINDS = ("piece", "arranged", "solo", "struck", "piece", "arranged", "solo", "strangers", "arranged", "struck")
STRIDE = AGES[0]  # looks from one example to the next
LAG_MS = 16  # the judge is asked what was played this long ago: the middle of the short window
RIGHT_CENTS = 45
SOLO_WEIGHT = 4  # of a mistake in a solo, which is heard at once; among several players it hides
PASSES, BATCH, RATE = 5, 4096, 6e-3


def main(corpus: Path) -> None:
    taught, _ = ensembles.orchestras(manifest.checked(corpus, manifest.PLAYING))
    np.savez_compressed(CHORD_MODEL, allow_pickle=False, credit=ensembles.CREDIT, **made(taught))


def made(taught: Orchestra, mixtures: int = MIXTURES, lines: int = RINGING_LINES) -> dict[str, np.ndarray]:
    played = (taught.mixture(seed, KINDS[seed % len(KINDS)]) for seed in range(mixtures))
    heard = chain(played, map(ringing_lines, range(lines)))
    features, labels, weights = map(np.concatenate, zip(*map(examples, heard), strict=True))
    print(f"{len(labels)} candidates, {labels.mean():.1%} of them notes", flush=True)
    return trained(features, labels, weights)


def ringing_lines(seed: int) -> Mixture:
    """One or two lines of plain tones that ring on. The labels of recorded stems often run into a note's decay."""
    rng = np.random.default_rng((seed, 3))
    audio, f0_hz = np.zeros(LENGTH_MS * MS, np.float32), np.zeros((LENGTH_MS, rng.choice([1, 1, 2])))
    for line_hz in f0_hz.T:
        start_ms, ring_ms, centre = 0, rng.uniform(*RING_MS), rng.uniform(62, 80)
        while start_ms < LENGTH_MS:
            held_ms, hz = int(rng.integers(*NOTE_MS)), float(note_to_hz(centre + rng.integers(-7, 8)))
            rest = audio[start_ms * MS : round(start_ms + held_ms + 7 * ring_ms) * MS]
            since_ms = np.arange(rest.size, dtype=np.float32) / MS
            gain = np.minimum(since_ms / rng.uniform(*ATTACK_MS), np.exp(-np.maximum(since_ms - held_ms, 0) / ring_ms))
            rest += gain * _tone(hz * since_ms / 1000, rng)
            line_hz[start_ms : start_ms + held_ms] = hz
            start_ms += held_ms
    audio += rng.normal(0, 10 ** rng.uniform(-5, -2), audio.size)
    return Mixture(0.05 * audio, f0_hz, SOURCES["violin"], "solo")


def _tone(turns: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    numbers = np.arange(1, rng.integers(4, PARTIALS) + 1, dtype=np.float32)
    levels = numbers ** -rng.uniform(0.5, 1.8) * 10 ** rng.normal(0, rng.uniform(0, 0.3), numbers.size)
    return (levels / np.linalg.norm(levels)).astype(np.float32) @ np.sin(2 * np.pi * numbers[:, None] * turns)


def examples(mixture: Mixture) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The features of every candidate, whether it was played, and how much a mistake about it counts."""
    audio, memory, step = mixture.audio, allocate(ChordCandidates), STRIDE * EVERY_HOPS * HOP
    candidates.prepare(memory[0], RATE_HZ, mixture.source.lowest_hz, mixture.source.highest_hz)
    backwards = np.concatenate([audio[::-1], np.zeros(LENGTH)], dtype=np.float32)
    nows = np.arange(step, audio.size, step)
    rows, found_hz = zip(*(_described(np.asarray(memory), backwards[audio.size - now :]) for now in nows), strict=True)
    played_hz = mixture.f0_hz[np.repeat(nows // MS - LAG_MS, [hz.size for hz in found_hz])]
    cents = 1200 * np.abs(np.log2(np.concatenate(found_hz)[:, None] / np.maximum(played_hz, 1)))
    weights = np.full(len(cents), SOLO_WEIGHT if mixture.kind == "solo" else 1, np.float32)
    return np.concatenate(rows).astype(np.float16), (cents < RIGHT_CENTS).any(axis=1).astype(np.float32), weights


@offline
def _described(memory: np.ndarray, past: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    found, features = memory[0], np.zeros((MAX_CANDIDATES, FEATURES), np.float32)
    for _ in range(STRIDE - 1):  # in place of the looks in between, which the judge never reads
        remember(found.recent, found.spectra[SHORT])
    look(found, past)
    add_winners(found)
    for index in range(found.count):
        describe(found, found.hz[index], features[index])
    return features[: found.count], found.hz[: found.count].copy()


def trained(features: np.ndarray, labels: np.ndarray, weights: np.ndarray) -> dict[str, np.ndarray]:
    """The arrays of the weights file."""
    torch.manual_seed(0)
    first, second = nn.Linear(FEATURES, FIRST_UNITS), nn.Linear(FIRST_UNITS, SECOND_UNITS)
    layers = {"first": first, "second": second, "last": nn.Linear(SECOND_UNITS, 1)}
    network = nn.Sequential(first, nn.ReLU(), second, nn.ReLU(), layers["last"])
    optimisers: list[torch.optim.Optimizer] = [
        torch.optim.Muon([first.weight, second.weight], RATE, WEIGHT_DECAY, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW([first.bias, second.bias, *layers["last"].parameters()], RATE, fused=True),
    ]
    _fit(network, optimisers, *map(torch.from_numpy, (features, labels, weights)))
    arrays = {name: layer.weight.detach().numpy().squeeze() for name, layer in layers.items()}
    return arrays | {f"{name}_bias": layer.bias.detach().numpy() for name, layer in layers.items()}


def _fit(
    network: nn.Module,
    optimisers: list[torch.optim.Optimizer],
    rows: torch.Tensor,
    labels: torch.Tensor,
    weights: torch.Tensor,
) -> None:
    steps = max(PASSES * -(-len(labels) // BATCH), round(2 / WARM_UP))  # PyTorch refuses a warm-up of one step
    schedules = [
        OneCycleLR(optimiser, RATE, steps, pct_start=WARM_UP, anneal_strategy="linear", cycle_momentum=False)
        for optimiser in optimisers
    ]
    for _ in range(PASSES):
        total = 0.0
        for batch in torch.randperm(len(labels)).split(BATCH):
            with torch.autocast("cpu", enabled=HAS_QUICK_HALVES):
                logits = network(rows.index_select(0, batch).float())[:, 0]
            loss = nn.functional.binary_cross_entropy_with_logits(logits.float(), labels[batch], weights[batch])
            network.zero_grad()
            loss.backward()
            for optimiser, schedule in zip(optimisers, schedules, strict=True):
                optimiser.step()
                schedule.step()
            total += loss.item() * len(batch)
        print(f"loss {total / len(labels):.4f}", flush=True)


if __name__ == "__main__":
    manifest.run(main, sys.argv)
