"""Read standard MIDI files."""

from __future__ import annotations

from pathlib import Path

import mido

from rtsynth.errors import RtsynthError

INDEPENDENT_TRACKS = 2  # the file type whose tracks share no clock
CURE = "Export it as a standard MIDI file of type 0 or 1, timed in beats."


def read_midi(path: Path) -> list[tuple[float, list[int]]]:
    """The time in seconds and the bytes of each message, from all tracks, in order, following the tempo map."""
    timeline, time_s = [], 0.0
    for message in _open(path):
        time_s += message.time
        if not message.is_meta:
            timeline.append((time_s, message.bytes()))
    return timeline


def _open(path: Path) -> mido.MidiFile:
    try:
        with path.open("rb") as file:
            midi = mido.MidiFile(file=file)
    except Exception as error:  # mido lets out whatever its parser met, and a bare Exception for a bad key signature
        if isinstance(error, OSError) and error.strerror:
            raise RtsynthError(f'Cannot read "{path}": {error.strerror}. Check the path.') from error
        raise RtsynthError(f'"{path}" is not a MIDI file, or is damaged. {CURE}') from error
    if midi.type == INDEPENDENT_TRACKS or midi.ticks_per_beat <= 0:
        raise RtsynthError(f'"{path}" is of type 2, or is not timed in beats. {CURE}')
    return midi
