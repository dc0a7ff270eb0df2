"""A score as the follower sees it: a row of chords, and how well each explains the pitches that are heard."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rtsynth.kernels.sizes import MIDI_NOTES

if TYPE_CHECKING:
    from rtsynth.score.notes import Score

TOGETHER_S = 0.03  # notes that start this close are one chord
TUNINGS = np.array([-0.33, 0.0, 0.33])  # in semitones: no player within 50 cents is over 17 from one of them
IN_TUNE = 0.35  # semitones within which a pitch is wholly its nearest note; beyond, it is partly the neighbour

# Log odds of a heard pitch under a chord, against music that is not in the score.
WRITTEN = 1.0
RINGING = -0.5  # a note of the chord before, which a string or a room holds on to
OVERTONE = -0.7
FOREIGN = -2.0
UNHEARD = -0.5  # for each written note that a free voice did not find
NOTHING_NEW = -0.7  # none of the notes that begin the chord is heard
OVERTONE_STEPS = (-12, 12, 19, 24)  # where a tracker errs, in semitones


class Chords:
    """A chord lasts from one onset to the next. Tables are MIDI notes by chords."""

    def __init__(self, score: Score) -> None:
        self.members = _group(score.start_s)  # each chord's new notes, as indices into the score
        self.start_s = np.array([score.start_s[members[0]] for members in self.members])
        self.length_s = np.maximum(np.diff(self.start_s, append=score.end_s.max()), TOGETHER_S)
        self.begun = np.zeros((MIDI_NOTES, len(self.members)), bool)
        self.sounding = self.begun.copy()
        ends = np.searchsorted(self.start_s, score.end_s - TOGETHER_S)
        for chord, members in enumerate(self.members):
            for index in members:
                self.begun[score.note[index], chord] = True
                self.sounding[score.note[index], chord : max(ends[index], chord + 1)] = True
        self._sizes = self.sounding.sum(axis=0, dtype=np.float32)
        self._odds = _odds_table(self.sounding)

    def log_odds(self, pitches: np.ndarray, voices: int) -> np.ndarray:
        """Tunings by chords, for `pitches` (in fractional MIDI notes) found by a tracker with this many voices."""
        tuned = np.clip(pitches[:, None] - TUNINGS, 0, MIDI_NOTES - 2)
        below = tuned.astype(int)
        upper = np.clip((tuned - below - IN_TUNE) / (1 - 2 * IN_TUNE), 0, 1).astype(np.float32)[..., None]

        def total(table: np.ndarray) -> np.ndarray:
            return (table[below] * (1 - upper) + table[below + 1] * upper).sum(axis=0)

        unheard = np.maximum(np.minimum(self._sizes, voices) - total(self.sounding), 0)
        return total(self._odds) + UNHEARD * unheard + NOTHING_NEW * np.maximum(1 - total(self.begun), 0)

    def begun_by(self, pitches: np.ndarray) -> np.ndarray:
        """Tunings by chords: whether the chord begins with one of `pitches`."""
        notes = np.clip(np.rint(pitches[:, None] - TUNINGS), 0, MIDI_NOTES - 1).astype(int)
        return self.begun[notes].any(axis=0)


def _group(start_s: np.ndarray) -> list[list[int]]:
    groups: list[list[int]] = []
    for index in np.argsort(start_s, kind="stable").tolist():
        if not groups or start_s[index] - start_s[groups[-1][0]] > TOGETHER_S:
            groups.append([])
        groups[-1].append(index)
    return groups


def _odds_table(sounding: np.ndarray) -> np.ndarray:
    odds = np.full(sounding.shape, FOREIGN, np.float32)
    notes, chords = np.nonzero(sounding)
    for step in OVERTONE_STEPS:
        inside = (notes + step >= 0) & (notes + step < MIDI_NOTES)
        odds[notes[inside] + step, chords[inside]] = OVERTONE
    odds[:, 1:][sounding[:, :-1]] = RINGING
    odds[sounding] = WRITTEN
    return odds
