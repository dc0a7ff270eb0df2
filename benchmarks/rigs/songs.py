"""Songs with a labelled melody."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import numpy as np

from rtsynth.errors import RtsynthError
from rtsynth.files.audio import read_audio
from rtsynth.instruments.notes import hz_to_note
from rtsynth.melody.extract import prepared
from rtsynth.melody.grid import RATE_HZ, centres
from rtsynth.offline.track_reader import read_pitches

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
        songs.append(Song(path.stem.partition("_")[0], samples, notes_at(centres(samples) / RATE_HZ, time_s, notes)))
    if not songs:
        raise RtsynthError(f'There are no songs in "{folder}". See docs/internals/mixes.md for the layout.')
    return songs


def notes_at(wanted_s: np.ndarray, time_s: np.ndarray, notes: np.ndarray) -> np.ndarray:
    nearest = notes[np.rint(np.interp(wanted_s, time_s, np.arange(time_s.size))).astype(int)]
    between = np.interp(wanted_s, time_s, notes)
    return np.where((nearest > 0) & (np.abs(between - nearest) < SLIDE_SEMITONES / 2), between, nearest)
