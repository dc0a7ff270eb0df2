"""Python's side of `kernels.notes`: frames or whole notes in, MPE events out."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from rtsynth.engine.compiling import announcing_compilation
from rtsynth.kernels.base import offline
from rtsynth.kernels.frame import Frame
from rtsynth.kernels.notes import channel, mpe
from rtsynth.kernels.notes.channel import Channel, Outbox, Tone
from rtsynth.kernels.records import allocate
from rtsynth.kernels.sizes import A4_HZ, MAX_VOICES

TIME_S, PITCH, LEVEL_DB, BRIGHTNESS, MISFIT = range(5)  # the columns of `tones_of`: the fields of `Tone`, and one more


class Event(NamedTuple):
    time_s: float  # a note's start and end carry the time when they happened, a little before they were certain
    message: bytes


class Encoder:
    """For live play. Gives the same events however the frames (see `kernels.frame`) are cut into batches."""

    def __init__(self, reference_hz: float = A4_HZ) -> None:
        self._mpe, self._outbox, self._reference_hz = allocate(mpe.Mpe)[0], allocate(Outbox)[0], float(reference_hz)
        with announcing_compilation():  # now, rather than at the first note
            self.encode(np.zeros(0, Frame))
            self.release()

    def encode(self, frames: np.ndarray) -> list[Event]:
        """Each channel's events are in time order."""
        return _events(_encoded(self._mpe, np.array(frames, Frame), self._reference_hz, self._outbox))

    def release(self) -> list[Event]:
        """End every note."""
        return _events(_released(self._mpe, self._outbox))


def tones_of(frames: np.ndarray) -> list[np.ndarray]:
    """For each voice, a row for each frame in which it sounds."""
    batch = np.require(frames, Frame, ["C", "W", "E"])  # the one form that is compiled; only a view needs a copy
    with announcing_compilation():
        return [_tones(batch, voice) for voice in range(MAX_VOICES)]


def note_events(voice: int, key: int, tones: np.ndarray, velocity_db: float, end_s: float) -> list[Event]:
    """One whole note, from rows of `tones_of`."""
    state = allocate(Channel)[0]
    state.voice = voice
    with announcing_compilation():
        return _events(_played(state, key, tones, velocity_db, end_s, allocate(Outbox)[0]))


def _events(sent: list[tuple[float, int, int, int, int]]) -> list[Event]:
    return [Event(time_s, bytes(message[:length])) for time_s, length, *message in sent]


@offline
def _encoded(state: Any, frames: np.ndarray, reference_hz: float, outbox: Outbox) -> Any:
    sent = _taken(outbox)
    for frame in frames:
        mpe.encode(state, frame, reference_hz, outbox)
        sent.extend(_taken(outbox))
    return sent


@offline
def _released(state: Any, outbox: Outbox) -> Any:
    mpe.release(state, outbox)
    return _taken(outbox)


@offline
def _played(state: Any, key: int, tones: np.ndarray, velocity_db: float, end_s: float, outbox: Outbox) -> Any:
    sent = _taken(outbox)
    for row in tones:
        tone = Tone(row[TIME_S], row[PITCH], row[LEVEL_DB], row[BRIGHTNESS])
        if state.sounds:
            channel.express(state, tone, outbox)
        else:
            channel.begin(state, key, tone, velocity_db, outbox)
        sent.extend(_taken(outbox))
    channel.end(state, end_s, outbox)
    sent.extend(_taken(outbox))
    return sent


@offline
def _taken(outbox: Outbox) -> Any:
    events, outbox.count = outbox.events[: outbox.count], 0
    return [(event.time_s, event.length, event.message[0], event.message[1], event.message[2]) for event in events]


@offline
def _tones(frames: np.ndarray, voice: int) -> np.ndarray:
    rows, count = np.empty((frames.size, MISFIT + 1)), 0
    for frame in frames:
        if mpe.is_sounding(frame, voice):
            for column, value in enumerate(mpe.tone_of(frame, voice)):
                rows[count, column] = value
            rows[count, MISFIT] = frame.misfit
            count += 1
    return rows[:count].copy()  # or a silent voice would hold the room for every frame
