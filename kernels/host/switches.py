"""Footswitches: which messages are a press.

A momentary pedal sends a high value as the foot goes down and a low one as it lifts. A latching pedal sends the high
one at one press and the low one at the next. Only time tells them apart.
"""

from __future__ import annotations

from rtsynth.kernels.base import realtime
from rtsynth.kernels.notes.protocol import CONTROL, NEUTRAL, NOTE_OFF, NOTE_ON
from rtsynth.kernels.records import Bool, Float64, Int64, Record

EITHER, MOMENTARY, LATCHING = range(3)
STAMP_S = 0.5  # a foot that only presses has lifted by then...
LEANING_S = 4.0  # ...and one that rests on a pedal which was momentary last time, by then


class Switch(Record):
    kind: Int64  # CONTROL or NOTE_ON; 0 if it has no pedal
    number: Int64
    action: Int64


class Foot(Record):
    down_at_s: Float64
    position: Int64
    is_down: Bool
    has_sprung: Bool


@realtime
def is_for(switch: Switch, kind: int, number: int) -> bool:
    return number == switch.number and switch.kind == (NOTE_ON if kind == NOTE_OFF else kind)


@realtime
def is_press(switch: Switch, foot: Foot, kind: int, position: int, now_s: float) -> bool:
    """Some pedals send the same high value at every press. One that sweeps, as a piano's does, counts once."""
    is_down = position >= NEUTRAL if kind == CONTROL else kind == NOTE_ON and position > 0
    was_down, is_repeat, held_s = foot.is_down, position == foot.position or kind != CONTROL, now_s - foot.down_at_s
    foot.is_down, foot.position = is_down, position
    if is_down:
        foot.down_at_s = now_s if is_repeat or not was_down else foot.down_at_s
        return is_repeat or not was_down
    if switch.action != EITHER or kind != CONTROL or not was_down:
        return switch.action == LATCHING
    foot.has_sprung = held_s < (LEANING_S if foot.has_sprung else STAMP_S)
    return not foot.has_sprung
