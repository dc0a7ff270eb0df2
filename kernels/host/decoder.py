"""What a MIDI message asks for. The decoder changes nothing itself: its host carries the answer out.

A zeroed decoder hears every channel, with each control on its standard controller.
"""

from __future__ import annotations

import numpy as np

from rtsynth.kernels import controls
from rtsynth.kernels.base import entry, realtime
from rtsynth.kernels.controls import (
    CONTROLS,
    FREEZE,
    HOLD,
    KEYBOARD_OFF,
    KEYBOARD_PLAY,
    PERFORMANCE_CONTROLS,
    SLOTS,
    SWITCHES,
)
from rtsynth.kernels.host.curves import NO_CC, Travel, centred, travel_of, value_at
from rtsynth.kernels.host.switches import Foot, Switch, is_for, is_press
from rtsynth.kernels.lockfree.atomics import record_at
from rtsynth.kernels.notes.protocol import (
    BEND,
    BEND_TOP,
    BRIGHTNESS_CC,
    CHANNEL_MASK,
    CONTROL,
    LOW_BYTE_OFFSET,
    NO_KIND,
    PEDAL_CC,
    PROGRAM,
    RESET_CC,
    SILENCE_CCS,
    SOUND_OFF_CC,
    TOP,
    kind_of,
)
from rtsynth.kernels.notes.zones import Zones, hear, manager_of, sets_a_parameter
from rtsynth.kernels.records import Array, Bool, Float64, Int64, Record, UInt8, sized

NONE = -1
WHEEL = controls.BEND
CONTROL_COUNT, SWITCH_COUNT = len(CONTROLS), len(SWITCHES)
_STANDARD = np.array([travel_of(control, control.cc, None, False) for control in CONTROLS.values()], Travel)
_RESET = np.array([SLOTS[name] for name in PERFORMANCE_CONTROLS])
_kind_of = realtime(kind_of)


class ControllerMap(Record):
    """Data that any host may give."""

    travels: Array[Travel] = sized(CONTROL_COUNT)  # by slot...
    has_travels: Bool  # ...in place of the standard ones
    switches: Array[Switch] = sized(SWITCH_COUNT)
    channel: Int64  # counted from 1, or 0 for all. A zone is heard with its manager's
    notes_off_silences: Bool  # as a panic button. A DAW sends it at a loop's end, where a bowed string must sound on


class Move(Record):
    slot: Int64
    value: Float64
    is_to_rest: Bool  # to what the host last set, and not to `value`


class Answer(Record):
    move_count: Int64
    program: Int64  # from 0, or NONE
    switch: Int64  # that was pressed, or NONE
    manager: Int64  # of the channel's zone, or NONE
    is_obeyed: Bool  # it is for the controls, so a later one of its kind makes it needless
    ends_keys: Bool
    silences: Bool
    is_for_keys: Bool


class Decoder(Record):
    answer: Answer
    moves: Array[Move] = sized(CONTROL_COUNT)
    map: ControllerMap
    zones: Zones
    feet: Array[Foot] = sized(SWITCH_COUNT)
    now_s: Float64  # a host that gives switches keeps this up
    high_bytes: Array[Int64] = sized(TOP + 1)  # each controller's last position, plus 1
    is_held: Array[UInt8] = sized(CONTROL_COUNT)  # off its rest, so it must be let go when the keys take it over


@entry
def decode_at(address: int, status: int, first: int, second: int, length: int, keyboard: int) -> None:
    """`decode`, for Python."""
    decode(record_at(address, Decoder), status, first, second, length, keyboard)


