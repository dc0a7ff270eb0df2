"""Python's side of `kernels.host.decoder`: MIDI messages in, and actions out. It touches no port and no engine."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from time import monotonic

import numpy as np

from rtsynth.engine.compiling import announcing_compilation
from rtsynth.kernels.controls import CONTROLS, KEYBOARD_OFF, SWITCHES
from rtsynth.kernels.host import decoder
from rtsynth.kernels.host.curves import travel_of
from rtsynth.kernels.host.decoder import NONE, decode_at
from rtsynth.kernels.host.switches import EITHER, LATCHING, MOMENTARY
from rtsynth.kernels.notes.protocol import BEND, CONTROL, KIND_MASK, NO_KIND, NOTE_ON
from rtsynth.kernels.records import allocate
from rtsynth.midi.messages import Binding, Message, MidiMap, Pedal, padded

_NAMES, _SWITCHES = list(CONTROLS), list(SWITCHES)
_ACTIONS = {None: EITHER, False: MOMENTARY, True: LATCHING}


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


@dataclass(frozen=True)
class Keys:
    message: Message  # for `Processor.send_keys`


@dataclass(frozen=True)
class Press:
    switch: str


Action = Move | Silence | Program | Keys | Press


class Decoder:
    """For one thread at a time. A reset returns to the values `at_rest`."""

    def __init__(self, at_rest: Mapping[str, float], midi_map: MidiMap | None = None) -> None:
        self._at_rest, self._memory = dict(at_rest), allocate(decoder.Decoder)
        self._address, fields = self._memory.ctypes.data, np.asarray(self._memory)
        self._answer, self._moves, self._now_s = fields["answer"], fields["moves"][0], fields["now_s"]
        self.use(midi_map or MidiMap())
        with announcing_compilation():
            self.interpret(())

    def rest_at(self, values: Mapping[str, float]) -> None:
        """From now on a reset returns to these values, such as another song's."""
        self._at_rest.update(values)

    def use(self, midi_map: MidiMap) -> None:
        self.map, self.bindings, given = midi_map, midi_map.bindings(), self._memory[0].map
        for slot, (name, control) in enumerate(CONTROLS.items()):
            binding = self.bindings.get(name, Binding(None))
            given.travels[slot] = travel_of(control, binding.cc, binding.span, binding.fine)
        for index, name in enumerate(SWITCHES):
            pedal = midi_map.switches.get(name, Pedal(None))
            kind = NO_KIND if pedal.number is None else NOTE_ON if pedal.is_note else CONTROL
            given.switches[index] = kind, pedal.number or 0, _ACTIONS[pedal.latching]
        given.channel, given.has_travels, given.notes_off_silences = midi_map.channel or 0, True, True

    def interpret(self, message: Message, keyboard: float = KEYBOARD_OFF) -> list[Action]:
        """What `message` asks for: nothing, if it is unknown, malformed or on another channel."""
        return self.actions([message], keyboard)

    def actions(self, messages: Iterable[Message], keyboard: float) -> list[Action]:
        """What a batch asks for, in order, given the `keyboard` control's value.

        The keys get every message. Of those that move the same control, only the last is obeyed.
        """
        asked: list[list[Action]] = []
        last: dict[tuple[int, int], list[Action]] = {}
        self._now_s[0] = monotonic()
        for message in messages:
            decode_at(self._address, *padded(message), int(keyboard))
            move_count, program, switch, _, is_obeyed, _, silences, is_for_keys = self._answer.item()
            actions: list[Action] = [self._move(*move) for move in self._moves[:move_count].tolist()]
            actions += [Silence()] * silences + [Program(program + 1)] * (program != NONE)
            actions += [Press(_SWITCHES[switch])] * (switch != NONE)
            if is_obeyed:
                last.get(_subject(message), []).clear()
                last[_subject(message)] = actions
            asked += [actions, [Keys(message)] if is_for_keys else []]
        return [action for actions in asked for action in actions]

    def manager_after(self, message: Message) -> int | None:
        """Hear `message`, and name the manager of its channel's MPE zone, if that is in one. Both count from 0."""
        decode_at(self._address, *padded(message), KEYBOARD_OFF)
        return None if (manager := self._answer["manager"].item()) == NONE else manager

    def _move(self, slot: int, value: float, is_to_rest: bool) -> Move:
        return Move(_NAMES[slot], self._at_rest[_NAMES[slot]] if is_to_rest else value)


def _subject(message: Message) -> tuple[int, int]:
    kind = message[0] & KIND_MASK
    return kind, 0 if kind == BEND else message[1]
