"""Echoes, each darker than the last. Those that are under way ring on as they were when the send is turned off."""

from __future__ import annotations

import math

from rtsynth.kernels.base import realtime
from rtsynth.kernels.controls import ECHO, ECHO_MS, ECHO_REPEATS, LONGEST_ECHO_MS
from rtsynth.kernels.dsp.vectors import clear, copy, largest
from rtsynth.kernels.records import Array, Float32, Float64, Int64, Record, Samples, sized
from rtsynth.kernels.sizes import HOP_RATE_HZ, MAX_HOP, MAX_RATE_HZ
from rtsynth.kernels.synthesis.bus import Bus, add_ramped, wake

LENGTH = LONGEST_ECHO_MS * MAX_RATE_HZ // 1000 + MAX_HOP  # of its line, which need never be cleared
TREBLE_HZ = 5000.0
CHANGE_HOPS = round(0.04 * HOP_RATE_HZ)  # a new time is faded in, since moving there would bend the pitch
SILENT = 1e-6
_TRACE = Float32(1e-15)  # keeps the tail out of denormals


class Echo(Record):
    hop: Array[Float32] = sized(MAX_HOP)
    rate_hz: Float64
    kept: Float32  # by the treble's filter, each sample
    dulled: Float32
    send: Float64  # what the last hop ended on
    repeats: Float64
    delay: Int64
    old_delay: Int64
    change_hops: Int64
    written: Int64  # since it was last empty
    quiet: Int64  # how many of the last were silent


def prepare(echo: Echo, rate_hz: float) -> None:
    echo.rate_hz, echo.kept = rate_hz, math.exp(-math.tau * TREBLE_HZ / rate_hz)


@realtime
def repeat(echo: Echo, line: Samples, control: Samples, goal: Samples, hop: Samples, bus: Bus) -> None:
    """Take in `hop`, and add the echoes to `bus`."""
    old_send, echo.send = echo.send, control[ECHO]
    if not (echo.written or echo.send):
        return
    old_repeats = echo.repeats
    if goal[ECHO] or not echo.written:
        echo.repeats = control[ECHO_REPEATS]
        _retime(echo, round(goal[ECHO_MS] * echo.rate_hz / 1000.0))
    wake(bus, hop.size)
    before, echo.change_hops = echo.change_hops / CHANGE_HOPS, max(echo.change_hops - 1, 0)
    after = echo.change_hops / CHANGE_HOPS
    _read(echo, line, echo.delay, 1.0 - before, 1.0 - after, bus.middle[: hop.size])
    if before:
        _read(echo, line, echo.old_delay, before, after, bus.middle[: hop.size])
    entering = echo.hop[: hop.size]
    _feed_back(echo, bus.middle[: hop.size], old_repeats, entering)
    add_ramped(hop, old_send, echo.send, entering)
    _write(echo, entering, line)


@realtime
def empty(echo: Echo) -> None:
    echo.written = echo.quiet = echo.change_hops = 0
    echo.dulled = 0.0


@realtime
def _retime(echo: Echo, delay: int) -> None:
    if not echo.written:
        echo.delay = delay
    elif delay != echo.delay and not echo.change_hops:
        echo.old_delay, echo.delay, echo.change_hops = echo.delay, delay, CHANGE_HOPS


@realtime
def _read(echo: Echo, line: Samples, delay: int, first_gain: float, last_gain: float, out: Samples) -> None:
    heard, unwritten = echo.hop[: out.size], min(max(delay - echo.written, 0), out.size)
    clear(heard[:unwritten])
    wanted, start = heard[unwritten:], (echo.written - delay + unwritten) % LENGTH
    before_the_end = line[start : start + wanted.size]
    copy(before_the_end, wanted)
    copy(line[: wanted.size - before_the_end.size], wanted[before_the_end.size :])
    add_ramped(heard, first_gain, last_gain, out)


@realtime
def _feed_back(echo: Echo, heard: Samples, old_repeats: float, entering: Samples) -> None:
    dulled, gain, step = echo.dulled, Float32(old_repeats), Float32((echo.repeats - old_repeats) / heard.size)
    for n in range(heard.size):
        dulled = heard[n] + echo.kept * (dulled - heard[n]) + _TRACE
        entering[n] = dulled * (gain + step * Float32(n + 1))
    echo.dulled = dulled


@realtime
def _write(echo: Echo, entering: Samples, line: Samples) -> None:
    start = echo.written % LENGTH
    copy(entering[: LENGTH - start], line[start:])
    copy(entering[LENGTH - start :], line)
    echo.written += entering.size
    echo.quiet = 0 if largest(entering) > SILENT else echo.quiet + entering.size
    if echo.quiet > echo.delay and not echo.change_hops:
        empty(echo)
