"""From one voice's pitches and levels at some moments to the frames that the synthesiser plays."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from rtsynth.kernels.frame import Frame
from rtsynth.kernels.sizes import HOP_RATE_HZ, TRACKED_PARTIALS

CURVE_STEP_S = 0.06  # rows that usually come closer than this are points on a curve; no one types notes so short
REST_STEPS = 2.5  # a curve bridges one missing row, and a longer gap is a rest
LEAP_OCTAVES = 70 / 1200  # between two points, this much is a new note and not a slide...
SLIDE_OCTAVES_A_SECOND = 8.0  # ...unless they are far enough apart in time for a sung or fingered slide
LONE_NOTE_S = 1.0
QUIETEST = 1e-6

ROW = np.dtype([(name, float) for name in ("line", "time_s", "f0_hz", "level_db", "duration_s", "partials_at")])
NO_PARTIALS_DB = np.full((1, TRACKED_PARTIALS), -np.inf, np.float32)


def usual_step_s(gaps_s: np.ndarray) -> float:
    return float(np.median(gaps_s)) if gaps_s.size else LONE_NOTE_S


class Curve:
    """One voice's rows, with when each ends and whether it slides into the next."""

    def __init__(self, rows: np.ndarray, step_s: float, measured: bool = False) -> None:
        self._rows, self._starts_s = rows, rows["time_s"].copy()
        gaps_s = np.diff(self._starts_s, append=np.inf)
        is_curve = step_s < CURVE_STEP_S
        runs_on = gaps_s <= REST_STEPS * step_s if is_curve or measured else np.isfinite(gaps_s)
        last_s = step_s if is_curve or measured or len(rows) == 1 else gaps_s[-2]
        lengths_s = np.where(runs_on, gaps_s, last_s * (rows["f0_hz"] > 0))
        lengths_s = np.where(np.isnan(rows["duration_s"]), lengths_s, rows["duration_s"])
        self.ends_s = self._starts_s + lengths_s
        steps = np.diff(np.log2(np.maximum(rows["f0_hz"], 1)), append=np.inf)
        leap_octaves = max(LEAP_OCTAVES, SLIDE_OCTAVES_A_SECOND * step_s) if measured else LEAP_OCTAVES
        self._slides = is_curve & (lengths_s >= gaps_s) & (np.abs(steps) < leap_octaves)
        self._notes = np.cumsum(np.r_[True, ~self._slides[:-1]])

    @classmethod
    def of(cls, time_s: np.ndarray, f0_hz: np.ndarray, level: np.ndarray, step_s: float) -> Curve:
        """From measurements in time order, `step_s` apart except across rests. There may be none."""
        rows = np.zeros(time_s.size + 1, ROW)  # the first is a rest, before time begins
        rows["time_s"], rows["f0_hz"][1:], rows["duration_s"] = np.r_[-LONE_NOTE_S, time_s], f0_hz, np.nan
        rows["level_db"][1:] = 20 * np.log10(np.maximum(level, QUIETEST))
        return cls(rows, step_s, measured=True)

    def fill(self, frames: np.ndarray, index: int, partials_db: np.ndarray = NO_PARTIALS_DB) -> None:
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


def frames_of(curves: Sequence[Curve]) -> Iterator[np.ndarray]:
    """A second of frames at a time, with a voice for each curve, until the last one ends."""
    for second in range(int(max(curve.ends_s.max() for curve in curves)) + 1):
        frames = np.zeros(HOP_RATE_HZ, Frame)
        frames["time_s"] = second + np.arange(HOP_RATE_HZ) / HOP_RATE_HZ
        for voice, curve in enumerate(curves):
            curve.fill(frames, voice)
        yield frames
