"""Mutes an output that feeds back into the microphone. Only the page turns it on: it may be on a laptop's speakers.

A howl grows until the input clips or the limiter holds it, but so may a loud player. So the output dips for a moment.
A howl follows every dip, and never stops by itself; a player does neither.
"""

from __future__ import annotations

import numpy as np

from rtsynth.kernels.base import realtime
from rtsynth.kernels.records import Bool, Float64, Int64, Record
from rtsynth.kernels.sizes import HOP_RATE_HZ

LOOK_S = 0.05  # holds a period of the lowest note
LOOK_HOPS = round(LOOK_S * HOP_RATE_HZ)
PINNED, STILL_LOUD = 0.9, 0.5  # peaks, going in or coming out
DIP_GAIN, FALLEN = 0.01, 0.5  # a clipped input falls by far less than the output does
TRIP_LOOKS = round(0.35 / LOOK_S)  # the longest way round, through a Bluetooth speaker: a howl's gaps are shorter
WAITS = np.array([round(wait_s / LOOK_S) for wait_s in (0.3, 0.75, 0.1)])  # before each dip: unequal, as no rhythm is
RETURN_LOOKS = round(10.0 / LOOK_S)  # a howl that takes longer to come back starts the count again
TRUSTED_LOOKS = round(20.0 / LOOK_S)  # a player who has been told from a howl is spared another dip


class Guard(Record):
    input_peak: Float64  # of this look so far
    output_peak: Float64
    before_dip: Float64  # the input's peak
    hops: Int64
    loud_looks: Int64
    quiet_looks: Int64
    dip_looks: Int64  # that are left for the input to fall in
    trusted_looks: Int64  # that are left
    followed_dips: Int64
    howls: Bool


@realtime
def allowed_gain(guard: Guard) -> float:
    return 0.0 if guard.howls else DIP_GAIN if guard.dip_looks else 1.0


@realtime
def stand_down(guard: Guard) -> None:
    guard.howls = False
    guard.loud_looks = guard.quiet_looks = guard.dip_looks = guard.trusted_looks = guard.followed_dips = 0


@realtime
def watch(guard: Guard, input_peak: float, output_peak: float) -> None:
    """Call once a hop, with its peaks."""
    guard.input_peak, guard.output_peak = max(guard.input_peak, input_peak), max(guard.output_peak, output_peak)
    guard.hops += 1
    if guard.hops < LOOK_HOPS:
        return
    if guard.trusted_looks:
        guard.trusted_looks -= 1
    elif guard.dip_looks:
        _look_in_dip(guard)
    elif not guard.howls:
        _look(guard)
    guard.hops, guard.input_peak, guard.output_peak = 0, 0.0, 0.0


@realtime
def _look(guard: Guard) -> None:
    if max(guard.input_peak, guard.output_peak) >= (STILL_LOUD if guard.loud_looks else PINNED):
        guard.loud_looks, guard.quiet_looks = guard.loud_looks + 1, 0
    else:
        guard.quiet_looks += 1
    if guard.loud_looks >= WAITS[guard.followed_dips]:
        guard.loud_looks, guard.dip_looks, guard.before_dip = 0, TRIP_LOOKS, guard.input_peak
    elif guard.loud_looks and guard.quiet_looks > TRIP_LOOKS and guard.followed_dips:
        _trust(guard)
    elif guard.quiet_looks > (TRIP_LOOKS if guard.loud_looks else RETURN_LOOKS):
        guard.loud_looks = guard.followed_dips = 0


@realtime
def _look_in_dip(guard: Guard) -> None:
    """The input has followed if it falls within one trip, and stays down for longer than another."""
    if guard.input_peak < FALLEN * guard.before_dip:
        guard.quiet_looks += 1
    elif guard.quiet_looks or guard.dip_looks == 1:
        _trust(guard)
    else:
        guard.dip_looks -= 1
    if guard.quiet_looks > TRIP_LOOKS:
        guard.dip_looks, guard.followed_dips = 0, guard.followed_dips + 1
        guard.howls = guard.followed_dips == WAITS.size


@realtime
def _trust(guard: Guard) -> None:
    stand_down(guard)
    guard.trusted_looks = TRUSTED_LOOKS
