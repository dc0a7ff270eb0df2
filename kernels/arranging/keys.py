"""What a MIDI message means for the keys: which are held, and each one's pitch and level."""

from __future__ import annotations

from rtsynth.kernels.base import realtime
from rtsynth.kernels.notes.protocol import (
    BEND,
    BEND_CENTRE,
    BEND_RANGE_RPN,
    BEND_SEMITONES,
    BREATH_CC,
    CHANNEL_MASK,
    CHANNELS,
    CONTROL,
    DATA_CC,
    FINE_DATA_CC,
    KEY_PRESSURE,
    KIND_MASK,
    NOTE_OFF,
    NOTE_ON,
    NOTES_OFF_CC,
    PEDAL_CC,
    PRESSURE,
    RESET_CC,
    SOUND_OFF_CC,
    TOP,
)
from rtsynth.kernels.notes.zones import Zones, has_selected, hear, manager_of
from rtsynth.kernels.records import Array, Bool, Float64, Int64, Record, sized
from rtsynth.kernels.sizes import HOP_RATE_HZ, KEY_VOICES, MAX_KEYS

USUAL_BEND_SEMITONES = 2.0
PEDAL_DOWN = 64
UNSENT = -1
CHORD_HOPS = round(0.03 * HOP_RATE_HZ)  # keys struck within this are one chord, and not a slur


class Key(Record):
    stamp: Int64  # rises with every key that is struck
    note: Int64
    channel: Int64
    velocity: Int64
    pressure: Int64
    is_pressed: Bool  # it has had some pressure
    is_down: Bool
    is_held: Bool  # by the finger or the pedal
    slurs_from: Int64  # the note that was down when it was struck, or UNSENT
    since_hop: Int64  # when it was struck, or let go


class Channel(Record):
    bend: Float64  # -1 to 1
    bend_semitones: Float64
    breath: Int64
    pressure: Int64  # since its last note ended: MPE sends a note's first before the note
    pedal: Bool
    manager: Int64  # of its MPE zone; outside one, itself


class Keys(Record):
    slots: Array[Key] = sized(KEY_VOICES)
    channels: Array[Channel] = sized(CHANNELS)
    zones: Zones
    stamps: Int64
    hops: Int64
    mode: Int64
    is_touched: Bool


def prepare(keys: Keys) -> None:
    channels = keys.channels
    channels["bend_semitones"], channels["breath"], channels["manager"] = USUAL_BEND_SEMITONES, UNSENT, range(CHANNELS)


@realtime
def receive(keys: Keys, status: int, data1: int, data2: int) -> None:
    kind, channel, first, second = status & KIND_MASK, status & CHANNEL_MASK, data1 & TOP, data2 & TOP
    keys.is_touched = True
    if kind == NOTE_ON and second:
        _strike(keys, channel, first, second)
    elif kind == BEND:
        away = (second << 7 | first) - BEND_CENTRE
        keys.channels[channel].bend = away / BEND_CENTRE
    elif kind == CONTROL:
        _control(keys, channel, first, second)
    else:
        if kind in (PRESSURE, NOTE_OFF, NOTE_ON):
            keys.channels[channel].pressure = first if kind == PRESSURE else 0
        for index in range(KEY_VOICES):
            if keys.slots[index].channel == channel and keys.slots[index].is_down:
                _touch(keys.slots[index], kind, first, second)
    _let_go(keys)


@realtime
def release(keys: Keys) -> None:
    """End every key, lift the pedals, and forget bends and breath. Zones and bend ranges stay."""
    for channel in range(CHANNELS):
        _reset(keys.channels[channel])
    for index in range(KEY_VOICES):
        keys.slots[index].is_down = False
    _let_go(keys)
    keys.is_touched = False


@realtime
def bent_note(keys: Keys, key: Key) -> float:
    own = keys.channels[key.channel]
    zone = keys.channels[own.manager]
    shared = zone.bend * zone.bend_semitones if own.manager != key.channel else 0.0
    return key.note + own.bend * own.bend_semitones + shared


@realtime
def _touch(key: Key, kind: int, first: int, second: int) -> None:
    if kind == PRESSURE or (kind == KEY_PRESSURE and first == key.note):
        key.pressure = first if kind == PRESSURE else second
        key.is_pressed |= key.pressure > 0
    elif kind in (NOTE_OFF, NOTE_ON) and first == key.note:
        key.is_down = False


