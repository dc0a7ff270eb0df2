"""One voice's MPE messages. A note's bend carries it to the true pitch, whatever its key."""

from __future__ import annotations

import math
from typing import NamedTuple

from rtsynth.kernels.base import realtime
from rtsynth.kernels.notes.protocol import (
    BEND,
    BEND_CENTRE,
    BEND_SEMITONES,
    BRIGHTNESS_CC,
    CONTROL,
    MANAGER,
    NEUTRAL,
    NOTE_OFF,
    NOTE_ON,
    PRESSURE,
    TOP,
)
from rtsynth.kernels.records import Array, Bool, Float64, Int64, Record, UInt8, sized

BEND_S = 0.006  # with the next, keeps four voices within a MIDI cable's 3,125 bytes a second
TONE_S = 0.019
SOFTEST_DB, LOUDEST_DB = -60.0, -6.0
OUTBOX_CAPACITY = 64  # the set-up, and a new note in every voice
_NOTHING = -1


class Event(Record):
    """A note's start and end carry the time when they happened, a little before they were certain."""

    time_s: Float64
    message: Array[UInt8] = sized(3)
    length: UInt8


class Outbox(Record):
    """Its reader empties it after every frame."""

    events: Array[Event] = sized(OUTBOX_CAPACITY)
    count: Int64


class Expression(Record):
    due_s: Float64
    sent: Int64


class Channel(Record):
    bend: Expression
    brightness: Expression
    pressure: Expression
    heard_s: Float64
    voice: Int64
    key: Int64
    sounds: Bool


class Tone(NamedTuple):
    """What a channel expresses of one frame."""

    time_s: float
    pitch: float  # as a MIDI number at A = 440 Hz, where a synthesiser is tuned
    level_db: float
    brightness: float


@realtime
def begin(channel: Channel, key: int, tone: Tone, velocity_db: float, outbox: Outbox) -> None:
    """Expression goes first, so that the note starts in tune."""
    end(channel, channel.heard_s, outbox)
    channel.key, channel.sounds = _seven_bits(Float64(key)), True
    channel.bend.due_s = channel.brightness.due_s = channel.pressure.due_s = -math.inf
    channel.bend.sent = channel.brightness.sent = channel.pressure.sent = _NOTHING
    express(channel, tone, outbox)
    send(outbox, tone.time_s, _status(channel, NOTE_ON), channel.key, max(_pressure(velocity_db), 1))


@realtime
def end(channel: Channel, time_s: float, outbox: Outbox) -> None:
    if channel.sounds:
        channel.sounds = False
        send(outbox, time_s, _status(channel, NOTE_OFF), channel.key, NEUTRAL)


@realtime
def express(channel: Channel, tone: Tone, outbox: Outbox) -> None:
    channel.heard_s = time_s = tone.time_s
    bend = min(max(round(BEND_CENTRE * (1 + (tone.pitch - channel.key) / BEND_SEMITONES)), 0), 2 * BEND_CENTRE - 1)
    if _is_news(channel.bend, bend, time_s, BEND_S):
        send(outbox, time_s, _status(channel, BEND), bend & TOP, bend >> 7)
    if _is_news(channel.brightness, _seven_bits(tone.brightness), time_s, TONE_S):
        send(outbox, time_s, _status(channel, CONTROL), BRIGHTNESS_CC, channel.brightness.sent)
    if _is_news(channel.pressure, _pressure(tone.level_db), time_s, TONE_S):
        send(outbox, time_s, _status(channel, PRESSURE), channel.pressure.sent, _NOTHING)


@realtime
def send(outbox: Outbox, time_s: float, status: int, first: int, second: int) -> None:
    if outbox.count < OUTBOX_CAPACITY:
        event = outbox.events[outbox.count]
        event.time_s, event.length = time_s, 2 if second == _NOTHING else 3
        event.message[0], event.message[1], event.message[2] = status, first, max(second, 0)
        outbox.count += 1


@realtime
def _is_news(expression: Expression, value: int, time_s: float, period_s: float) -> bool:
    if time_s < expression.due_s:
        return False
    before, expression.sent, expression.due_s = expression.sent, value, time_s + period_s
    return value != before


@realtime
def _status(channel: Channel, kind: int) -> int:
    return kind | (MANAGER + 1 + channel.voice)


@realtime
def _pressure(level_db: float) -> int:
    return _seven_bits(TOP * (level_db - SOFTEST_DB) / (LOUDEST_DB - SOFTEST_DB))


@realtime
def _seven_bits(value: float) -> int:
    return round(min(value, TOP)) if value > 0.0 else 0
