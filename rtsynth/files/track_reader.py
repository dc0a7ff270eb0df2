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
from rtsynth.kernels.frame import FRAME
from rtsynth.kernels.sizes import HOP_RATE_HZ, MAX_VOICES

LONGEST_S = 24 * 3600
LOWEST_HZ, HIGHEST_HZ = 8, 20_000
DEFAULT_LEVEL_DB = -20.0
CURVE_STEP_S = 0.06  # rows that usually come closer than this are points on a curve; no one types notes so short
REST_STEPS = 2.5  # a curve bridges one missing row, and a longer gap is a rest
LEAP_OCTAVES = 70 / 1200  # between two points, this much is a new note and not a slide
LONE_NOTE_S = 1.0

_PITCH_CURE = f"Give {LOWEST_HZ} to {HIGHEST_HZ} Hz without a thousands mark, or 0 for a rest."
_COLUMNS = (
    Column("time_s", 0, LONGEST_S, f"Give seconds from 0 to {LONGEST_S}.", required=True, may_be_empty=False),
    Column("f0_hz", 0, HIGHEST_HZ, _PITCH_CURE, required=True),
    Column("voice", 1, MAX_VOICES, f"Give a whole number from 1 to {MAX_VOICES}.", whole=True),
    Column("level_db", -math.inf, LOUDEST_DB, f"Give dBFS up to {LOUDEST_DB}: -20 is ordinary playing."),
    Column("duration_s", 0, LONGEST_S, f"Give seconds from 0 to {LONGEST_S}, or leave it empty."),
    *(Column(name, -math.inf, 120, "Give dB up to 120, or leave it empty for silence.") for name in PARTIAL_COLUMNS),
)
_ROW = np.dtype([(name, float) for name in ("line", "time_s", "f0_hz", "level_db", "duration_s", "partials_at")])


class Track:
    """A table that has been read and checked whole, since its rows may come in any order."""

    def __init__(self, path: str | Path) -> None:
        rows, self._partials_db = _read(path)
        if not any(voice["f0_hz"].any() for voice in rows.values()):
            raise RtsynthError(f'"{path}" has no notes. Add rows with a time_s and an f0_hz under its header.')
        rows = {index: _in_order(path, voice) for index, voice in rows.items()}
        steps_s = np.concatenate([np.diff(voice["time_s"]) for voice in rows.values()])
        step_s = float(np.median(steps_s)) if steps_s.size else LONE_NOTE_S
        self._voices = {index: _Voice(voice, step_s) for index, voice in rows.items()}
        self.duration_s = max(float(voice.ends_s[-1]) for voice in self._voices.values())

    def frames(self, hop_s: float) -> Iterator[np.ndarray]:
        """A frame (see `kernels.frame`) every `hop_s` from time 0, about a second of them at a time."""
        count = math.ceil(self.duration_s / hop_s)
        for first in range(0, count, HOP_RATE_HZ):
            frames = np.zeros(min(HOP_RATE_HZ, count - first), FRAME)
            frames["time_s"] = (first + np.arange(len(frames))) * hop_s
            for index, voice in self._voices.items():
                voice.fill(frames, index, self._partials_db)
            yield frames


class _Voice:
    """One voice's rows, with when each ends and whether it slides into the next."""

    def __init__(self, rows: np.ndarray, step_s: float) -> None:
        self._rows, self._starts_s = rows, rows["time_s"].copy()
        gaps_s = np.diff(self._starts_s, append=np.inf)
        is_curve = step_s < CURVE_STEP_S
        runs_on = gaps_s <= REST_STEPS * step_s if is_curve else np.isfinite(gaps_s)
        last_s = step_s if is_curve or len(rows) == 1 else gaps_s[-2]
        lengths_s = np.where(runs_on, gaps_s, last_s * (rows["f0_hz"] > 0))
        lengths_s = np.where(np.isnan(rows["duration_s"]), lengths_s, rows["duration_s"])
        self.ends_s = self._starts_s + lengths_s
        steps = np.diff(np.log2(np.maximum(rows["f0_hz"], 1)), append=np.inf)
        self._slides = is_curve & (lengths_s >= gaps_s) & (np.abs(steps) < LEAP_OCTAVES)
        self._notes = np.cumsum(np.r_[True, ~self._slides[:-1]])

    def fill(self, frames: np.ndarray, index: int, partials_db: np.ndarray) -> None:
        at = np.searchsorted(self._starts_s, frames["time_s"], "right") - 1
        sounds = (at >= 0) & (frames["time_s"] < self.ends_s[at]) & (self._rows["f0_hz"][at] > 0)
        at, time_s = at[sounds], frames["time_s"][sounds]
        here, there = self._rows[at], self._rows[at + self._slides[at]]
        span_s = there["time_s"] - here["time_s"]
        way = np.divide(time_s - here["time_s"], span_s, out=np.zeros(len(at)), where=span_s > 0)
        frames["f0_hz"][sounds, index] = here["f0_hz"] * (there["f0_hz"] / here["f0_hz"]) ** way
        level, next_level = 10 ** (here["level_db"] / 20), 10 ** (there["level_db"] / 20)
        frames["level"][sounds, index] = level + way * (next_level - level)
        frames["note"][sounds, index] = self._notes[at]
        partials = 10 ** (partials_db[here["partials_at"].astype(int)].astype(float) / 20)
        total = np.linalg.norm(partials, axis=1, keepdims=True)
        frames["partials"][sounds, index] = partials / np.where(total > 0, total, 1)


def _read(path: str | Path) -> tuple[dict[int, np.ndarray], np.ndarray]:
    """Each voice's rows by its index, and the partial levels that they point to. The first set is silent."""
    voices: defaultdict[int, array[float]] = defaultdict(lambda: array("d"))
    width, known = len(PARTIAL_COLUMNS), frozenset(PARTIAL_COLUMNS)
    partials_db = array("f", [-math.inf] * width)
    for line, values in read_rows(path, _COLUMNS):
        f0_hz, partials_at = values.get("f0_hz", 0.0), 0
        if 0 < f0_hz < LOWEST_HZ:
            raise RtsynthError(f'{path}, line {line}: f0_hz cannot be "{f0_hz:g}". {_PITCH_CURE}')
        if not known.isdisjoint(values):
            partials_at = len(partials_db) // width
            partials_db.extend(values.get(name, -math.inf) for name in PARTIAL_COLUMNS)
        level_db, duration_s = values.get("level_db", DEFAULT_LEVEL_DB), values.get("duration_s", math.nan)
        voices[int(values.get("voice", 1)) - 1].extend(
            (line, values["time_s"], f0_hz, level_db, duration_s, partials_at)
        )
    rows = {index: np.frombuffer(numbers, _ROW) for index, numbers in voices.items()}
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
