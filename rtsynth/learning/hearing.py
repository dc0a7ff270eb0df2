"""All that is measured in one recording, with the engine's own tracker in place of labels."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rtsynth.engine.processor import Processor
from rtsynth.errors import RtsynthError
from rtsynth.files.audio import Samples, read_audio
from rtsynth.instruments.notes import Floats
from rtsynth.learning.envelopes import NoteEnvelopes, note_envelopes
from rtsynth.learning.observe import Observations, observe
from rtsynth.learning.plucks import Pluck, find_plucks
from rtsynth.learning.ring import Ripple, ripples
from rtsynth.learning.speech import Speech, measure_speech

SOURCES_TRIED = ("violin", "cello", "bass")  # between them, every pitch that the tracker follows
TRACKING_PEAK = 0.5  # each recording is tracked at this level, so that the gate passes a quiet one
TRACKER_DELAY_S = 0.004
BLOCK_S = 1.0  # well within what the tracker's ring of frames holds


class Heard(NamedTuple):
    observations: Observations
    notes: list[NoteEnvelopes]
    ripples: list[Ripple]
    speech: Speech
    plucks: list[Pluck]


def hear(path: Path, sources: Sequence[str] = SOURCES_TRIED) -> Heard:
    """Under whichever source explains most of the recording."""
    audio, rate_hz = read_audio(path)
    audio = np.nan_to_num(audio, nan=0.0, posinf=0.0, neginf=0.0)
    if not audio.any():
        raise RtsynthError(f'"{path}" is silent. Check the input that it was recorded from.')
    tracks = [_track(audio, rate_hz, source) for source in sources]
    best, track = max(((observe(audio, rate_hz, *track), track) for track in tracks), key=lambda pair: len(pair[0]))
    if not len(best):
        raise RtsynthError(f'"{path}" holds no steady pitch. Record one instrument, a note at a time.')
    notes = note_envelopes(audio, rate_hz, *track)
    speech = measure_speech(audio, rate_hz, notes)
    plucks = max((find_plucks(audio, rate_hz, *each) for each in tracks), key=_explained)
    return Heard(best, notes, ripples(audio, rate_hz, notes), speech, plucks)


def _explained(plucks: list[Pluck]) -> float:
    """By power, and not by time as for held notes: a hum that outlasts a pluck would win that."""
    return sum(float(pluck.observations.tone.sum()) for pluck in plucks)


def _track(audio: Samples, rate_hz: int, source: str) -> tuple[Floats, Floats]:
    processor, size = Processor(rate_hz, "sine", source), round(BLOCK_S * rate_hz)
    peak = np.abs(audio).max()
    times_s, pitches_hz = [], []
    for start in range(0, len(audio), size):
        processor.process(audio[start : start + size] / peak * TRACKING_PEAK)
        frames = processor.drain_frames()
        times_s.append(frames["time_s"] - TRACKER_DELAY_S)
        pitches_hz.append(np.where(frames["level"][:, 0] > 0, frames["f0_hz"][:, 0], 0.0))
    return np.concatenate(times_s, dtype=float), np.concatenate(pitches_hz, dtype=float)
