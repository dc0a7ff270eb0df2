"""How long after a change of chord the engine has each of its notes, with two and with four voices."""

from __future__ import annotations

import numpy as np

from benchmarks.rigs.material import NOTE_MS, Example, legato, notes, unheard_notes
from benchmarks.rigs.scoring import settling_ms
from benchmarks.rigs.settings import Settings, UnavailableError
from benchmarks.rigs.signals import RATE_HZ, Samples, Values
from benchmarks.rigs.table import table
from rtsynth.engine.processor import Processor

DEFAULT_SECONDS = 20.0
HIGHEST_HZ = 1400.0  # chords are not played above this


def run(settings: Settings) -> str:
    played = unheard_notes("violin", settings.corpus) if settings.corpus else notes("violin", "violin", None)
    choices = [note for note in played if note.hz < HIGHEST_HZ]
    if not choices:
        raise UnavailableError("the corpus has no violin in close/test")
    line = legato(choices, settings.seconds or DEFAULT_SECONDS)
    rows = []
    for voices, sounding in ((2, 1), (2, 2), (4, 2), (4, 4)):
        parts = [_later(line, index / sounding) for index in range(sounding)]
        heard_hz = _pitches(np.sum([part.sound for part in parts], axis=0), voices)
        times_ms = np.concatenate([settling_ms(_nearest(heard_hz, part.f0_hz), part.f0_hz, NOTE_MS) for part in parts])
        median_ms = np.percentile(times_ms, 50, method="higher")
        rows.append([str(voices), str(sounding), f"{median_ms:.0f}", f"{100 * np.isinf(times_ms).mean():.0f}"])
    header = ["--voices", "Notes at once", "Median (ms)", "Notes missed (%)"]
    return table("Violin: time until the estimate has a new note", header, rows)


def _later(line: Example, share: float) -> Example:
    """The same notes, starting this far through them."""
    skipped_ms = int(share * line.f0_hz.size / NOTE_MS) * NOTE_MS
    return Example(np.roll(line.sound, skipped_ms * RATE_HZ // 1000), np.roll(line.f0_hz, skipped_ms))


def _pitches(sound: Samples, voices: int) -> Values:
    """[millisecond, voice]: the newest estimate at each."""
    processor, batches = Processor(RATE_HZ, "sine", "violin", voices), []
    for start in range(0, sound.size, RATE_HZ):
        processor.process(sound[start : start + RATE_HZ])
        batches.append(processor.drain_frames())
    frames = np.concatenate(batches)
    newest = np.searchsorted(frames["time_s"], np.arange(sound.size * 1000 // RATE_HZ) / 1000, "right") - 1
    return frames["f0_hz"][np.maximum(newest, 0)]


def _nearest(heard_hz: Values, played_hz: Values) -> Values:
    return heard_hz[np.arange(played_hz.size), np.abs(heard_hz - played_hz[:, None]).argmin(axis=1)]
