"""New mixes made from songs with a labelled melody."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.signal import butter, lfilter, resample_poly, sosfilt

from benchmarks.rigs.scoring import runs
from benchmarks.rigs.songs import Song, notes_at
from rtsynth.melody.extract import prepared
from rtsynth.melody.grid import HOP, HOP_S, RATE_HZ, centres

SPEED_UNIT = 100
SPEED_SEMITONES = (-4, 6)  # further up than down, as few of the singers go high
BREAK_FRAMES, BREAK_EDGE_FRAMES = 25, 4  # a gap in the singing this long is backing alone, away from its edges
BACKING_SHARE, BACKING_DB = 0.6, (-14, -2)  # how many mixes get another song's backing too, and how loudly
TILT = 0.6  # the most that a one-zero filter dulls or brightens
THIN_SHARE, THIN_HZ, THIN_ORDER = 0.25, (120, 400), 4  # mixes without their bass, as on a telephone
HISS_DB = (-70, -20)


def backings(songs: Sequence[Song]) -> list[np.ndarray]:
    found = []
    for song in songs:
        for start, stop in runs(song.notes == 0):
            if stop - start >= BREAK_FRAMES:
                found.append(song.samples[(start + BREAK_EDGE_FRAMES) * HOP : (stop - BREAK_EDGE_FRAMES) * HOP])
    return found


def remixed(song: Song, others: Sequence[np.ndarray], random: np.random.Generator) -> Song:
    """At another speed and tone, with hiss, and often over more backing."""
    units = _speed(random)
    samples, speed = resample_poly(song.samples, SPEED_UNIT, units), units / SPEED_UNIT
    level = samples.std()
    if random.random() < BACKING_SHARE:
        samples += _backing(others, samples.size, random) * level * 10 ** (random.uniform(*BACKING_DB) / 20)
    if random.random() < THIN_SHARE:
        samples = sosfilt(butter(THIN_ORDER, random.uniform(*THIN_HZ), "high", fs=RATE_HZ, output="sos"), samples)
    samples += random.standard_normal(samples.size) * level * 10 ** (random.uniform(*HISS_DB) / 20)
    samples = prepared(lfilter([1, random.uniform(-TILT, TILT)], 1, samples), RATE_HZ)
    notes = notes_at(speed * centres(samples) / RATE_HZ, HOP_S * np.arange(song.notes.size), song.notes)
    return Song(song.singer, samples, np.where(notes > 0, notes + 12 * np.log2(speed), 0))


def _speed(random: np.random.Generator) -> int:
    return round(SPEED_UNIT * 2 ** (random.uniform(*SPEED_SEMITONES) / 12))


def _backing(others: Sequence[np.ndarray], size: int, random: np.random.Generator) -> np.ndarray:
    pieces: list[np.ndarray] = []
    while sum(map(len, pieces)) < size:
        piece = resample_poly(others[int(random.integers(len(others)))], SPEED_UNIT, _speed(random))
        edge = np.minimum(np.arange(piece.size) / HOP, 1)
        pieces.append(piece * edge * edge[::-1] / piece.std())
    return np.concatenate(pieces)[:size]
