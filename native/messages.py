"""What a MIDI message means in a host: the kernel's twin of `rtsynth.midi.messages`, whose answers it looks up.

The keys are played here. Parameters are the host's, so the wrapper is told which to move.
"""

from __future__ import annotations

import numpy as np
from numpy import bool_, float32, int64, uint8

from native.parameters import SYMBOLS, built_in_places
from rtsynth.daw.shelf import SLOTS
from rtsynth.engine.controls import CC_TOP, CONTROLS, NOTES_OFF_CC, PERFORMANCE_CONTROLS, RESET_CC, SOUND_OFF_CC
from rtsynth.instruments.library import built_in_programs
from rtsynth.kernels.arranging.keys import PEDAL_CC, receive, release
from rtsynth.kernels.base import State, realtime, record
from rtsynth.kernels.controls import KEYBOARD_OFF, KEYBOARD_PLAY
from rtsynth.kernels.notes.protocol import BRIGHTNESS_CC, NOTE_OFF, PRESSURE
from rtsynth.midi.messages import (
    BEND_TOP,
    CHANNEL_MASK,
    CONTROL_CHANGE,
    KIND_MASK,
    PITCH_BEND,
    PROGRAM_CHANGE,
    Decoder,
    Move,
)

NONE = -1
BEND, FREEZE, BRIGHTNESS = map(SYMBOLS.index, ("bend", "freeze", "brightness"))

MOVE = record(parameter=int64, value=float32, is_to_rest=bool_)  # to rest: to what the host last set, not to `value`
LETTER = record(
    message=(uint8, 3),
    length=int64,  # 0 when there is none
    shares_channels=bool_,  # the format gives every channel's controllers as the first one's
    moves=(MOVE, len(PERFORMANCE_CONTROLS)),  # the answer...
    move_count=int64,
    program=int64,  # ...and a program to change to, or NONE
    holds=(uint8, len(SYMBOLS)),  # the wheel or the pedal has moved it, and must let go when the keys take over
)


def _answer(*message: int) -> tuple[int, float]:
    moves = [move for move in _DECODER.interpret(message) if isinstance(move, Move)]
    return (SYMBOLS.index(moves[0].control), moves[0].value) if moves else (NONE, 0.0)


_DECODER = Decoder({name: control.default for name, control in CONTROLS.items()})
_POSITIONS = range(CC_TOP + 1)
_MOVED = np.array([_answer(CONTROL_CHANGE, cc, 0)[0] for cc in _POSITIONS])
_CURVES = np.array(
    [[_answer(CONTROL_CHANGE, cc, position)[1] for position in _POSITIONS] for cc in _POSITIONS], float32
)
_BENDS = np.array([_answer(PITCH_BEND, n & CC_TOP, n >> 7)[1] for n in range(BEND_TOP + 1)], float32)
_RESET = np.array([SYMBOLS.index(name) for name in PERFORMANCE_CONTROLS])


def places_of_programs() -> list[int]:
    places = dict(zip(built_in_programs(), built_in_places(), strict=True))
    places |= {slot.program: slot.place for slot in SLOTS}
    return [places.get(number + 1, NONE) for number in _POSITIONS]


@realtime
def answer(letter: State, engine: State, keyboard: int) -> None:
    status, first = int64(letter.message[0]), int64(letter.message[1])
    kind, channel = status & KIND_MASK, 0 if letter.shares_channels else status & CHANNEL_MASK
    length = 2 if PROGRAM_CHANGE <= kind <= PRESSURE else 3
    second = int64(letter.message[2]) if length == 3 else 0
    is_whole = NOTE_OFF <= kind <= PITCH_BEND and length <= letter.length <= 3 and max(first, second) <= CC_TOP
    letter.length, letter.move_count, letter.program = 0, 0, NONE
    if not is_whole:
        return
    if keyboard != KEYBOARD_OFF or kind == CONTROL_CHANGE:  # a zone is set up once, perhaps before the keys are on
        receive(engine.keys, kind | channel, first, second)
    if kind == PROGRAM_CHANGE:
        letter.program = first
    elif kind == PITCH_BEND:
        _move_unless(letter, keyboard != KEYBOARD_OFF, BEND, _BENDS[first | second << 7])
    elif kind == CONTROL_CHANGE and first >= SOUND_OFF_CC:
        _change_mode(letter, engine, first)
    elif kind == CONTROL_CHANGE and _MOVED[first] != NONE:
        is_a_notes = first == BRIGHTNESS_CC and engine.keys.channels[channel].manager != channel
        is_taken = (first == PEDAL_CC and keyboard == KEYBOARD_PLAY) or (is_a_notes and keyboard != KEYBOARD_OFF)
        _move_unless(letter, is_taken, _MOVED[first], _CURVES[first, second])


@realtime
def _change_mode(letter: State, engine: State, controller: int) -> None:
    """Hosts send "all notes off" at a loop's end, where a string that is still bowed must sound on."""
    if controller == RESET_CC:
        for index in range(_RESET.size):
            _move(letter, _RESET[index], 0.0, True)
    if controller == SOUND_OFF_CC:
        engine.controls.silences += 1
    if controller in (SOUND_OFF_CC, NOTES_OFF_CC):
        release(engine.keys)
        _move(letter, FREEZE, 0.0, False)


@realtime
def _move_unless(letter: State, is_taken_by_keys: bool, parameter: int, value: float) -> None:
    if not is_taken_by_keys:
        _move(letter, parameter, value, False)
    elif letter.holds[parameter]:
        _move(letter, parameter, 0.0, False)


@realtime
def _move(letter: State, parameter: int, value: float, is_to_rest: bool) -> None:
    move = letter.moves[letter.move_count]
    move.parameter, move.value, move.is_to_rest = parameter, value, is_to_rest
    letter.move_count += 1
    letter.holds[parameter] = value != 0.0 and parameter != BRIGHTNESS
