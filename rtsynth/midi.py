"""What a MIDI message means. Live ports and MIDI files share it, and it touches neither."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from rtsynth.controls import CC_TOP, CONTROLS, PERFORMANCE_CONTROLS, RESET_CC, SILENCE_CCS, centred

Message = Sequence[int]

CONTROL_CHANGE, PROGRAM_CHANGE, PITCH_BEND = 0xB0, 0xC0, 0xE0
KIND_MASK = 0xF0  # the rest of the status byte is the channel, and every channel is heard
BEND_TOP = (1 << 14) - 1
_LENGTHS = {CONTROL_CHANGE: 3, PROGRAM_CHANGE: 2, PITCH_BEND: 3}
_BY_CC = {control.cc: control for control in CONTROLS.values() if control.cc is not None}


@dataclass(frozen=True)
class Move:
    control: str
    value: float


@dataclass(frozen=True)
class Silence:
    pass


@dataclass(frozen=True)
class Program:
    number: int  # counted from 1, as `rtsynth presets` and most pedals show it


Action = Move | Silence | Program


def interpret(message: Message, at_rest: Mapping[str, float]) -> list[Action]:
    """What `message` asks for: nothing, if it is unknown or malformed. A reset returns to the values `at_rest`."""
    kind = _kind(message)
    if kind == PROGRAM_CHANGE:
        return [Program(message[1] + 1)]
    if kind == PITCH_BEND:
        return [Move("bend", centred(CONTROLS["bend"], message[1] | message[2] << 7, BEND_TOP))]
    if kind == CONTROL_CHANGE:
        return _control_change(message[1], message[2], at_rest)
    return []


def newest(messages: Iterable[Message]) -> list[Message]:
    """The last message for each controller or program, in order: they leave the same settings as all would."""
    kept: dict[tuple[int, int], Message] = {}
    for message in messages:
        if kind := _kind(message):
            key = kind, 0 if kind == PITCH_BEND else message[1]
            kept.pop(key, None)
            kept[key] = message
    return list(kept.values())


def _kind(message: Message) -> int | None:
    kind = message[0] & KIND_MASK if message else 0
    return kind if len(message) == _LENGTHS.get(kind) and max(message[1:]) <= CC_TOP else None


def _control_change(number: int, position: int, at_rest: Mapping[str, float]) -> list[Action]:
    if number in SILENCE_CCS:
        return [Silence()]
    if number == RESET_CC:
        return [Move(name, at_rest[name]) for name in PERFORMANCE_CONTROLS]
    control = _BY_CC.get(number)
    return [Move(control.name, control.curve(control, position))] if control else []
