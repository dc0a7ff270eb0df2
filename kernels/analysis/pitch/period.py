"""The period check: how well the newest samples repeat those one period earlier, and at exactly what period.

A misfit is one minus their normalised correlation: 0 for a steady note, about 1 for noise or another note.
Periods are in samples at the analysis rate.
"""

from __future__ import annotations

import math

from rtsynth.kernels.base import TINY, realtime, view
from rtsynth.kernels.records import Float32, Samples

STEPS_PER_PERIOD = 64  # the search moves by about a quarter of a semitone, or one sample
MOST_STEPS = 4
_FINER = 2
_TRACE = Float32(1e-10)  # keeps the squares of what is left out of denormals
_LANES = 32  # spans are whole multiples of this, which leaves the vector loop no remainder

Delayed = tuple[Samples, float]  # the past from a whole number of samples ago, and the fraction of a sample to add


@realtime
def misfit(samples: Samples, lag: int, span: int) -> float:
    earlier = samples[lag:]
    shared, new, old = Float32(0.0), Float32(0.0), Float32(0.0)
    for n in range(_whole_lanes(span)):
        shared += samples[n] * earlier[n]
        new += samples[n] * samples[n]
        old += earlier[n] * earlier[n]
    return _misfit_of(shared, new, old)


@realtime
def search(samples: Samples, period: float, span: int) -> tuple[float, float]:
    """The best period near `period`, and its misfit. That is 1 if no dip lies within reach."""
    return _descend(samples, period, span, max(1, int(period / STEPS_PER_PERIOD)))


@realtime
def refine(samples: Samples, period: float, span: int) -> tuple[float, float]:
    """As `search`, for a period that it has found: in ever smaller steps, down to one sample."""
    step = int(period / STEPS_PER_PERIOD) // _FINER
    while step > 1:
        period, _ = _descend(samples, period, span, step)
        step //= _FINER
    return _descend(samples, period, span, 1)


@realtime
def _descend(samples: Samples, period: float, span: int, step: int) -> tuple[float, float]:
    """As `search`, in steps of this many samples."""
    lag = int(period + 0.5)
    behind, here, ahead = _misfits_around(samples, lag, step, span)
    turns_back = behind < here
    if turns_back:
        lag, step, behind, here = lag - step, -step, here, behind
    for steps in range(MOST_STEPS):
        if steps or turns_back:
            ahead = misfit(samples, lag + step, span)
        if ahead >= here:
            offset = 0.5 * (behind - ahead) / max(behind - 2.0 * here + ahead, TINY)
            return lag + offset * step, max(here - 0.25 * (behind - ahead) * offset, 0.0)
        lag, behind, here = lag + step, here, ahead
    return period, 1.0


@realtime
def _misfits_around(samples: Samples, lag: int, step: int, span: int) -> tuple[float, float, float]:
    """`misfit` at `lag` and a step to either side, in one loop. Most searches need no more."""
    behind, here, ahead = samples[lag - step :], samples[lag:], samples[lag + step :]
    new = shared_a = shared_b = shared_c = old_a = old_b = old_c = Float32(0.0)
    for n in range(_whole_lanes(span)):
        now, a, b, c = samples[n], behind[n], here[n], ahead[n]
        new, shared_a, shared_b, shared_c = new + now * now, shared_a + now * a, shared_b + now * b, shared_c + now * c
        old_a, old_b, old_c = old_a + a * a, old_b + b * b, old_c + c * c
    return _misfit_of(shared_a, new, old_a), _misfit_of(shared_b, new, old_b), _misfit_of(shared_c, new, old_c)


@realtime
def misfit_at(samples: Samples, period: float, span: int) -> float:
    """The misfit at a period that need not be a whole number of samples."""
    earlier = _delayed(samples, period)
    shared, new, old = Float32(0.0), Float32(0.0), Float32(0.0)
    for n in range(_whole_lanes(span)):
        now, before = samples[n], _between(earlier, n)
        shared, new, old = shared + now * before, new + now * now, old + before * before
    return _misfit_of(shared, new, old)


@realtime
def kin_misfits(samples: Samples, period: float, span: int, out: Samples) -> None:
    """`misfit_at` the period, its half, its third and its double."""
    out[0], out[1] = _misfits_at(samples, period, period / 2, span)
    out[2], out[3] = _misfits_at(samples, period / 3, 2 * period, span)


@realtime
def _misfits_at(samples: Samples, period: float, other_period: float, span: int) -> tuple[float, float]:
    """`misfit_at` two periods in one loop. The sums for more would not fit the registers that a browser has."""
    one, other = _delayed(samples, period), _delayed(samples, other_period)
    new = shared_a = shared_b = old_a = old_b = Float32(0.0)
    for n in range(_whole_lanes(span)):
        now, a, b = samples[n], _between(one, n), _between(other, n)
        new, shared_a, shared_b = new + now * now, shared_a + now * a, shared_b + now * b
        old_a, old_b = old_a + a * a, old_b + b * b
    return _misfit_of(shared_a, new, old_a), _misfit_of(shared_b, new, old_b)


@view
def _delayed(samples: Samples, period: float) -> Delayed:
    return samples[int(period) :], Float32(period - int(period))


@realtime
def _between(delayed: Delayed, n: int) -> float:
    earlier, way = delayed
    return earlier[n] + way * (earlier[n + 1] - earlier[n])


@realtime
def _whole_lanes(span: int) -> int:
    return (span + _LANES - 1) // _LANES * _LANES


@realtime
def _misfit_of(shared: float, new: float, old: float) -> float:
    return 1.0 - shared / math.sqrt(float(new) * float(old) + TINY * TINY)


@realtime
def cancel(samples: Samples, period: float, rest: Samples) -> None:
    """Fill `rest` with what does not repeat at `period`: a comb filter. A period of 0 cancels nothing."""
    earlier, depth = _delayed(samples, period), Float32(period > 0.0)
    for n in range(rest.size):
        rest[n] = samples[n] - depth * _between(earlier, n) + _TRACE
