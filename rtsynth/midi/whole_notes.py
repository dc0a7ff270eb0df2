"""The notes of a recording, with hindsight: cut as live, but each named by the whole of it, and by a score if any."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np

from rtsynth.engine.compiling import announcing_compilation
from rtsynth.kernels.base import offline
from rtsynth.kernels.notes.cutting import Cutter, Moment, hear, rest
from rtsynth.kernels.records import allocate
from rtsynth.midi.repeats import is_struck_again

BLIP_S = 0.05  # a shorter note beside another is the way into it, or out of it
BLIP_SEMITONES = 1.5  # a blip this near is kept as a bend
ECHO_S, ECHO_SHARE = 0.12, 0.7  # a repeat this short, and this much shorter, is the next note's stroke on the old pitch
JOINED_S = 0.01
SCOOP_SHARE = 0.25  # of a note is left out of its key
SLACK_S = 0.1  # of an alignment
WRITTEN_SEMITONES = 0.8  # a note this near a written one is that one, out of tune
UNWRITTEN_S = 0.09  # a note that the score lacks must last this long


class Written(Protocol):
    """A score's notes, at the times of the recording."""

    @property
    def note(self) -> np.ndarray: ...

    @property
    def start_s(self) -> np.ndarray: ...

    @property
    def end_s(self) -> np.ndarray: ...


class Note(NamedTuple):
    start_s: float
    end_s: float
    key: int
    moments: np.ndarray  # the indices of those that its bend follows


def whole_notes(moments: np.ndarray, written: Written | None = None) -> list[Note]:
    """`moments` has a row for each `Moment` in which the voice sounds."""
    notes = [_named(moments, np.array(indices), written) for indices in _cut(moments) if indices]
    notes = _without_false_repeats(_without_blips(notes, written), moments)
    return [part for note in notes for part in _repeated(note, moments, written)] if written else notes


def _cut(moments: np.ndarray) -> list[list[int]]:
    with announcing_compilation():
        starts_s, follows = _heard(allocate(Cutter)[0], np.ascontiguousarray(moments, float))
    notes, times_s = list[list[int]](), np.ascontiguousarray(moments[:, 0])
    for index in np.flatnonzero(follows).tolist():
        if not np.isnan(starts_s[index]):
            first = int(np.searchsorted(times_s, starts_s[index]))
            while notes and notes[-1] and notes[-1][-1] >= first:
                notes[-1].pop()
            notes.append(list(range(first, index)))
        notes[-1].append(index)
    return notes


@offline
def _heard(cutter: Cutter, moments: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each moment: the start of the note that it made certain, or NaN; and whether it is part of a note."""
    starts_s, follows = np.full(len(moments), np.nan), np.zeros(len(moments), np.bool_)
    for index, row in enumerate(moments):
        if index and row[0] - cutter.sounded_s > JOINED_S / 2:
            rest(cutter, row[0])
        if hear(cutter, Moment(row[0], row[1], row[2], row[3])) and not cutter.corrects:
            starts_s[index] = cutter.began_s
        follows[index] = cutter.follows
    return starts_s, follows


def _named(moments: np.ndarray, indices: np.ndarray, written: Written | None) -> Note:
    start_s, end_s = moments[indices[[0, -1]], 0]
    pitch = float(np.median(moments[indices[int(SCOOP_SHARE * indices.size) :], 1]))
    keys = _written_near(written, start_s, end_s)
    keys = keys[np.abs(keys - pitch) < WRITTEN_SEMITONES]
    return Note(start_s, end_s, int(keys[np.abs(keys - pitch).argmin()]) if keys.size else round(pitch), indices)


def _written_near(written: Written | None, start_s: float, end_s: float) -> np.ndarray:
    if written is None:
        return np.zeros(0, int)
    return written.note[(written.start_s - SLACK_S < end_s) & (written.end_s + SLACK_S > start_s)]


def _without_blips(notes: list[Note], written: Written | None) -> list[Note]:
    """A blip's time goes to the note that follows it without a rest, or back to the one that it interrupts."""
    kept: list[Note] = []
    for index, note in enumerate(notes):
        following = notes[index + 1] if index + 1 < len(notes) else None
        is_written = written is None or note.key in _written_near(written, note.start_s, note.end_s)
        least_s = BLIP_S if is_written else UNWRITTEN_S
        if kept and following and kept[-1].key == note.key != following.key and _joins(kept[-1], note):
            least_s = max(least_s, min(ECHO_S, ECHO_SHARE * (kept[-1].end_s - kept[-1].start_s)))
        if not _joins(note, following) or note.end_s - note.start_s >= least_s:
            kept.append(note)
        elif following:
            bends = note.moments[: note.moments.size * (abs(note.key - following.key) < BLIP_SEMITONES)]
            first = kept.pop() if kept and kept[-1].key == following.key and _joins(kept[-1], note) else note
            moments = np.r_[first.moments[: first.moments.size * (first is not note)], bends, following.moments]
            notes[index + 1] = following._replace(start_s=first.start_s, moments=moments)
    return kept


def _without_false_repeats(notes: list[Note], moments: np.ndarray) -> list[Note]:
    kept: list[Note] = []
    for note in notes:
        if kept and (last := kept[-1]).key == note.key:
            levels_db = moments[last.moments, 2], moments[note.moments, 2]
            if not is_struck_again(*levels_db, note.start_s - last.end_s):
                note = kept.pop()._replace(end_s=note.end_s, moments=np.r_[last.moments, note.moments])
        kept.append(note)
    return kept


def _joins(note: Note, following: Note | None) -> bool:
    return following is not None and following.start_s - note.end_s < BLIP_S


def _repeated(note: Note, moments: np.ndarray, written: Written) -> Iterator[Note]:
    """The note, cut wherever the score strikes its key again."""
    starts_s = written.start_s[written.note == note.key]
    starts_s = starts_s[(starts_s > note.start_s - 2 * SLACK_S) & (starts_s < note.end_s - SLACK_S)]
    first = np.abs(starts_s - note.start_s).argmin() if starts_s.size else 0
    times_s = moments[note.moments, 0]
    edges = np.unique([0, *np.searchsorted(times_s, starts_s[first + 1 :]), times_s.size])
    for start, stop in pairwise(edges):
        yield Note(times_s[start] if start else note.start_s, times_s[stop - 1], note.key, note.moments[start:stop])
