"""A room for chamber music, in stereo: sixteen delay lines that feed each other through a Hadamard matrix.

It gives a middle, which is the whole room in mono, and a side: left is their sum and right their difference.
"""

from __future__ import annotations

import math

import numpy as np

from rtsynth.kernels.base import realtime, smoothing_step
from rtsynth.kernels.controls import USUAL_ROOM_S
from rtsynth.kernels.dsp.comb import Comb, Gains, comb
from rtsynth.kernels.dsp.vectors import copy, ramp
from rtsynth.kernels.records import Array, Float32, Float64, Int64, Record, Samples, sized
from rtsynth.kernels.sizes import HOP_RATE_HZ, MAX_HOP
from rtsynth.kernels.synthesis.bus import Bus

# No common measure, so the echoes never line up. The first reflection comes as from a wall two metres away.
DELAYS_MS = (11.3, 14.9, 18.7, 22.3, 26.9, 30.7, 35.3, 39.7, 44.9, 49.3, 54.7, 59.9, 65.9, 71.3, 77.3, 83.9)
SCATTER_MS = (1.9, 3.1, 4.7)  # all-pass filters that turn each echo into a cluster
SCATTER = 0.6
TREBLE_DECAY_S, TREBLE_HZ = 0.45, 10_000.0  # in the usual room: air and walls take the treble first
RESIZING_MS = 60.0
WIDTH = 0.8  # the side against the middle: the two ears then agree about as much as in a good hall
_LINES = len(DELAYS_MS)
_LENGTH = 16384 + 80  # holds the longest delay at the highest rate, and keeps the lines off the same cache sets
_MOST_SPACING = 10
_MIDDLE, _SIDE = 1, 2  # two of the matrix's outputs, which share nothing
_SIGNS = np.array([1, 1, 1, -1, 1, 1, 1, -1, 1, 1, 1, -1, -1, -1, -1, 1], Float32)  # reach every output equally
_RETURN = math.sqrt(6 * math.log(10) * sum(DELAYS_MS) / 1000 / USUAL_ROOM_S)  # at full send, as loud as the voice
_RESIZING_STEP, _RESIZED_S = smoothing_step(RESIZING_MS, HOP_RATE_HZ), 1e-3
_TRACE = Float32(1e-15)  # keeps the tail out of denormals


class Reverb(Record):
    lines: Array[Array[Float32]] = sized(_LINES, _LENGTH)
    echoes: Array[Array[Float32]] = sized(_LINES, MAX_HOP)
    scatterers: Array[Comb] = sized(len(SCATTER_MS))
    entering: Array[Float32] = sized(MAX_HOP)
    leaving: Array[Float32] = sized(MAX_HOP + _MOST_SPACING)
    scatter: Gains
    # A line's loss and damping: the gains of two samples, `spacing` apart.
    taps: Array[Array[Float32]] = sized(_LINES, 2)
    delay: Array[Int64] = sized(_LINES)
    spacing: Int64
    send: Float32  # what the last hop ended on
    feedback: Float32
    position: Int64
    ringing: Int64  # samples until the tail is inaudible and the work can stop
    decay_s: Float64  # to fall by 60 dB
    rate_hz: Float64


def prepare(reverb: Reverb, rate_hz: float) -> None:
    delays_s = np.array(DELAYS_MS) / 1000
    reverb.delay[:], reverb.spacing = np.round(delays_s * rate_hz), max(round(rate_hz / TREBLE_HZ / 2), 1)
    reverb.scatterers["delay"] = [round(ms * rate_hz / 1000) for ms in SCATTER_MS]
    reverb.scatter.now, reverb.scatter.late, reverb.scatter.back = -SCATTER, 1.0, SCATTER
    reverb.rate_hz = rate_hz


