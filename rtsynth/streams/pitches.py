"""The pitches to give out, in frames; and reading them from a table."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rtsynth.errors import RtsynthError
from rtsynth.offline.curves import usual_step_s
from rtsynth.offline.track_reader import HIGHEST_HZ, LOWEST_HZ

MOST_IN_A_FRAME = 16  # more than ten fingers play
MOST_PITCHES = 3_000_000  # two hours of a quartet


class Pitches(NamedTuple):
    """An entry for each pitch, by time and then rising."""

    time_s: np.ndarray
    f0_hz: np.ndarray
    step_s: float  # the usual time between frames

    def pick(self, which: np.ndarray | slice) -> Pitches:
        return Pitches(self.time_s[which], self.f0_hz[which], self.step_s)

    def frames(self, width: int = 0) -> np.ndarray:
        """[frame, place]: the index of each pitch, and then -1, to at least this width."""
        _, first, frame = np.unique(self.time_s, return_index=True, return_inverse=True)
        place = np.arange(frame.size) - first[frame]
        table = np.full((first.size, max(place.max(initial=0) + 1, width)), -1)
        table[frame, place] = np.arange(frame.size)
        return table


def given(table: ArrayLike) -> Pitches:
    """From rows of time and pitch, in any order. A pitch of 0 is a rest."""
    cure = f"Give rows of (time_s, f0_hz), with times from 0 and {LOWEST_HZ} to {HIGHEST_HZ} Hz, or 0 for a rest."
    try:
        rows = np.array(table, float, ndmin=2)
    except (TypeError, ValueError):
        raise RtsynthError(f"The pitches are not a table of numbers. {cure}") from None
    if rows.size and (rows.ndim != 2 or rows.shape[1] != 2):
        raise RtsynthError(f"The pitches have the shape {rows.shape}. {cure}")
    time_s, f0_hz = (rows := rows.reshape(-1, 2)).T
    is_good = np.isfinite(time_s) & (time_s >= 0) & ((f0_hz == 0) | ((f0_hz >= LOWEST_HZ) & (f0_hz <= HIGHEST_HZ)))
    if not is_good.all():
        raise RtsynthError(f"Row {is_good.argmin()} of the pitches is {rows[is_good.argmin()].tolist()}. {cure}")
    return _in_order(rows)


def _in_order(rows: np.ndarray) -> Pitches:
    time_s, f0_hz = rows[np.lexsort(rows.T[::-1])].T
    moments, counts = np.unique(time_s[f0_hz > 0], return_counts=True)
    if counts.sum() > MOST_PITCHES:
        raise RtsynthError(f"There are over {MOST_PITCHES:,} pitches. Split the recording, or give fewer a second.")
    if counts.max(initial=0) > MOST_IN_A_FRAME:
        raise RtsynthError(
            f"There are {counts.max()} pitches at {moments[counts.argmax()]:g} s, and at most {MOST_IN_A_FRAME} "
            "can share a moment. Save time_s with more decimals."
        )
    return Pitches(time_s, f0_hz, usual_step_s(np.diff(np.unique(time_s)))).pick(f0_hz > 0)
