"""A delay with feedback and feed-forward: (now + late z^-d) / (1 - back z^-d). With now = -back and late = 1 it is
an all-pass filter. The delay is at least a hop, so a whole hop is one vector loop.
"""

from __future__ import annotations

from rtsynth.kernels.base import realtime
from rtsynth.kernels.dsp.vectors import copy
from rtsynth.kernels.records import Array, Float32, Int64, Record, Samples, sized

LENGTH = 4096  # holds 10 ms at the highest rate twice over
_TRACE = Float32(1e-15)  # keeps the tail out of denormals
_ARRIVED = Float32(1e-6)


class Gains(Record):
    now: Float32
    late: Float32
    back: Float32


class Comb(Record):
    line: Array[Float32] = sized(LENGTH)
    gains: Gains
    delay: Int64
    position: Int64


@realtime
def comb(state: Comb, target: Gains, step: float, hop: Samples) -> None:
    """Filter `hop` in place. The gains first move this share of the way to `target`, in a ramp unless it is 1."""
    if state.position + state.delay + hop.size > LENGTH:
        copy(state.line[state.position : state.position + state.delay], state.line[:])
        state.position = 0
    gains, ramps = state.gains, Float32(step < 1.0)
    now, late, back = (
        _toward(gains.now, target.now, step),
        _toward(gains.late, target.late, step),
        _toward(gains.back, target.back, step),
    )
    now_gap, late_gap, back_gap = ramps * (gains.now - now), ramps * (gains.late - late), ramps * (gains.back - back)
    old, new = state.line[state.position :], state.line[state.position + state.delay :]
    if now_gap or late_gap or back_gap:
        for n in range(hop.size):
            left = Float32(hop.size - 1 - n) / Float32(hop.size)
            new[n], hop[n] = _step(hop[n], old[n], now + left * now_gap, late + left * late_gap, back + left * back_gap)
    else:
        for n in range(hop.size):
            new[n], hop[n] = _step(hop[n], old[n], now, late, back)
    gains.now, gains.late, gains.back = now, late, back
    state.position += hop.size


@realtime
def _step(sample: float, old: float, now: float, late: float, back: float) -> tuple[float, float]:
    """What enters the line, and what leaves the filter."""
    new = sample + back * old + _TRACE
    return new, now * new + late * old


@realtime
def _toward(value: float, target: float, step: float) -> float:
    return target if abs(target - value) < _ARRIVED else value + Float32(step) * (target - value)
