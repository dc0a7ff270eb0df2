"""A score as the follower sees it: a row of chords, and how well each explains the pitches that are heard."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rtsynth.kernels.sizes import MIDI_NOTES

if TYPE_CHECKING:
    from rtsynth.score.notes import Score

TOGETHER_S = 0.03  # notes that start this close are one chord
PASSAGE = 5  # chords: two places reached by the same run of this many are twins, as in a written-out repeat
TUNINGS = np.array([-0.33, 0.0, 0.33])  # in semitones: no player within 50 cents is over 17 from one of them
IN_TUNE = 0.35  # semitones within which a pitch is wholly its nearest note; beyond, it is partly the neighbour

# Log odds of a heard pitch under a chord, against music that is not in the score.
WRITTEN = 1.0
RINGING = 0.2  # a note of the chords just before, which a string or a room holds on to
RINGING_CHORDS = 3
OVERTONE = -0.7
FOREIGN = -2.0
UNHEARD = -0.6  # for each written note that a free voice did not find
NOTHING_NEW = -0.7  # none of the notes that begin the chord is heard
STALE = -0.7  # for a pitch that has just begun, and is not in the chord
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
        self._tables = np.array([_odds_table(self.sounding), self.sounding, self.begun], np.float32)
        self._passages = _number_passages(self.begun)

    def twins(self, chord: int) -> np.ndarray:
        """The places that sound like this one, itself among them."""
        return np.flatnonzero(self._passages == self._passages[chord])

    def log_odds(self, pitches: np.ndarray, youth: np.ndarray, voices: int) -> np.ndarray:
        """Tunings by chords, for `pitches` (in fractional MIDI notes) found by a tracker with this many voices.

        A pitch's `youth` is 1 as it begins, and falls to 0.
        """
        tuned = np.clip(pitches[:, None] - TUNINGS, 0, MIDI_NOTES - 2)
        below = tuned.astype(int)
        upper = np.clip((tuned - below - IN_TUNE) / (1 - 2 * IN_TUNE), 0, 1).astype(np.float32)[..., None]

        odds, written, new = self._tables[:, below] * (1 - upper) + self._tables[:, below + 1] * upper
        unheard = np.maximum(np.minimum(self._sizes, voices) - written.sum(axis=0), 0)
        odds += STALE * youth[:, None, None] * (1 - written)
        return odds.sum(axis=0) + UNHEARD * unheard + NOTHING_NEW * np.maximum(1 - new.sum(axis=0), 0)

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


def _number_passages(begun: np.ndarray) -> np.ndarray:
    """For each chord, the first one that ends the same passage."""
    keys = [notes.tobytes() for notes in np.packbits(begun.T, axis=1)]
    firsts: dict[tuple[bytes, ...], int] = {}
    return np.array([firsts.setdefault(tuple(keys[max(n + 1 - PASSAGE, 0) : n + 1]), n) for n in range(len(keys))])


def _odds_table(sounding: np.ndarray) -> np.ndarray:
    odds = np.full(sounding.shape, FOREIGN, np.float32)
    notes, chords = np.nonzero(sounding)
    for step in OVERTONE_STEPS:
        inside = (notes + step >= 0) & (notes + step < MIDI_NOTES)
        odds[notes[inside] + step, chords[inside]] = OVERTONE
    for back in range(1, RINGING_CHORDS + 1):
        odds[:, back:][sounding[:, :-back]] = RINGING
    odds[sounding] = WRITTEN
    return odds
