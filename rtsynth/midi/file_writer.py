"""Write standard MIDI files: played notes as MPE, or plain notes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path

import mido
import numpy as np

from rtsynth.kernels.notes.cutting import GAP_S
from rtsynth.kernels.notes.protocol import CHANNEL_MASK, MANAGER, NEUTRAL, NOTE_OFF, NOTE_ON, zone_setup
from rtsynth.midi.metre import TICKS_PER_BEAT, Metre
from rtsynth.midi.mpe import Event, note_events
from rtsynth.midi.transcript import PlayedNote

MIDI_SUFFIXES = (".mid", ".midi")


def save_mpe(path: Path, notes: Iterable[PlayedNote], metre: Metre, players: Sequence[str] = ()) -> None:
    """One track, or with the names of `players`, a track for the tempo and then one for each voice."""
    events = [Event(0.0, message) for message in zone_setup()]
    for note in notes:
        events += note_events(note.voice, note.key, note.tones, note.attack_db, note.end_s)
    if not players:
        _save(path, [_track(_tempo(metre), events, metre)])
        return
    heads = [_tempo(metre), *([mido.MetaMessage("track_name", name=name)] for name in players)]
    tracks = [
        _track(head, [event for event in events if event.message[0] & CHANNEL_MASK == channel], metre)
        for channel, head in enumerate(heads, MANAGER)
    ]
    _save(path, tracks)


def save_notes(path: Path, keys: np.ndarray, starts_s: np.ndarray, ends_s: np.ndarray) -> None:
    _save(path, [_track(_tempo(Metre()), plain_events(keys, starts_s, ends_s), Metre())])


def plain_events(
    keys: np.ndarray, starts_s: np.ndarray, ends_s: np.ndarray, velocity: int = NEUTRAL, breath_s: float = 0.0
) -> list[Event]:
    """Notes on channel 1, in order. One that is struck again ends `breath_s` before then, and a unison is one note."""
    events, next_start_s = [], dict[int, float]()
    for start_s, key, end_s in sorted(
        zip(starts_s.tolist(), keys.tolist(), ends_s.tolist(), strict=True), reverse=True
    ):
        again_s = next_start_s.get(key, np.inf)
        if (end_s := min(max(end_s, start_s + GAP_S), max(again_s - breath_s, (start_s + again_s) / 2))) > start_s:
            events += [Event(end_s, bytes([NOTE_OFF, key, NEUTRAL])), Event(start_s, bytes([NOTE_ON, key, velocity]))]
        next_start_s[key] = start_s
    events.reverse()
    return sorted(events, key=lambda event: event.time_s)


def _tempo(metre: Metre) -> list[mido.MetaMessage]:
    return [mido.MetaMessage("set_tempo", tempo=metre.beat_us)]


def _track(head: list[mido.MetaMessage], events: list[Event], metre: Metre) -> mido.MidiTrack:
    track, last_tick, tick_s = mido.MidiTrack(head), 0, metre.tick_s
    for time_s, message in sorted(events, key=lambda event: event.time_s):
        tick = round(max(time_s, 0) / tick_s)
        track.append(mido.Message.from_bytes(message, time=tick - last_tick))
        last_tick = tick
    return track


def _save(path: Path, tracks: list[mido.MidiTrack]) -> None:
    mido.MidiFile(type=int(len(tracks) > 1), ticks_per_beat=TICKS_PER_BEAT, tracks=tracks).save(path)
