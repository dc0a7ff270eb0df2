"""A score as the aligner sees it: the moments at which notes begin, and how the music sounds after each."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rtsynth.score.notes import Score
from rtsynth.score.semitones import SEMITONES, contrast, partials_of, unit

TOGETHER_S = 0.035  # notes that begin this close are one chord
LONGEST_REST_S = 0.2  # rests are cut down to this, as the recording's pauses are
RING = 0.3  # how much of a note is still heard under the next...
RING_S = 0.15  # ...and for how long
HELD = 0.6  # a held note against a new one: on a violin, a chord's lower notes are let go early


@dataclass(frozen=True, eq=False)
class Moments:
    of_note: np.ndarray  # the moment at which each note of the score begins
    score_s: np.ndarray
    length_s: np.ndarray  # until the next moment, with rests cut short
    pitches: np.ndarray  # (moments, SEMITONES): all that sounds
    attacks: np.ndarray  # (moments, SEMITONES): the partials of the notes that begin


def moments_of(score: Score) -> Moments:
    starts = [score.start_s[0]]
    for start_s in score.start_s:
        if start_s - starts[-1] > TOGETHER_S:
            starts.append(start_s)
    score_s = np.array(starts)
    of_note = np.searchsorted(score_s, score.start_s, "right") - 1
    next_s = np.append(score_s[1:], np.inf)
    silent_s = np.maximum.accumulate(score.end_s)[np.searchsorted(score.start_s, next_s) - 1]
    length_s = np.minimum(next_s, silent_s + LONGEST_REST_S) - score_s
    sounding, attacks = np.zeros((2, len(score_s), SEMITONES), np.float32)
    for first, end_s, partials in zip(of_note, score.end_s, partials_of(score.note), strict=True):
        span = slice(first, np.searchsorted(score_s, end_s + RING_S))
        held, rung = (np.clip((end_s + more_s - score_s[span]) / length_s[span], 0, 1) for more_s in (0, RING_S))
        weights = HELD * held + RING * (rung - held)
        weights[0] = 1
        sounding[span] += (weights[:, None] * partials) ** 2
        attacks[first] += partials**2
    return Moments(of_note, score_s, length_s, contrast(np.sqrt(sounding)), unit(np.sqrt(attacks)))