@realtime
def resize(reverb: Reverb, decay_s: float) -> None:
    """Move on by a hop toward this time; at once, in an empty room."""
    gap_s = decay_s - reverb.decay_s
    if gap_s:
        is_far = reverb.ringing and reverb.decay_s and abs(gap_s) > _RESIZED_S
        reverb.decay_s = reverb.decay_s + _RESIZING_STEP * gap_s if is_far else decay_s
        treble_s = TREBLE_DECAY_S * math.sqrt(reverb.decay_s / USUAL_ROOM_S)
        for line in range(_LINES):
            bass, treble = _loss(DELAYS_MS[line], reverb.decay_s), _loss(DELAYS_MS[line], treble_s)
            reverb.taps[line, 0], reverb.taps[line, 1] = (bass - treble) / 2, (bass + treble) / 2


@realtime
def _loss(delay_ms: float, decay_s: float) -> float:
    return math.exp(-math.log(1000.0) * delay_ms / 1000.0 / decay_s) / math.sqrt(_LINES)


@realtime
def reverberate(reverb: Reverb, send: float, feedback: float, hop: Samples, bus: Bus) -> None:
    """Take in `hop`, and fill `bus`. A `feedback` of 0 empties the room within its longest delay."""
    reverb.ringing = round(2.0 * reverb.decay_s * reverb.rate_hz) if send > 0.0 else max(reverb.ringing - hop.size, 0)
    send *= math.sqrt(USUAL_ROOM_S / reverb.decay_s) if send > 0.0 else 0.0  # a longer room is no louder
    old_send, old_feedback = reverb.send, reverb.feedback
    reverb.send, reverb.feedback = send, feedback
    bus.sounds = reverb.ringing > 0
    if not bus.sounds:
        return
    entering = reverb.entering[: hop.size]
    copy(hop, entering)
    ramp(entering, old_send / math.sqrt(_LINES), send / math.sqrt(_LINES))
    for index in range(len(SCATTER_MS)):
        comb(reverb.scatterers[index], reverb.scatter, 1.0, entering)
    ramp(entering, old_feedback, feedback)
    for line in range(_LINES):
        _read(reverb, line, reverb.echoes[line][: hop.size])
    _mingle(reverb.echoes[:], hop.size)
    for n in range(hop.size):
        bus.middle[n] = Float32(_RETURN) * reverb.echoes[_MIDDLE, n]
        bus.side[n] = Float32(WIDTH * _RETURN) * reverb.echoes[_SIDE, n]
    for line in range(_LINES):
        ramp(reverb.echoes[line][: hop.size], old_feedback, feedback)
        _write(reverb, line, entering)
    reverb.position = (reverb.position + hop.size) % _LENGTH


@realtime
def _read(reverb: Reverb, line: int, echo: Samples) -> None:
    start, leaving = (reverb.position - reverb.delay[line]) % _LENGTH, reverb.leaving[: echo.size + reverb.spacing]
    before_the_end = reverb.lines[line][start : start + leaving.size]
    copy(before_the_end, leaving)
    copy(reverb.lines[line][: leaving.size - before_the_end.size], leaving[before_the_end.size :])
    later, (first, second) = leaving[reverb.spacing :], (reverb.taps[line, 0], reverb.taps[line, 1])
    for n in range(echo.size):
        echo[n] = first * leaving[n] + second * later[n]


@realtime
def _mingle(echoes: Samples, size: int) -> None:
    """The fast Walsh-Hadamard transform, across the lines."""
    apart = 1
    while apart < _LINES:
        for line in range(_LINES):
            if not line & apart:
                one, other = echoes[line], echoes[line + apart]
                for n in range(size):
                    one[n], other[n] = one[n] + other[n], one[n] - other[n]
        apart *= 2


@realtime
def _write(reverb: Reverb, line: int, entering: Samples) -> None:
    echo, room = reverb.echoes[line][: entering.size], _LENGTH - reverb.position
    for n in range(echo.size):
        echo[n] += _SIGNS[line] * entering[n] + _TRACE
    copy(echo[:room], reverb.lines[line][reverb.position :])
    copy(echo[room:], reverb.lines[line])
