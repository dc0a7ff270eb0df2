"""Giving pitches to players, when there may be more pitches than players, or fewer players than were named."""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations

import numpy as np

from rtsynth.instruments.notes import hz_to_note
from rtsynth.offline.curves import REST_STEPS
from rtsynth.streams.chords import Chords, find_chords, seating_moves
from rtsynth.streams.features import COEFFICIENTS, Features, fused
from rtsynth.streams.pitches import Pitches
from rtsynth.streams.swarm import Problem, search

NOBODY = -1
EVIDENCE_A_SECOND = 4.0  # what a second of sound weighs against the costs in `chords`. From 2 to 6 does as well
LONGEST_STEP_S = 0.1  # a row of a sparse table is still only one look at the sound
TOGETHER_SHARE = 0.2  # of the shorter line: a room makes one player's notes overlap by less
APART_SHARE = 0.02  # of it too: two lines that part less than this are one player who was heard twice
DISTINCT = 0.8  # variance between two lines over that within: splitting one real player's notes gave up to 0.7
LEAST_VARIANCE = 0.25  # between them, in standard units: less comes of overlapping harmonics alone


def assign(pitches: Pitches, found: Features, sources: int, seed: int, advance: Callable[[float], None]) -> np.ndarray:
    """Each pitch's player, from 0 for the highest, or NOBODY. There may be fewer players than `sources`."""
    for count in range(sources, 0, -1):
        kept = _strongest(pitches, found.level, count)
        here, heard = pitches.pick(kept), found.pick(kept)
        chords, progress = find_chords(here, count), advance if count == sources else lambda share: None
        chosen = search(problem_of(here, chords, fused(heard)), seed, progress).players.ravel()[chords.cell]
        features = fused(heard, side_weight=1.0)  # a room moves one player's notes from side to side
        plain = features[:, COEFFICIENTS:]  # without the cepstrum, which can tell a synthesiser's registers apart
        pairs = combinations(range(count), 2)
        if not any(_are_one(here, features, plain, chosen == a, chosen == b) for a, b in pairs):
            break
    players = np.full(kept.size, NOBODY)
    players[kept] = from_the_highest(here.f0_hz, chosen)
    return players


def from_the_highest(f0_hz: np.ndarray, players: np.ndarray) -> np.ndarray:
    """The players of these pitches, numbered again from 0 with none left out."""
    players = np.unique(players, return_inverse=True)[1]
    heights = np.bincount(players, np.log(f0_hz)) / np.bincount(players)
    return np.argsort(np.argsort(-heights))[players]


def problem_of(pitches: Pitches, chords: Chords, features: np.ndarray) -> Problem:
    counts = chords.gather(np.ones((len(features), 1)))
    means = (chords.gather(features) / counts.clip(1)).astype(np.float32)
    weights = EVIDENCE_A_SECOND * min(pitches.step_s, LONGEST_STEP_S) * counts[..., 0]
    return Problem(means, weights, seating_moves(chords.links))


def _strongest(pitches: Pitches, level: np.ndarray, count: int) -> np.ndarray:
    """Whether each pitch is among the first `count` of its frame. Whole notes are compared, so none flickers."""
    keys = np.rint(hz_to_note(pitches.f0_hz))
    order = np.lexsort((pitches.time_s, keys))
    gaps_s = np.diff(pitches.time_s[order], prepend=0)
    note = np.cumsum((np.diff(keys[order], prepend=0) != 0) | (gaps_s > REST_STEPS * pitches.step_s))[np.argsort(order)]
    ranked = np.lexsort((-np.bincount(note, level)[note], pitches.time_s))
    return np.argsort(ranked) - np.searchsorted(pitches.time_s, pitches.time_s) < count


def _are_one(pitches: Pitches, features: np.ndarray, plain: np.ndarray, one: np.ndarray, other: np.ndarray) -> bool:
    """Two lines are one player's if they seldom sound together, and differ less than each does from itself."""
    if not one.any() or not other.any():
        return True
    both_s, own, others = np.intersect1d(pitches.time_s[one], pitches.time_s[other], return_indices=True)
    apart, shorter = np.sum(pitches.f0_hz[one][own] != pitches.f0_hz[other][others]), min(one.sum(), other.sum())
    if both_s.size > TOGETHER_SHARE * shorter and apart > APART_SHARE * shorter:
        return False
    between, within = _variances(features, one, other)
    return between < DISTINCT * within or _variances(plain, one, other)[0] < LEAST_VARIANCE


def _variances(features: np.ndarray, one: np.ndarray, other: np.ndarray) -> tuple[float, float]:
    """Between two groups, and within them."""
    own, others, total = (features[which].var(axis=0, dtype=float).sum() for which in (one, other, one | other))
    within = float(np.average([own, others], weights=[one.sum(), other.sum()]))
    return total - within, within
