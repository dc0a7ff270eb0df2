"""Examples for the judge. It is told which note is held, so they must come from a tracker that makes its mistakes.

The first round's line is led by the labels, late and with slips. Later rounds run the newest judge (dataset
aggregation: Ross, Gordon and Bagnell, 2011), which is still pushed onto a wrong note now and then.
"""

from __future__ import annotations

import os
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from rtsynth.kernels.analysis.pitch.features import IS_HELD
from rtsynth.kernels.analysis.pitch.judge import Judge
from rtsynth.kernels.analysis.pitch.shortlist import HELD
from training.judge.labels import Labels, labels_of
from training.judge.listening import ANY_RIVAL, END, Weights, listen
from training.material.scenes import Cast, Scene

RIGHT_CENTS = 50
CHANGING_CENTS = 130  # between two real notes a finger slides or a lip scoops
LOWER_NOTE = 0.4  # what a chord's other notes are worth beside its top one, so that the judge chooses
OTHER_NOTE = 0.8  # and the other of two real notes, between them
DOUBLE_STOPS = (0, 0, 0, 0, 0, 0.05, 0.05, 0.6)  # each scene takes one of these shares
EASY_SHARE, HARD_SHARE = 0.025, 0.16  # of the hops that are kept, by how wrong the judge was
NEW_MS = 40
NEW_WEIGHT = 2.0  # a note's first moments decide how soon it is heard
SLIP_SHARE, LED_SLIP_SHARE = 0.0007, 0.004  # of the hops
LEAD_SHARE = 0.07


class Mix(NamedTuple):
    """Each kind's share of the scenes."""

    real: float
    chords: float
    lines: float
    quick: float = 0.0
    halved: float = 0.0
    distant: float = 0.0
    low: float = 0.0
    coloured: float = 0.0


class Examples(NamedTuple):
    rows: np.ndarray  # as in `Heard`
    counts: np.ndarray
    worth: np.ndarray  # [example, outcome]: 1 if it is right, 0 if it is wrong
    weights: np.ndarray


def gather(cast: Cast, mix: Mix, seeds: range, weights: Weights | None) -> Examples:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return joined(list(pool.map(partial(_of_scene, cast, mix, weights), seeds)))


def joined(parts: list[Examples]) -> Examples:
    return Examples(*map(np.concatenate, zip(*parts, strict=True)))


def _of_scene(cast: Cast, mix: Mix, weights: Weights | None, seed: int) -> Examples:
    rng = np.random.default_rng((seed, 1))
    scene = _any_scene(cast, mix, seed, rng)
    labels = labels_of(scene)
    heard = listen(scene, weights or _holding_judge(), _nudges_hz(labels, weights is None, rng))
    worth, is_new = worth_of(heard.listed_hz, labels), labels.age_ms < NEW_MS
    wrong = 1 - (heard.chances * (worth > 0)).sum(axis=1) if weights else 0
    share = np.clip(EASY_SHARE * (1 + 2 * is_new) + wrong / 2, 0, HARD_SHARE)
    kept = (rng.random(share.size) < share) & (heard.counts > 0) & ~labels.unknown
    rows = heard.rows[np.flatnonzero(np.repeat(kept, heard.counts))].astype(np.float16)
    importance = np.where(is_new, NEW_WEIGHT, 1) * EASY_SHARE / share
    return Examples(rows, heard.counts[kept], worth[kept], importance[kept].astype(np.float32))


def _any_scene(cast: Cast, mix: Mix, seed: int, rng: np.random.Generator) -> Scene:
    line = partial(cast.scene, double_stops=rng.choice(DOUBLE_STOPS))
    made_up = (line, cast.quick_scene, cast.halved_scene, cast.distant_scene, cast.low_scene, cast.coloured_scene)
    kinds = (cast.real_scene, cast.chord_scene, *made_up)
    return kinds[rng.choice(len(kinds), p=mix)](seed)


def worth_of(listed_hz: np.ndarray, labels: Labels) -> np.ndarray:
    """[hop, outcome]. A moment into a chord, only that one of its notes is right which is already held."""
    played_hz = np.column_stack([labels.hz, labels.either_hz]).astype(np.float32)
    reach = np.where(labels.either_hz > 0, CHANGING_CENTS, RIGHT_CENTS)[:, None, None]
    apart = 1200 * np.log2(np.maximum(listed_hz, 1, dtype=np.float32))[:, :, None]
    near = (np.abs(apart - 1200 * np.log2(np.maximum(played_hz, 1e-3))[:, None, :]) < reach).transpose(2, 0, 1)
    first, lower, other = near[0], near[1:-1].any(axis=0), near[-1]
    worth = np.where(first, 1.0, np.maximum(LOWER_NOTE * lower, OTHER_NOTE * other))
    in_chord = (first | lower)[:, HELD] & (labels.hz[:, 1:] > 0).any(axis=1)
    is_settled = in_chord & (labels.age_ms > 2 * NEW_MS)
    worth[is_settled] = np.arange(worth.shape[1]) == HELD
    is_unlisted = (labels.hz[:, 0] > 0) & ~(first | lower).any(axis=1)
    return np.column_stack([worth, labels.may_rest, is_unlisted]).astype(np.float16)


def _nudges_hz(labels: Labels, leads: bool, rng: np.random.Generator) -> np.ndarray:
    lead, slip = rng.random((2, len(labels.hz)))
    nudges_hz = np.where(labels.may_rest, END, labels.hz[:, 0]) * (leads & (lead < LEAD_SHARE) & (labels.age_ms > 4))
    return np.where(slip < (LED_SLIP_SHARE if leads else SLIP_SHARE), ANY_RIVAL, nudges_hz)


def _holding_judge() -> Weights:
    """Believes the held note, but never so much that it stops looking."""
    weights = {name: np.zeros(Judge.dtype[name].shape) for name in Judge.dtype.names or ()}
    weights["first"][0, IS_HELD] = weights["second"][0, 0] = 1
    weights["last"][0], weights["thresholds"][:] = 4, 100
    return weights
