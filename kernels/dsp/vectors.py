"""Small loops over float32 arrays, written so that they vectorise."""

from __future__ import annotations

from numpy import float32, int32

from rtsynth.kernels.base import Samples, realtime

_SQUARINGS = 6


@realtime
def clear(target: Samples) -> None:
    for n in range(target.size):
        target[n] = 0.0


@realtime
def copy(source: Samples, target: Samples) -> None:
    for n in range(source.size):
        target[n] = source[n]


@realtime
def energy(samples: Samples) -> float:
    total = float32(0.0)
    for n in range(samples.size):
        total += samples[n] * samples[n]
    return total


@realtime
def largest(samples: Samples) -> float:
    """The largest magnitude. The bits of those sort as whole numbers do, and only that maximum vectorises."""
    most = int32(0)
    for n in range(samples.size):
        most = max(most, float32(abs(samples[n])).view(int32))
    return int32(most).view(float32)


@realtime
def add(source: Samples, target: Samples) -> None:
    for n in range(source.size):
        target[n] += source[n]


@realtime
def ramp(samples: Samples, first: float, last: float) -> None:
    """Multiply by a gain that moves on from `first` and ends on `last`."""
    if first == last == 1.0:
        return
    start, step = float32(first), float32((last - first) / samples.size)
    for n in range(samples.size):
        samples[n] *= start + step * float32(n + 1)


@realtime
def exponential(value: float) -> float:
    """Nearly e ** value for a few units either way, by repeated squaring, which vectorises."""
    power = float32(1.0) + value * float32(1 / 2**_SQUARINGS)
    for _ in range(_SQUARINGS):
        power *= power
    return power
