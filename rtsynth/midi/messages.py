"""MIDI messages as plain bytes, and the player's map of controllers. Imports no numba."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from rtsynth.kernels.controls import CONTROLS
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
class MidiMap:
    channel: int | None = None  # counted from 1; None hears all
    chosen: Mapping[str, Binding] = field(default_factory=dict)

    def bindings(self) -> dict[str, Binding]:
        """The player's choices, and the standard controller of every other control unless a choice has taken it."""
        taken = {number for binding in self.chosen.values() for number in binding.numbers}
        return {name: Binding(c.cc) for name, c in CONTROLS.items() if c.cc not in taken} | dict(self.chosen)

    def hears(self, message: Message) -> bool:
        return _kind(message) != NO_KIND and self.channel in (None, (message[0] & CHANNEL_MASK) + 1)

    def changes_to_learn(self, name: str, cc: int) -> dict[str, Binding]:
        """The bindings to replace so that `cc` moves this control and no other. Ranges are kept."""
        before = self.chosen.get(name, Binding(None))
        learned = before if cc in before.numbers else Binding(cc, before.span, before.fine and cc < LOW_BYTE_OFFSET)
        rivals = {other: b for other, b in self.chosen.items() if set(b.numbers) & set(learned.numbers)}
        return {other: replace(binding, cc=None) for other, binding in rivals.items()} | {name: learned}


def is_note_on(message: Message) -> bool:
    return _kind(message) == NOTE_ON and message[2] > 0


def free_controller(message: Message) -> int | None:
    """The controller that `message` moves, if a control may be mapped to it."""
    return message[1] if _kind(message) == CONTROL and message[1] <= LAST_FREE_CC else None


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
