"""What an aligned score tells the studio's tracker to expect at each moment of a recording."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rtsynth.kernels.sizes import MAX_VOICES

# Log odds, added to the judge's. They are moderate, so that clear audio outweighs them.
WRITTEN = 3.0
HIDDEN = 7.0  # for a written note that lies on the partials of a lower one, and so has little evidence of its own
NEARBY = 0.0  # for a note written just before or after this moment, since an alignment is not exact
UNWRITTEN = -3.0
NEARBY_S = 0.1
OVERTONE_SEMITONES = (12, 19, 24, 28, 31, 36)  # partials 2 to 6, and 8
LEGATO_S = 0.06  # notes that overlap by less than this follow one another, and need only one voice
A4_NOTE = 69


@dataclass(frozen=True)
class Guide:
    """MIDI notes, with the times at which the recording has them."""

    note: np.ndarray
    start_s: np.ndarray
    end_s: np.ndarray
    tuning_hz: float

    def written(self, time_s: float, slack_s: float = 0.0) -> set[int]:
        return set(self.note[(self.start_s - slack_s <= time_s) & (time_s < self.end_s + slack_s)].tolist())

    def expected(self, time_s: float) -> tuple[dict[int, float], float]:
        """Log odds for some notes, and for the rest. Outside the stretch that was aligned, the audio alone decides."""
        if not self.start_s.min() - NEARBY_S <= time_s <= self.end_s.max():
            return {}, 0.0
        now = self.written(time_s)
        odds = {note: HIDDEN if any(note - low in OVERTONE_SEMITONES for low in now) else WRITTEN for note in now}
        return dict.fromkeys(self.written(time_s, NEARBY_S), NEARBY) | odds, UNWRITTEN

    def semitones_to_written(self, hz: float, time_s: float) -> list[int]:
        """The intervals from this pitch to the notes written at about this time, the smallest first."""
        played = round(A4_NOTE + 12 * np.log2(hz / self.tuning_hz))
        return sorted((note - played for note in self.written(time_s, NEARBY_S)), key=abs)


def voices_needed(start_s: np.ndarray, end_s: np.ndarray) -> int:
    """The most notes that sound at once, up to the most that can be tracked."""
    ends_s = np.sort(np.maximum(end_s - LEGATO_S, (start_s + end_s) / 2))
    sounding = np.arange(1, start_s.size + 1) - np.searchsorted(ends_s, np.sort(start_s), "right")
    return int(np.clip(sounding.max(), 1, MAX_VOICES))
