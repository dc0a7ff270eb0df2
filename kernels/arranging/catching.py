"""When `hold` catches its drone, and at which pitches. All is read from the hop before, since the note may be over."""

from __future__ import annotations

import math

from rtsynth.kernels.arranging.hold import SHORTEST_HOPS, Hold, centre_hz, is_ripe
from rtsynth.kernels.base import realtime
from rtsynth.kernels.frame import Frame, note_count
from rtsynth.kernels.parts import UNHEARD, Part
from rtsynth.kernels.records import Array, Bool, Float64, Int64, Record, sized
from rtsynth.kernels.sizes import MAX_VOICES


class Catching(Record):
    to_centre: Array[Float64] = sized(MAX_VOICES)  # from each heard voice's last pitch, in octaves
    held_keys: Int64
    key_hops: Int64  # since their number changed
    is_caught: Bool


@realtime
def catches(catching: Catching, is_wanted: bool, hold: Hold, frame: Frame, held_keys: int) -> bool:
    """Call at each hop, before `hold` takes `frame`. True once for each time that a drone is wanted."""
    catching.key_hops = catching.key_hops + 1 if held_keys and held_keys == catching.held_keys else 0
    catching.held_keys = held_keys
    catching.is_caught &= is_wanted
    if catching.is_caught or not is_wanted:
        return False
    if note_count(hold.frame):
        catching.is_caught = hold.is_frozen or is_ripe(hold, note_count(frame) != hold.notes)
    else:
        catching.is_caught = catching.key_hops >= SHORTEST_HOPS
    for voice in range(MAX_VOICES if catching.is_caught else 0):
        f0_hz = hold.frame.f0_hz[voice]
        if f0_hz > 0.0:
            middle_hz = hold.centre_hz[voice] if hold.is_frozen else centre_hz(hold, hold.pitches_hz[voice])
            catching.to_centre[voice] = math.log2(middle_hz / f0_hz)
    return catching.is_caught


@realtime
def centre_of(catching: Catching, part: Part) -> float:
    return part.pitch if part.heard == UNHEARD else part.pitch + catching.to_centre[part.heard]
