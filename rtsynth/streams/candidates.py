"""Every pitch that may be played, with the odds that `hindsight` gives it: the doubtful ones await a second look."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.signal import resample_poly

from rtsynth.engine.sources import Source
from rtsynth.files.recording import Recording
from rtsynth.hindsight.features import HOP_S, NOTES, RATE_HZ
from rtsynth.hindsight.lines import lines_in
from rtsynth.hindsight.measure import measured
from rtsynth.hindsight.network import judge
from rtsynth.hindsight.room import is_playing, levels
from rtsynth.instruments.notes import hz_to_note
from rtsynth.offline.bands import STEPS
from rtsynth.offline.overlap import Piece, overlapping
from rtsynth.streams.pitches import Pitches

STRETCH_S, MARGIN_S = 30, 2  # the margin covers what the network sees, and the levels that it counts against
BENEFIT = 3.0  # of the doubt, in log odds: a pitch this much less likely than a note is still a candidate
SPARE = 2  # candidates in a frame, beyond one for each player
NEVER = -100.0  # log odds
COLUMNS = 6


class Candidates(NamedTuple):
    """An entry for each of `pitches`."""

    pitches: Pitches
    played: np.ndarray  # log odds
    doubled: np.ndarray  # log odds of a unison

    def pick(self, which: np.ndarray | slice) -> Candidates:
        return Candidates(self.pitches.pick(which), self.played[which], self.doubled[which])

    def sure(self) -> np.ndarray:
        """Those that are more likely played than not, with a unison twice."""
        return np.repeat(np.arange(self.played.size), (self.played > 0) * (1 + (self.doubled > 0)))


def candidates_in(recording: Recording, players: int, source: Source, advance: Callable[[float], None]) -> Candidates:
    rate_hz, rows = recording.rate_hz, [np.zeros((0, COLUMNS))]
    for piece in overlapping(recording.mono(), STRETCH_S * rate_hz, MARGIN_S * rate_hz):
        rows.append(_in_piece(piece, rate_hz, players + SPARE, source))
        advance(piece.samples[piece.kept].size / max(recording.length, piece.samples.size))
    frame, f0_hz, played, doubled, level, as_hum = np.concatenate(rows).T
    order = np.lexsort((f0_hz, frame))
    found = Candidates(Pitches(HOP_S * frame, f0_hz, HOP_S), played, doubled)
    return found.pick(order[is_playing(level, as_hum)[order]])


def _in_piece(piece: Piece, rate_hz: int, most: int, source: Source) -> np.ndarray:
    """A row for each candidate: its frame in the recording, its pitch, its two odds and its two levels."""
    odds = judge(resample_poly(piece.samples, RATE_HZ, rate_hz))
    lowest, highest = hz_to_note([source.lowest_hz, source.highest_hz])
    lines = lines_in(np.where((lowest <= NOTES) & (highest >= NOTES), odds.played + BENEFIT, NEVER), most)
    parts = [np.zeros((0, COLUMNS))]
    for line, values in zip(lines, measured(piece.samples, rate_hz, lines), strict=True):
        frame = np.arange(line.start, line.frames.stop)
        doubled = odds.doubled[frame, np.rint(STEPS * (line.notes - NOTES[0])).astype(int)]
        parts.append(np.column_stack([frame, values.hz, line.odds - BENEFIT, doubled, levels(values)]))
    rows = np.concatenate(parts)
    start, first, end = (round(at / rate_hz / HOP_S) for at in (piece.start, piece.kept.start, piece.kept.stop))
    rows = rows[(first <= rows[:, 0]) & (rows[:, 0] < end)]
    rows[:, 0] += start
    return rows
