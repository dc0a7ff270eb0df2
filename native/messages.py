"""A wrapper's MIDI message, taken to `kernels.host.decoder` and answered.

The keys are played here. Parameters are the host's, so the wrapper is told which to move.
"""

from __future__ import annotations

import numpy as np

from native.parameters import SYMBOLS, built_in_places
from rtsynth.daw.shelf import SLOTS
from rtsynth.instruments.library import built_in_programs
from rtsynth.kernels.arranging.keys import receive, release
from rtsynth.kernels.base import realtime
from rtsynth.kernels.controls import CONTROLS
from rtsynth.kernels.engine import Engine
from rtsynth.kernels.host.decoder import NONE, Decoder, decode
from rtsynth.kernels.notes.protocol import BEND, KIND_MASK, PROGRAM, TOP
from rtsynth.kernels.records import Array, Bool, Float32, Int64, Record, UInt8, sized

_PARAMETERS = np.array([SYMBOLS.index(name) if name in SYMBOLS else NONE for name in CONTROLS])  # by slot


class Move(Record):
    parameter: Int64
    value: Float32
    is_to_rest: Bool  # to what the host last set, not to `value`


class Letter(Record):
    message: Array[UInt8] = sized(3)
    length: Int64  # 0 when there is none
    shares_channels: Bool  # the format gives every channel's controllers as the first one's
    moves: Array[Move] = sized(len(SYMBOLS))  # the answer...
    move_count: Int64
    program: Int64  # ...and a program to change to, or NONE


def places_of_programs() -> list[int]:
    places = dict(zip(built_in_programs(), built_in_places(), strict=True))
    places |= {slot.program: slot.place for slot in SLOTS}
    return [places.get(number + 1, NONE) for number in range(TOP + 1)]


@realtime
def answer(letter: Letter, decoder: Decoder, engine: Engine) -> None:
    status, first, second, length = (
        Int64(letter.message[0]),
        Int64(letter.message[1]),
        Int64(letter.message[2]),
        letter.length,
    )
    if PROGRAM <= status < BEND and 2 <= length <= 3:  # some formats give every message three bytes
        second, length = 0, 2
    status = status & KIND_MASK if letter.shares_channels else status
    decode(decoder, status, first, second, length, engine.keys.mode)
    if decoder.answer.is_for_keys:
        receive(engine.keys, status, first, second)
    if decoder.answer.ends_keys:
        release(engine.keys)
    engine.controls.silences += decoder.answer.silences
    letter.length, letter.move_count, letter.program = 0, 0, decoder.answer.program
    for index in range(decoder.answer.move_count):
        asked, move = decoder.moves[index], letter.moves[letter.move_count]
        move.parameter, move.value, move.is_to_rest = _PARAMETERS[asked.slot], asked.value, asked.is_to_rest
        letter.move_count += move.parameter != NONE
