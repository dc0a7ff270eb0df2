"""What is remembered of each pitch: whether WGCDV has kept proposing it, and whether it was played and may ring."""

from __future__ import annotations

import math

from rtsynth.kernels.analysis.pitch.line import Line
from rtsynth.kernels.base import realtime, smoothing_step
from rtsynth.kernels.records import Array, Float32, Record, Samples, sized
from rtsynth.kernels.sizes import HOP_RATE_HZ

PER_OCTAVE = 36
_PITCHES = 6 * PER_OCTAVE  # more than any source spans
PROPOSED_LATELY, PROPOSED_LONG, PLAYED = range(3)
KINDS = PLAYED + 1
_STEPS = tuple(Float32(smoothing_step(ms, HOP_RATE_HZ)) for ms in (8, 50, 400))
_TRACE = Float32(1e-10)  # keeps a pitch that is never heard out of denormals


class Traces(Record):
    strength: Array[Array[Float32]] = sized(KINDS, _PITCHES)


@realtime
def fade(traces: Traces, line: Line) -> None:
    """Call every hop."""
    for kind in range(KINDS):
        kept = Float32(1.0) - _STEPS[kind]
        for pitch in range(_PITCHES):
            traces.strength[kind, pitch] = kept * traces.strength[kind, pitch] + _TRACE
    if line.period:
        traces.strength[PLAYED, _pitch(line, line.period)] += _STEPS[PLAYED]


@realtime
def recall(traces: Traces, line: Line, period: float, support: Samples, out: Samples) -> None:
    """Fill `out` with each kind of trace near `period`, then add this hop's `support` to them."""
    pitch = _pitch(line, period)
    for kind in range(KINDS):
        out[kind] = traces.strength[kind, pitch - 1] + traces.strength[kind, pitch] + traces.strength[kind, pitch + 1]
    for kind in range(PLAYED):
        for vote in support:
            traces.strength[kind, pitch] += _STEPS[kind] * vote / support.size


@realtime
def _pitch(line: Line, period: float) -> int:
    return min(max(int(PER_OCTAVE * math.log2(Float32(line.longest_period / period))), 1), _PITCHES - 2)
