"""Write standard MIDI files: frames as MPE notes, or plain notes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import mido
import numpy as np

from rtsynth.files.output import atomic_output
from rtsynth.instruments.notes import A4_HZ, note_to_hz, tuning_hz
from rtsynth.kernels.notes.channel import Tone
from rtsynth.kernels.notes.cutting import GAP_S
from rtsynth.kernels.notes.protocol import NEUTRAL, NOTE_OFF, NOTE_ON, zone_setup
from rtsynth.kernels.sizes import HOP_RATE_HZ, MAX_VOICES
from rtsynth.midi.mpe import Event, note_events, tones_of
from rtsynth.midi.whole_notes import Note, Written, whole_notes

MIDI_SUFFIXES = (".mid", ".midi")
ATTACK_HOPS = round(0.08 * HOP_RATE_HZ)  # a velocity is the loudest of this much of its note
TICKS_PER_BEAT = 960
TEMPO_US = 500_000  # 120 beats a minute, so a tick is finer than a frame


class MpeWriter:
    """Holds the frames' pitches and levels until the end, when the player's tuning and each whole note are known."""

    def __init__(self) -> None:
        self.reference_hz: float | None = None  # found by `save` if it is not given
        self.written: Written | None = None
        self.rows = 0  # notes, once saved
        self._tones = [[np.zeros((0, len(Tone._fields) + 1))] for _ in range(MAX_VOICES)]

    def write(self, frames: np.ndarray) -> None:
        for voice, batches in enumerate(self._tones):
            batches.append(tones_of(frames, voice))

    def save(self, path: Path) -> None:
        voices = [np.concatenate(batches) for batches in self._tones]
        self.reference_hz = self.reference_hz or tuning_hz(note_to_hz(np.concatenate(voices)[:, 1]))
        events = [Event(0.0, message) for message in zone_setup()]
        for voice, tones in enumerate(voices):
            moments = tones[:, [0, 1, 2, -1]] - (0, 12 * np.log2(self.reference_hz / A4_HZ), 0, 0)
            notes = whole_notes(moments, self.written)
            events += _played(voice, notes, tones)
            self.rows += len(notes)
        _save(path, events)


def _played(voice: int, notes: list[Note], tones: np.ndarray) -> Iterator[Event]:
    for note, following in zip(notes, [*notes[1:], None], strict=False):
        played = tones[note.moments]
        played[0, 0] = note.start_s
        end_s = following.start_s if following and following.start_s - note.end_s < GAP_S else played[-1, 0]
        yield from note_events(voice, note.key, played, played[:ATTACK_HOPS, 2].max(), end_s)


def save_notes(path: Path, keys: np.ndarray, starts_s: np.ndarray, ends_s: np.ndarray) -> None:
    """Plain notes on channel 1. One that is struck again ends by then, and a unison is one note."""
    events, next_start_s = [], dict[int, float]()
    for start_s, key, end_s in sorted(
        zip(starts_s.tolist(), keys.tolist(), ends_s.tolist(), strict=True), reverse=True
    ):
        if (end_s := min(max(end_s, start_s + GAP_S), next_start_s.get(key, np.inf))) > start_s:
            events += [Event(end_s, bytes([NOTE_OFF, key, NEUTRAL])), Event(start_s, bytes([NOTE_ON, key, NEUTRAL]))]
        next_start_s[key] = start_s
    _save(path, events[::-1])


def _save(path: Path, events: list[Event]) -> None:
    track, last_tick = mido.MidiTrack([mido.MetaMessage("set_tempo", tempo=TEMPO_US)]), 0
    for time_s, message in sorted(events, key=lambda event: event.time_s):
        tick = mido.second2tick(max(time_s, 0), TICKS_PER_BEAT, TEMPO_US)
        track.append(mido.Message.from_bytes(message, time=tick - last_tick))
        last_tick = tick
    mido.MidiFile(type=0, ticks_per_beat=TICKS_PER_BEAT, tracks=[track]).save(path)


@contextmanager
def mpe_output(path: Path, inputs: Iterable[str | Path] = ()) -> Iterator[MpeWriter]:
    """Give a writer whose file appears at `path` once it is complete."""
    with atomic_output(path, inputs) as temporary:
        writer = MpeWriter()
        yield writer
        writer.save(temporary)
