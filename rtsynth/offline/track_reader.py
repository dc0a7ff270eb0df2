"""From a track table to frames. The table may have been measured, edited or typed."""

from __future__ import annotations

import math
from array import array
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from rtsynth.errors import RtsynthError
from rtsynth.files.spreadsheet import Column, read_rows
from rtsynth.files.track import LOUDEST_DB, PARTIAL_COLUMNS
from rtsynth.kernels.frame import Frame
from rtsynth.kernels.sizes import HOP_RATE_HZ, MAX_VOICES
from rtsynth.offline.curves import ROW, Curve, usual_step_s

LONGEST_S = 24 * 3600
LOWEST_HZ, HIGHEST_HZ = 8, 20_000
DEFAULT_LEVEL_DB = -20.0

_PITCH_CURE = f"Give {LOWEST_HZ} to {HIGHEST_HZ} Hz without a thousands mark, or 0 for a rest."
_VOICE_CURE = f"Give a whole number from 1 to {MAX_VOICES}."
_PITCH_COLUMNS = (
    Column("time_s", 0, LONGEST_S, f"Give seconds from 0 to {LONGEST_S}.", required=True, may_be_empty=False),
    Column("f0_hz", 0, HIGHEST_HZ, _PITCH_CURE, required=True),
    Column("voiced", 0, 1, "Give 1 for a pitch that sounds, and 0 for a rest.", whole=True),
)
_COLUMNS = (
    *_PITCH_COLUMNS,
    Column("voice", 1, MAX_VOICES, _VOICE_CURE, whole=True),
    Column("source", 1, MAX_VOICES, _VOICE_CURE, whole=True),
    Column("level_db", -math.inf, LOUDEST_DB, f"Give dBFS up to {LOUDEST_DB}: -20 is ordinary playing."),
    Column("duration_s", 0, LONGEST_S, f"Give seconds from 0 to {LONGEST_S}, or leave it empty."),
    *(Column(name, -math.inf, 120, "Give dB up to 120, or leave it empty for silence.") for name in PARTIAL_COLUMNS),
)


class Track:
    """A table that has been read and checked whole, since its rows may come in any order."""

    def __init__(self, path: str | Path) -> None:
        rows, self._partials_db = _read(path)
        if not any(voice["f0_hz"].any() for voice in rows.values()):
            raise RtsynthError(f'"{path}" has no notes. Add rows with a time_s and an f0_hz under its header.')
        rows = {index: _in_order(path, voice) for index, voice in rows.items()}
        steps_s = np.concatenate([np.diff(voice["time_s"]) for voice in rows.values()])
        step_s = usual_step_s(steps_s)
        self._voices = {index: Curve(voice, step_s) for index, voice in rows.items()}
        self.duration_s = max(float(voice.ends_s[-1]) for voice in self._voices.values())

    def frames(self, hop_s: float) -> Iterator[np.ndarray]:
        """A frame (see `kernels.frame`) every `hop_s` from time 0, about a second of them at a time."""
        count = math.ceil(self.duration_s / hop_s)
        for first in range(0, count, HOP_RATE_HZ):
            frames = np.zeros(min(HOP_RATE_HZ, count - first), Frame)
            frames["time_s"] = (first + np.arange(len(frames))) * hop_s
            for index, voice in self._voices.items():
                voice.fill(frames, index, self._partials_db)
            yield frames


def read_pitches(path: str | Path) -> np.ndarray:
    """[row, (time_s, f0_hz)] for every row, whichever voice it is in. A rest has a pitch of 0."""
    numbers = array("d")
    for line, values in read_rows(path, _PITCH_COLUMNS):
        numbers.extend((values["time_s"], _pitch(path, line, values)))
    return np.array(numbers).reshape(-1, 2)


def _pitch(path: str | Path, line: int, values: dict[str, float]) -> float:
    f0_hz = values.get("f0_hz", 0.0)
    if 0 < f0_hz < LOWEST_HZ:
        raise RtsynthError(f'{path}, line {line}: f0_hz cannot be "{f0_hz:g}". {_PITCH_CURE}')
    return f0_hz * values.get("voiced", 1)


def _read(path: str | Path) -> tuple[dict[int, np.ndarray], np.ndarray]:
    """Each voice's rows by its index, and the partial levels that they point to. The first set is silent."""
    voices: defaultdict[int, array[float]] = defaultdict(lambda: array("d"))
    width, known = len(PARTIAL_COLUMNS), frozenset(PARTIAL_COLUMNS)
    partials_db = array("f", [-math.inf] * width)
    for line, values in read_rows(path, _COLUMNS):
        f0_hz, partials_at = _pitch(path, line, values), 0
        if not known.isdisjoint(values):
            partials_at = len(partials_db) // width
            partials_db.extend(values.get(name, -math.inf) for name in PARTIAL_COLUMNS)
        level_db, duration_s = values.get("level_db", DEFAULT_LEVEL_DB), values.get("duration_s", math.nan)
        voices[int(values.get("voice", values.get("source", 1))) - 1].extend(
            (line, values["time_s"], f0_hz, level_db, duration_s, partials_at)
        )
    rows = {index: np.frombuffer(numbers, ROW) for index, numbers in voices.items()}
    return rows, np.frombuffer(partials_db, np.float32).reshape(-1, width)


def _in_order(path: str | Path, rows: np.ndarray) -> np.ndarray:
    """By time, with one row for each: a note wins over a rest, and of two at one pitch the lower in the file."""
    rows = rows[np.lexsort((rows["f0_hz"] > 0, rows["time_s"]))]
    repeats = np.diff(rows["time_s"]) == 0
    clashes = np.flatnonzero(repeats & (rows["f0_hz"][:-1] > 0) & (np.diff(rows["f0_hz"]) != 0))
    if clashes.size:
        first, second = rows[clashes[0] : clashes[0] + 2]
        raise RtsynthError(
            f"{path}, line {second['line']:.0f}: line {first['line']:.0f} already gives this voice a pitch at "
            f"{first['time_s']:g} s. Give each note of a chord its own voice, or save time_s with more decimals."
        )
    return rows[np.r_[~repeats, True]]
