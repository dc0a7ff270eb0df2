"""One hop of one of the sounds that are mixed. Left is middle + side, and right is middle - side."""

from __future__ import annotations

from rtsynth.kernels.base import realtime
from rtsynth.kernels.dsp.vectors import clear
from rtsynth.kernels.records import Array, Bool, Float32, Record, Samples, sized
from rtsynth.kernels.sizes import MAX_HOP, STANDS

BUS_NAMES = ("lead", "harmony_1", "harmony_2", "hold", "echo", "room", "dry")
DRONE_BUS, ECHO_BUS, ROOM_BUS, DRY_BUS, BUSES = range(STANDS, len(BUS_NAMES) + 1)  # the stands' own come first
SEATS = (0.0, 1.0, -1.0)  # each stand's side against its middle, at the widest spread


class Bus(Record):
    middle: Array[Float32] = sized(MAX_HOP)
    side: Array[Float32] = sized(MAX_HOP)
    sounds: Bool  # otherwise both are stale


@realtime
def wake(bus: Bus, size: int) -> None:
    """Make it ready to be added to, unless it already is."""
    if not bus.sounds:
        clear(bus.middle[:size])
        clear(bus.side[:size])
        bus.sounds = True


@realtime
def add_ramped(source: Samples, first: float, last: float, target: Samples) -> None:
    """With a gain that moves on from `first` and ends on `last`."""
    start, step = Float32(first), Float32((last - first) / source.size)
    for n in range(source.size):
        target[n] += source[n] * (start + step * Float32(n + 1))
