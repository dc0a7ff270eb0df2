"""A delay with feedback and feed-forward: (now + late z^-d) / (1 - back z^-d). With now = -back and late = 1 it is
an all-pass filter. The delay is at least a hop, so a whole hop is one vector loop.
"""

from __future__ import annotations

from numpy import float32, int64

from rtsynth.kernels.base import Samples, State, realtime, record
from rtsynth.kernels.dsp.vectors import copy

LENGTH = 4096  # holds 10 ms at the highest rate twice over
_TRACE = float32(1e-15)  # keeps the tail out of denormals
_ARRIVED = float32(1e-6)

GAINS = record(now=float32, late=float32, back=float32)
COMB = record(line=(float32, LENGTH), gains=GAINS, delay=int64, position=int64)


@realtime
def comb(state: State, target: State, step: float, hop: Samples) -> None:
    """Filter `hop` in place. The gains first move this share of the way to `target`, in a ramp unless it is 1."""
    if state.position + state.delay + hop.size > LENGTH:
        copy(state.line[state.position : state.position + state.delay], state.line[:])
        state.position = 0
    gains, ramps = state.gains, float32(step < 1.0)
    now, late, back = (
        _toward(gains.now, target.now, step),
        _toward(gains.late, target.late, step),
        _toward(gains.back, target.back, step),
    )
    now_gap, late_gap, back_gap = ramps * (gains.now - now), ramps * (gains.late - late), ramps * (gains.back - back)
    old, new = state.line[state.position :], state.line[state.position + state.delay :]
    if now_gap or late_gap or back_gap:
        for n in range(hop.size):
            left = float32(hop.size - 1 - n) / float32(hop.size)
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
    return target if abs(target - value) < _ARRIVED else value + float32(step) * (target - value)
