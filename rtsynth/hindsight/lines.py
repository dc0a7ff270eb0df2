"""From the odds of every pitch to notes: peaks joined through time, and no more at once than there are voices."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d
from scipy.special import expit

from rtsynth.hindsight.features import NOTES
from rtsynth.offline.bands import STEPS

LEAST_ODDS = -0.5  # of a frame
NOTE_EVIDENCE = 4.0  # what a note's frames must have over that, in all
REACH_SEMITONES = 0.7  # from one frame to the next; further is another note
BRIDGE_FRAMES = 3  # a shorter gap in a pitch is the network's, or else is silent by its level
SHORTEST_FRAMES = 2
RANK_FRAMES = 5  # notes compete for the voices over this long, so that none flickers


class Line(NamedTuple):
    """One note."""

    start: int  # a frame
    notes: np.ndarray  # MIDI numbers, for that frame and each later one
    odds: np.ndarray

    @property
    def frames(self) -> slice:
        return slice(self.start, self.start + self.notes.size)


def lines_in(odds: np.ndarray, voices: int) -> list[Line]:
    """`odds` is [frame, note] on NOTES."""
    lines = [line for line in _joined(*_peaks(odds)) if _is_note(line)]
    return [piece for piece in _thinned(lines, len(odds), voices) if _is_note(piece)]


def _is_note(line: Line) -> bool:
    return line.notes.size >= SHORTEST_FRAMES and (line.odds - LEAST_ODDS).sum() > NOTE_EVIDENCE


def _peaks(odds: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The frame, the pitch and the odds of each. Those of a frame are nearly a semitone apart or more."""
    is_peak = (odds > LEAST_ODDS) & (odds == maximum_filter1d(odds, 2 * STEPS - 1, axis=1))
    frame, step = np.nonzero(is_peak & (np.diff(odds, prepend=-np.inf) > 0))
    near = (step[:, None] + (-1, 0, 1)).clip(0, NOTES.size - 1)
    return frame, np.average(NOTES[near], axis=1, weights=expit(odds[frame[:, None], near])), odds[frame, step]


def _joined(frame: np.ndarray, note: np.ndarray, odds: np.ndarray) -> Iterator[Line]:
    chains: list[list[int]] = []
    recent: list[list[int]] = []
    for peak in np.lexsort((-odds, frame)):
        recent = [chain for chain in recent if frame[peak] - frame[chain[-1]] <= BRIDGE_FRAMES + 1]
        reached = [c for c in recent if frame[c[-1]] < frame[peak] and abs(note[c[-1]] - note[peak]) < REACH_SEMITONES]
        if reached:
            max(reached, key=lambda chain: frame[chain[-1]]).append(peak)
        else:
            chains.append([peak])
            recent.append(chains[-1])
    for chain in chains:
        every, heard = np.arange(frame[chain[0]], frame[chain[-1]] + 1), frame[chain]
        bridged = np.where(np.isin(every, heard), np.interp(every, heard, odds[chain]), LEAST_ODDS)
        yield Line(int(every[0]), np.interp(every, heard, note[chain]), bridged)


def _thinned(lines: list[Line], length: int, voices: int) -> Iterator[Line]:
    """Where too many sound, or two have met on one pitch, the likeliest stay."""
    merits, notes = np.full((2, length, len(lines)), -np.inf)
    for index, line in enumerate(lines):
        merits[line.frames, index], notes[line.frames, index] = uniform_filter1d(line.odds, RANK_FRAMES), line.notes
    stays, every = np.zeros(merits.shape, bool), np.arange(length)
    for _ in range(voices if lines else 0):
        best = merits.argmax(axis=1)
        sounds = np.isfinite(merits[every, best])
        stays[every, best] |= sounds
        merits[np.abs(notes - np.where(sounds, notes[every, best], np.inf)[:, None]) < REACH_SEMITONES] = -np.inf
    for index, line in enumerate(lines):
        for first, end in np.flatnonzero(np.diff(stays[line.frames, index], prepend=False, append=False)).reshape(
            -1, 2
        ):
            yield Line(line.start + int(first), line.notes[first:end], line.odds[first:end])
