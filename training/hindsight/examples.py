"""Mixtures as the network sees them, and what it should answer."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.signal import resample_poly

from rtsynth.hindsight import features
from rtsynth.hindsight.features import BANDS, HOP_S, NOTES
from rtsynth.instruments.notes import hz_to_note
from training.material.ensembles import Mixture
from training.material.notes import RATE_HZ
from training.material.phrases import MOST_VOICES

EXACT_SEMITONES, NEAR_SEMITONES = 0.2, 0.5  # a step this near a note is right, and one this far is wrong
LEAST_TOP_SHARE = 0.15  # of the time: a part that plays less is not the tune
COLOUR_DB, COLOUR_POINTS = 3.0, 14  # each showing of an example has another colour...
SHIFT_STEPS = 3  # ...and is moved by up to a semitone
UNLED = ("strangers", "struck")  # kinds of mixture that have no tune


class Example(NamedTuple):
    bands: np.ndarray
    notes: np.ndarray  # [frame, part], the top part first; 0 for a rest
    has_tune: bool


def example(mixture: Mixture) -> Example:
    bands = features.bands(resample_poly(mixture.audio, features.RATE_HZ, RATE_HZ))[:-1]
    return Example(bands.astype(np.float16), labelled_notes(mixture)[: len(bands)], mixture.kind not in UNLED)


def labelled_notes(mixture: Mixture) -> np.ndarray:
    """[frame, player], from the highest player down; 0 in a rest."""
    f0_hz = mixture.f0_hz[:: round(1000 * HOP_S)]
    notes = np.pad(np.where(f0_hz > 0, hz_to_note(f0_hz.clip(1)), 0), ((0, 0), (0, MOST_VOICES - f0_hz.shape[1])))
    heights = notes.sum(axis=0) / np.maximum((notes > 0).sum(axis=0), LEAST_TOP_SHARE * len(notes))
    order = np.arange(MOST_VOICES) if mixture.kind == "solo" else np.argsort(-heights)
    return notes[:, order].astype(np.float32)


def shown(one: Example, frames: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A cut of it: its heights; and [frame, note, answer], the targets and their weights."""
    cut = slice(start := rng.integers(len(one.bands) - frames + 1), start + frames)
    shift = rng.integers(-SHIFT_STEPS, SHIFT_STEPS + 1)
    gains_db = np.interp(
        np.arange(BANDS), np.linspace(0, BANDS, COLOUR_POINTS), rng.normal(0, COLOUR_DB, COLOUR_POINTS)
    )
    moved = one.bands[cut].astype(np.float32).take(np.arange(BANDS) - shift, axis=2, mode="clip")
    apart = np.abs(one.notes[cut].T[..., None] + np.float32(shift * (NOTES[1] - NOTES[0])) - NOTES.astype(np.float32))
    near = ((NEAR_SEMITONES - apart) / (NEAR_SEMITONES - EXACT_SEMITONES)).clip(0, 1)
    played, doubled = near.max(axis=0), (apart < NEAR_SEMITONES).sum(axis=0) > 1
    targets = np.stack([played, doubled, near[0]], axis=-1, dtype=np.float32)
    weights = np.stack([np.ones_like(played), played, np.full_like(played, one.has_tune)], axis=-1)
    return features.heights(moved * (10 ** (gains_db / 20)).astype(np.float32)), targets, weights