@realtime
def _strike(keys: Keys, channel: int, note: int, velocity: int) -> None:
    slurs_from, newest = UNSENT, 0
    for index in range(KEY_VOICES):
        key = keys.slots[index]
        if key.is_held and key.channel == channel and key.note == note:
            _end(keys, key)
        if key.is_down and key.stamp > newest and keys.hops - key.since_hop > CHORD_HOPS:
            slurs_from, newest = key.note, key.stamp
    key = keys.slots[_make_room(keys)]
    keys.stamps += 1
    key.stamp, key.note, key.channel, key.velocity = keys.stamps, note, channel, velocity
    key.pressure, key.slurs_from, key.since_hop = keys.channels[channel].pressure, slurs_from, keys.hops
    key.is_pressed = key.pressure > 0
    key.is_down = key.is_held = True


@realtime
def _make_room(keys: Keys) -> int:
    """The slot that has been free for longest. If too many keys are held, the oldest ends, and fades in its own."""
    held, oldest, free = 0, UNSENT, UNSENT
    for index in range(KEY_VOICES):
        key = keys.slots[index]
        if key.is_held:
            held += 1
            if oldest == UNSENT or key.stamp < keys.slots[oldest].stamp:
                oldest = index
        elif free == UNSENT or key.since_hop < keys.slots[free].since_hop:
            free = index
    if held >= MAX_KEYS:
        _end(keys, keys.slots[oldest])
    return free


@realtime
def _end(keys: Keys, key: Key) -> None:
    key.is_down, key.is_held, key.since_hop = False, False, keys.hops + 1


@realtime
def _let_go(keys: Keys) -> None:
    for index in range(KEY_VOICES):
        key = keys.slots[index]
        own = keys.channels[key.channel]
        if key.is_held and not (key.is_down or own.pedal or keys.channels[own.manager].pedal):
            _end(keys, key)


@realtime
def _reset(channel: Channel) -> None:
    channel.bend, channel.breath, channel.pressure, channel.pedal = 0.0, UNSENT, 0, False


@realtime
def _control(keys: Keys, number: int, controller: int, value: int) -> None:
    channel = keys.channels[number]
    if controller == BREATH_CC:
        channel.breath = value
    elif controller == PEDAL_CC:
        channel.pedal = value >= PEDAL_DOWN
    elif hear(keys.zones, number, controller, value):
        _take_zone(keys, number)
    elif controller == DATA_CC:
        _set_bend_range(keys, number, Float64(value))
    elif controller == FINE_DATA_CC:
        _set_bend_range(keys, number, int(channel.bend_semitones) + min(value, 99) / 100)
    elif controller == SOUND_OFF_CC or controller >= RESET_CC:
        _change_mode(keys, number, controller)


@realtime
def _change_mode(keys: Keys, number: int, controller: int) -> None:
    """On this channel, and in the zone that it manages. MIDI has every controller above 123 end the notes too."""
    for index in range(KEY_VOICES):
        key = keys.slots[index]
        if key.is_held and (key.channel == number or keys.channels[key.channel].manager == number):
            if controller == RESET_CC:
                key.pressure, key.is_pressed = 0, False
            elif controller == SOUND_OFF_CC or controller >= NOTES_OFF_CC:
                _end(keys, key)
    for index in range(CHANNELS):
        if controller == RESET_CC and (index == number or keys.channels[index].manager == number):
            _reset(keys.channels[index])


@realtime
def _set_bend_range(keys: Keys, number: int, semitones: float) -> None:
    """The members of a zone share one range."""
    asked = keys.channels[number]
    if has_selected(keys.zones, number, BEND_RANGE_RPN[0], BEND_RANGE_RPN[1]):
        for index in range(CHANNELS):
            channel = keys.channels[index]
            if index == number or (channel.manager == asked.manager and index != asked.manager != number):
                channel.bend_semitones = semitones


@realtime
def _take_zone(keys: Keys, manager: int) -> None:
    """Declaring a zone also resets the bend range of its channels, and of those that it lets go."""
    for index in range(CHANNELS):
        channel, now = keys.channels[index], manager_of(keys.zones, index)
        if now == manager != index:
            channel.bend_semitones = BEND_SEMITONES
        elif index == manager or channel.manager == manager:
            channel.bend_semitones = USUAL_BEND_SEMITONES
        channel.manager = now
