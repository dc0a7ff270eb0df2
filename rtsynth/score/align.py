"""Find when each note of a score is played in a recording, looking at the whole of it."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from rtsynth.errors import RtsynthError
from rtsynth.score.form import Form
from rtsynth.score.moments import Moments, moments_of
from rtsynth.score.notes import Score
from rtsynth.score.onsets import place
from rtsynth.score.route import Taken, along, as_written, sections_heard
from rtsynth.score.semitones import A4_HZ, HOP_S, Heard, Recording
from rtsynth.score.verdict import judge
from rtsynth.score.warp import POOLED, pool, warp

AMBIGUOUS_CENTS = 30  # past this, sharp of one semitone may be flat of the next, and the score decides
USUAL_REFERENCES_HZ = (A4_HZ, 415.0)
SPARE_MOMENTS = 4  # tried beyond each end of the warping


@dataclass(frozen=True, eq=False)
class Alignment:
    """The notes that were played, as `indices` into the score, with when each begins and ends in the recording."""

    indices: np.ndarray
    audio_s: np.ndarray
    audio_end_s: np.ndarray
    tuning_hz: float
    strayed_s: tuple[tuple[float, float], ...] = ()  # stretches between the notes that do not fit the score


@dataclass(frozen=True, eq=False)
class _Placing:
    heard: Heard
    cents: float
    taken: Taken
    moments: Moments
    first: int  # moment
    frames: np.ndarray  # at which each moment from `first` begins, and then where the last one ends
    likeness: np.ndarray  # of each frame to its moment; 0 outside the notes


def align(
    audio_path: str | Path, score: Score, channel: int | None = None, reference_hz: float | None = None
) -> Alignment:
    """Align any one stretch of `score`, played at half to twice its tempo and up to 50 cents from `reference_hz`.

    Without that, A = 440 Hz is tried first, and then baroque pitch. Each repeat may be taken or skipped. Raises
    RtsynthError if the recording is silent or is of other music.
    """
    recording, moments = Recording(audio_path, channel), moments_of(score)
    cents, fits = recording.tuning_cents(), []
    for near_hz in [reference_hz] if reference_hz else USUAL_REFERENCES_HZ:
        placings = []
        for tuning in _tunings(cents, 1200 * math.log2(near_hz / A4_HZ)):
            if not (heard := recording.hear(tuning)).time_s.size:
                raise RtsynthError(f'"{audio_path}" is silent. Check the file, and --in.')
            placings.append(_place_with_repeats(heard, score, moments, tuning))
        best = max(placings, key=lambda placing: placing.likeness.mean())
        matches, strayed = judge(best.heard, best.likeness, best.frames)
        if matches and not strayed[best.frames[:-1]].all():
            fits.append((best, strayed))
            if not strayed.any():
                break
    if not fits:
        raise RtsynthError(
            f'"{audio_path}" does not match "{score.path}". Check that it is the same piece in the same key, '
            f"{'' if score.bar_order else 'with the same repeats, '}"
            "just the parts that are heard (--score-track), and the player's A (--reference)."
        )
    best, strayed = max(fits, key=lambda fit: fit[0].likeness.mean())
    return _notes(best, strayed)


def _tunings(cents: float, near_cents: float) -> list[float]:
    off = math.remainder(cents - near_cents, 100)
    return [
        near_cents + each for each in ([off] if abs(off) < AMBIGUOUS_CENTS else [off, off - math.copysign(100, off)])
    ]


def _place_with_repeats(heard: Heard, score: Score, moments: Moments, cents: float) -> _Placing:
    if not (form := Form(score)).has_repeats:
        return _place(heard, as_written(score), moments, cents)
    sections = sections_heard(heard, form, moments)
    while True:
        taken = along(score, form, sections)
        placing = _place(heard, taken, moments_of(taken.score), cents)
        if not (unplayed := taken.legs[np.searchsorted(placing.moments.of_note, placing.first)]):
            return placing
        sections = sections[unplayed:]  # noise before the first note, which would make a first pass seem the second


def _place(heard: Heard, taken: Taken, moments: Moments, cents: float) -> _Placing:
    edges = np.append(0, np.cumsum(moments.length_s)) / HOP_S
    written = moments.pitches[np.searchsorted(edges, np.arange(0, edges[-1], POOLED / 2), "right") - 1]
    path = warp(pool(heard.pitches, POOLED), pool(written, 2)) * POOLED
    first, last = np.searchsorted(edges, path[[0, -1]], "right")
    first = max(0, first - 1 - SPARE_MOMENTS)
    guesses = np.searchsorted(path, edges[:-1][first : last + SPARE_MOMENTS]) * POOLED
    first, frames = place(heard, moments, first, np.minimum(guesses, len(heard.time_s) - 1))
    likeness = np.zeros(len(heard.time_s))
    for moment, (start, end) in enumerate(pairwise(frames), first):
        likeness[start:end] = heard.pitches[start:end] @ moments.pitches[moment]
    return _Placing(heard, cents, taken, moments, first, frames, likeness)


def _stretches(placing: _Placing, strayed: np.ndarray) -> tuple[tuple[float, float], ...]:
    start, end = placing.frames[[0, -1]]
    edges = np.flatnonzero(np.diff(strayed[start:end], prepend=False, append=False)).reshape(-1, 2)
    return tuple((begin_s, end_s) for begin_s, end_s in placing.heard.time_s[start + edges - (0, 1)].tolist())


def _notes(placing: _Placing, strayed: np.ndarray) -> Alignment:
    """A note ends as far through its last moment as it is written to, and no later than the sound does."""
    time_s, frames, moments, score = placing.heard.time_s, placing.frames, placing.moments, placing.taken.score
    played = slice(placing.first, placing.first + len(frames) - 1)
    indices = np.flatnonzero((moments.of_note >= played.start) & (moments.of_note < played.stop))
    indices = indices[~strayed[frames[moments.of_note[indices] - played.start]]]
    audio_s = time_s[frames[moments.of_note[indices] - played.start]]
    written_s, length_s = moments.score_s[played], moments.length_s[played]
    last = np.searchsorted(written_s, score.end_s[indices] - HOP_S) - 1
    share = np.minimum((score.end_s[indices] - written_s[last]) / length_s[last], 1)
    ends = frames[last] + np.ceil(share * np.diff(frames)[last]).astype(int)
    pauses = np.append(1 + np.flatnonzero(np.diff(time_s) > 1.5 * HOP_S), len(time_s))
    ends = np.minimum(ends, pauses[np.searchsorted(pauses, frames[last], "right")])
    tuning_hz = A4_HZ * 2 ** (placing.cents / 1200)
    return Alignment(
        placing.taken.indices[indices], audio_s, time_s[ends - 1] + HOP_S, tuning_hz, _stretches(placing, strayed)
    )


def reference_of(audio_path: Path, score: Score, channel: int | None) -> float:
    """The A for a follower, which finds anything within 50 cents of 440 Hz by itself."""
    with suppress(RtsynthError):
        found_hz = align(audio_path, score, channel).tuning_hz if audio_path.is_file() else A4_HZ
        if abs(math.log2(found_hz / A4_HZ)) > 1 / 24:
            return found_hz
    return A4_HZ