@realtime
def decode(decoder: Decoder, status: int, first: int, second: int, length: int, keyboard: int) -> None:
    """Fill `answer` and `moves`, given the `keyboard` control. A malformed message asks for nothing."""
    answer, kind, channel = decoder.answer, _kind_of(status, first, second, length), status & CHANNEL_MASK
    answer.move_count, answer.program, answer.switch, answer.manager = 0, NONE, NONE, NONE
    answer.is_obeyed = answer.ends_keys = answer.silences = answer.is_for_keys = False
    is_on_channel = decoder.map.channel == 0 or decoder.map.channel == channel + 1
    if kind == NO_KIND or not (is_on_channel or decoder.map.channel == manager_of(decoder.zones, channel) + 1):
        return
    if is_on_channel and _is_for_a_switch(decoder, kind, first, second):
        return
    if kind == CONTROL:
        hear(decoder.zones, channel, first, second)
    manager = manager_of(decoder.zones, channel)
    answer.manager = manager if manager != channel else NONE
    # A controller declares its zone and bend range once, perhaps before the keys are on.
    answer.is_for_keys = kind != PROGRAM if keyboard != KEYBOARD_OFF else kind == CONTROL and sets_a_parameter(first)
    if keyboard != KEYBOARD_OFF and _is_for_keys_alone(decoder, kind, first, keyboard):
        return
    if is_on_channel:
        _obey(decoder, kind, first, second)


@realtime
def _is_for_a_switch(decoder: Decoder, kind: int, number: int, position: int) -> bool:
    for index in range(SWITCH_COUNT):
        switch = decoder.map.switches[index]
        if is_for(switch, kind, number):
            if is_press(switch, decoder.feet[index], kind, position, decoder.now_s):
                decoder.answer.switch = index
            return True
    return False


@realtime
def _is_for_keys_alone(decoder: Decoder, kind: int, controller: int, keyboard: int) -> bool:
    """The wheel, the pedal of keys that sound by themselves, and a single note's brightness."""
    slot = WHEEL if kind == BEND else FREEZE
    if kind == BEND or (kind == CONTROL and controller == PEDAL_CC and keyboard == KEYBOARD_PLAY):
        if decoder.is_held[slot]:
            _move(decoder, slot, 0.0, False)
        return True
    return kind == CONTROL and controller == BRIGHTNESS_CC and decoder.answer.manager != NONE


@realtime
def _obey(decoder: Decoder, kind: int, first: int, second: int) -> None:
    answer = decoder.answer
    answer.is_obeyed = kind in (CONTROL, PROGRAM, BEND)
    if kind == PROGRAM:
        answer.program = first
    elif kind == BEND:
        _move(decoder, WHEEL, centred(_STANDARD[WHEEL], Float64(first | second << 7), BEND_TOP), False)
    elif kind == CONTROL and first == RESET_CC:
        for index in range(_RESET.size):
            _move(decoder, _RESET[index], 0.0, True)
    elif kind == CONTROL and first in SILENCE_CCS:
        answer.ends_keys, answer.silences = True, first == SOUND_OFF_CC or decoder.map.notes_off_silences
        _move(decoder, FREEZE, 0.0, False)
        if answer.silences:
            _move(decoder, HOLD, 0.0, False)
    elif kind == CONTROL:
        _turn(decoder, first, second)


@realtime
def _turn(decoder: Decoder, controller: int, position: int) -> None:
    """A high byte clears the low one, and a low byte counts only after a high one, so nothing jumps."""
    decoder.high_bytes[controller] = position + 1
    for slot in range(CONTROL_COUNT):
        travel = decoder.map.travels[slot] if decoder.map.has_travels else _STANDARD[slot]
        is_low = travel.is_fine and travel.cc != NO_CC and controller == travel.cc + LOW_BYTE_OFFSET
        if controller == travel.cc or (is_low and decoder.high_bytes[travel.cc]):
            _move(decoder, slot, value_at(travel, decoder.high_bytes[travel.cc] - 1, position if is_low else 0), False)


@realtime
def _move(decoder: Decoder, slot: int, value: float, is_to_rest: bool) -> None:
    move = decoder.moves[decoder.answer.move_count]
    move.slot, move.value, move.is_to_rest = slot, value, is_to_rest
    decoder.answer.move_count += 1
    decoder.is_held[slot] = value != 0.0
