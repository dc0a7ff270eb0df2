"""What `rtsynth.track` finds."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from rtsynth.api.revoicing import Revoicing
from rtsynth.files.track import FRAME_STRIDE, LEVEL_FLOOR, LOUDEST_DB
from rtsynth.instruments.notes import note_name
from rtsynth.kernels.frame import Frame
from rtsynth.midi.metre import Metre
from rtsynth.midi.quantising import quantised
from rtsynth.midi.transcript import Transcriber


class Note(NamedTuple):
    start_s: float
    end_s: float
    key: int  # as a MIDI number
    name: str  # such as "F#4"; middle C is "C4"
    voice: int  # from 1
    level_db: float  # the loudest of its attack, in dBFS


class Track(NamedTuple):
    """Arrays with an entry for each sounding voice about every 4 ms, in time order; and the notes that they make."""

    time_s: np.ndarray
    voice: np.ndarray  # from 1
    f0_hz: np.ndarray
    level_db: np.ndarray  # RMS, in dBFS
    partials_db: np.ndarray  # [entry, partial - 1], against `level_db`, or NaN if unmeasured; no columns unless asked
    notes: list[Note]  # in order of start
    reference_hz: float  # the A from which their keys are counted
    warnings: tuple[str, ...]


def track_of(revoicing: Revoicing, metre: Metre, partials: bool) -> Track:
    transcriber, batches, seen = Transcriber(), [_columns(np.zeros(0, Frame), partials)], 0
    for frames, _, _ in revoicing.batches():
        transcriber.write(frames)
        batches.append(_columns(frames[-seen % FRAME_STRIDE :: FRAME_STRIDE], partials))
        seen += len(frames)
    transcript = transcriber.transcript(revoicing.reference_hz, revoicing.guide)
    played, warnings = quantised(transcript.notes, metre)
    notes = [Note(n.start_s, n.end_s, n.key, note_name(n.key), n.voice + 1, n.attack_db) for n in played]
    time_s, voice, f0_hz, level_db, partials_db = map(np.concatenate, zip(*batches, strict=True))
    return Track(
        time_s, voice, f0_hz, level_db, partials_db, notes, transcript.reference_hz, (*revoicing.advice(), *warnings)
    )


def _columns(frames: np.ndarray, partials: bool) -> tuple[np.ndarray, ...]:
    frame, voice = sounding = np.nonzero(frames["f0_hz"] > 0)
    amplitudes = frames["partials"][sounding] if partials else np.zeros((frame.size, 0))
    level_db, partials_db = (
        20 * np.log10(np.maximum(each, LEVEL_FLOOR), dtype=float) for each in (frames["level"][sounding], amplitudes)
    )
    return (
        frames["time_s"][frame],
        voice + 1,
        frames["f0_hz"][sounding].astype(float),
        np.minimum(level_db, LOUDEST_DB),
        np.where(amplitudes > 0, partials_db, np.nan),
    )
