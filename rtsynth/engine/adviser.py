"""Python's side of `kernels.scouting`: which source and how many voices would hear the input, and that in words."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from rtsynth.engine.compiling import announcing_compilation
from rtsynth.engine.sources import DEFAULT_SOURCE, SOURCES, Source
from rtsynth.instruments.notes import note_name
from rtsynth.kernels.records import allocate
from rtsynth.kernels.scouting import scout
from rtsynth.kernels.scouting.scout import EVERY_S, NO_KEY, RECENT_SAMPLES, TOP_KEY, Scout

CHORDS = "There are chords, and one voice plays one note of each. Use --voices 2 or more."
LOWER = "Play them an octave lower, with --set transpose=12"


class Adviser:
    """Of a whole recording or, if `is_live`, of the last few seconds."""

    def __init__(self, source: Source, voices: int, is_live: bool = False) -> None:
        self._source, self._voices, self._is_live = source, voices, is_live
        self._memory, self._waiting = allocate(Scout), np.zeros(0, np.float32)
        self._state, self._recent = self._memory[0], np.asarray(self._memory)["recent"][0]
        scout.prepare(self._state)
        self._state.source, self._state.is_live = list(SOURCES).index(source.name), is_live
        with announcing_compilation():
            self.glance(self._waiting, 48_000)

    def hear(self, samples: np.ndarray, rate_hz: float) -> None:
        """The next stretch of a recording. How it is cut changes nothing."""
        with np.errstate(over="ignore"):  # too large for float32 becomes infinite, which is not looked at
            sound, step = np.concatenate([self._waiting, samples], dtype=np.float32), math.ceil(EVERY_S * rate_hz)
        *stretches, self._waiting = np.split(sound, range(step, sound.size + 1, step))
        for stretch in stretches:
            self.glance(stretch, rate_hz)

    def glance(self, samples: np.ndarray, rate_hz: float) -> None:
        """Take one look, at the last of these samples. Call every EVERY_S."""
        newest = samples[-RECENT_SAMPLES:]
        self._recent[RECENT_SAMPLES - newest.size :], self._state.rate_hz = newest, rate_hz
        scout.scout(self._memory.ctypes.data)

    @property
    def better_source(self) -> Source:
        """The one that was given, if the playing fits it."""
        return list(SOURCES.values())[self._state.better_source]

    @property
    def stray_notes(self) -> str:
        """The start of a sentence, where there is a better source."""
        return _such_as(self._state.stray_key)

    def advice(self) -> dict[str, str]:
        """A sentence for each topic that needs one."""
        chords = CHORDS if self._state.has_chords and self._voices == 1 else ""
        topics = {"range": self._another_source() or self._too_high(), "chords": chords}
        return {topic: words for topic, words in topics.items() if words}

    def _another_source(self) -> str:
        """Live, the lowest notes may be still to come."""
        if (better := self.better_source) is self._source:
            return ""
        is_lower = self._is_live and SOURCES["bass"].lowest_hz < better.lowest_hz < self._source.lowest_hz
        cure = f"Use --source {better.name}{', or a lower one if your instrument goes lower' * is_lower}."
        return f"{self.stray_notes} lie outside the range of --source {self._source.name}. {cure}"

    def _too_high(self) -> str:
        """For notes that no source hears, or none that also hears the rest."""
        if (key := self._state.high_key) == NO_KEY:
            return ""
        if key > TOP_KEY:
            return f"{_such_as(key)} lie above the range of every source. {LOWER}."
        cause = f"{_such_as(key)} lie above the range of --source {self._source.name}"
        return f"{cause}. {LOWER}, or give up the low notes with --source viola."


def survey(chunks: Iterable[np.ndarray], rate_hz: float) -> Adviser:
    """What a whole recording needs, if nobody has named its source."""
    adviser = Adviser(SOURCES[DEFAULT_SOURCE], 1)
    for chunk in chunks:
        adviser.hear(chunk, rate_hz)
    return adviser


def _such_as(key: int) -> str:
    return f"Notes such as {note_name(int(key))}"
