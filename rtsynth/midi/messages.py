"""MIDI messages as plain bytes, and the player's map of controllers. Imports no numba."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from rtsynth.kernels.controls import CONTROLS, SWITCHES
from rtsynth.kernels.notes.protocol import (
    BEND,
    CHANNEL_MASK,
    CONTROL,
    LOW_BYTE_OFFSET,
    NO_KIND,
    NOTE_ON,
    PROGRAM,
    kind_of,
)

Message = Sequence[int]

LAST_FREE_CC = 119  # the rest are channel mode messages
SWITCH_ROWS = {name if "_" in name else f"{name}_switch": name for name in SWITCHES}  # by names that no control has


@dataclass(frozen=True)
class Binding:
    """How a controller moves a control."""

    cc: int | None
    span: tuple[float, float] | None = None  # the values at the two ends of travel, in place of the control's curve
    fine: bool = False  # 14-bit

    @property
    def numbers(self) -> tuple[int, ...]:
        if self.cc is None:
            return ()
        return (self.cc, self.cc + LOW_BYTE_OFFSET) if self.fine else (self.cc,)


@dataclass(frozen=True)
class Pedal:
    """What a footswitch sends."""

    number: int | None
    is_note: bool = False
    latching: bool | None = None  # None leaves it to the timing

    @property
    def numbers(self) -> tuple[int, ...]:
        """Of controllers."""
        return () if self.is_note or self.number is None else (self.number,)

    def __str__(self) -> str:
        return "none" if self.number is None else f"{'note' if self.is_note else 'CC'} {self.number}"


Changes = Mapping[str, Binding | Pedal]  # by control, or by a name in SWITCH_ROWS


@dataclass(frozen=True)
class MidiMap:
    channel: int | None = None  # counted from 1; None hears all
    chosen: Mapping[str, Binding] = field(default_factory=dict)
    switches: Mapping[str, Pedal] = field(default_factory=dict)

    def bindings(self) -> dict[str, Binding]:
        """The player's choices, and the standard controller of every other control unless a choice has taken it."""
        users: list[Binding | Pedal] = [*self.chosen.values(), *self.switches.values()]
        taken = {number for each in users for number in each.numbers}
        return {name: Binding(c.cc) for name, c in CONTROLS.items() if c.cc not in taken} | dict(self.chosen)

    def hears(self, message: Message) -> bool:
        return _kind(message) != NO_KIND and self.channel in (None, (message[0] & CHANNEL_MASK) + 1)

    def changes_to_learn(self, name: str, cc: int) -> Changes:
        """What to replace so that `cc` moves this control and nothing else. Ranges are kept."""
        before = self.chosen.get(name, Binding(None))
        learned = before if cc in before.numbers else Binding(cc, before.span, before.fine and cc < LOW_BYTE_OFFSET)
        return {**self._freeing(self.chosen, learned.numbers), name: learned}

    def changes_to_switch(self, row: str, pedal: Pedal) -> Changes:
        """Likewise for a switch, which takes a standard controller only if the config says so."""
        twins = {each: Pedal(None) for each, name in SWITCH_ROWS.items() if str(self.switches.get(name)) == str(pedal)}
        before = self.switches.get(SWITCH_ROWS[row], pedal)
        return {
            **self._freeing(self.bindings(), pedal.numbers),
            **twins,
            row: before if str(before) == str(pedal) else pedal,
        }

    def changed(self, changes: Changes) -> MidiMap:
        bindings = {name: each for name, each in changes.items() if isinstance(each, Binding)}
        pedals = {SWITCH_ROWS[name]: each for name, each in changes.items() if isinstance(each, Pedal)}
        return MidiMap(self.channel, {**self.chosen, **bindings}, {**self.switches, **pedals})

    def in_song(self, own: Mapping[str, Binding]) -> MidiMap:
        """A controller that a song uses does nothing else in it."""
        return self.changed({**self._freeing(self.chosen, [n for each in own.values() for n in each.numbers]), **own})

    def _freeing(self, bindings: Mapping[str, Binding], numbers: Sequence[int]) -> Changes:
        pedals = {row: self.switches[name] for row, name in SWITCH_ROWS.items() if name in self.switches}
        return {
            **{name: replace(each, cc=None) for name, each in bindings.items() if set(each.numbers) & set(numbers)},
            **{row: Pedal(None) for row, each in pedals.items() if set(each.numbers) & set(numbers)},
        }


def is_note_on(message: Message) -> bool:
    return _kind(message) == NOTE_ON and message[2] > 0


def free_controller(message: Message) -> int | None:
    """The controller that `message` moves, if a control may be mapped to it."""
    return message[1] if _kind(message) == CONTROL and message[1] <= LAST_FREE_CC else None


def pedal_of(message: Message) -> Pedal | None:
    """The footswitch that could have sent it."""
    number = message[1] if is_note_on(message) else free_controller(message)
    return None if number is None else Pedal(number, is_note_on(message))


def describe(message: Message) -> str:
    """A few words for a display, or none for a message that means nothing here."""
    kind = _kind(message)
    if kind not in (CONTROL, PROGRAM, BEND):
        return ""
    channel = f"ch {(message[0] & CHANNEL_MASK) + 1}"
    if kind == PROGRAM:
        return f"{channel} program {message[1] + 1}"
    return f"{channel} bend" if kind == BEND else f"{channel} CC {message[1]} = {message[2]}"


def padded(message: Message) -> tuple[int, int, int, int]:
    """Its status, two data bytes and length."""
    status, first, second = (*message, 0, 0, 0)[:3]
    return int(status), int(first), int(second), len(message)


def _kind(message: Message) -> int:
    return kind_of(*padded(message))
