"""Songs with a labelled melody, and new mixes made from them."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.signal import butter, lfilter, resample_poly, sosfilt

from rtsynth.errors import RtsynthError
from rtsynth.files.audio import read_audio
from rtsynth.instruments.notes import hz_to_note
from rtsynth.melody.extract import prepared
from rtsynth.melody.grid import HOP, HOP_S, RATE_HZ, centres
from rtsynth.offline.track_reader import read_pitches

SPEED_UNIT = 100
SPEED_SEMITONES = (-4, 6)  # further up than down, as few of the singers go high
BREAK_FRAMES, BREAK_EDGE_FRAMES = 25, 4  # a gap in the singing this long is backing alone, away from its edges
BACKING_SHARE, BACKING_DB = 0.6, (-14, -2)  # how many mixes get another song's backing too, and how loudly
TILT = 0.6  # the most that a one-zero filter dulls or brightens
THIN_SHARE, THIN_HZ, THIN_ORDER = 0.25, (120, 400), 4  # mixes without their bass, as on a telephone
HISS_DB = (-70, -20)
SLIDE_SEMITONES = 1.0  # labels further apart than this are not interpolated


class Song(NamedTuple):
    singer: str
    samples: np.ndarray
    notes: np.ndarray  # a MIDI note for each frame, or 0 where nobody sings


def read_songs(folder: Path) -> list[Song]:
    """Each SINGER_*.flac, with the `time_s` and `f0_hz` of the CSV beside it."""
    songs = []
    for path in sorted(folder.glob("*.flac")):
        samples, (time_s, f0_hz) = prepared(*read_audio(path)), read_pitches(path.with_suffix(".csv")).T
        notes = np.where(f0_hz > 0, hz_to_note(f0_hz.clip(1)), 0)
        songs.append(Song(path.stem.partition("_")[0], samples, _at(centres(samples) / RATE_HZ, time_s, notes)))
    if not songs:
        raise RtsynthError(f'There are no songs in "{folder}". See docs/internals/mixes.md for the layout.')
    return songs


def backings(songs: Sequence[Song]) -> list[np.ndarray]:
    found = []
    for song in songs:
        for start, stop in np.flatnonzero(np.diff(song.notes == 0, prepend=False, append=False)).reshape(-1, 2):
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
    notes = _at(speed * centres(samples) / RATE_HZ, HOP_S * np.arange(song.notes.size), song.notes)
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


def _at(wanted_s: np.ndarray, time_s: np.ndarray, notes: np.ndarray) -> np.ndarray:
    nearest = notes[np.rint(np.interp(wanted_s, time_s, np.arange(time_s.size))).astype(int)]
    between = np.interp(wanted_s, time_s, notes)
    return np.where((nearest > 0) & (np.abs(between - nearest) < SLIDE_SEMITONES / 2), between, nearest)
