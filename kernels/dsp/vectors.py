"""Small loops over float32 arrays, written so that they vectorise."""

from __future__ import annotations

from rtsynth.kernels.base import realtime
from rtsynth.kernels.dsp.powers import bits_of, float_of
from rtsynth.kernels.records import Float32, Int32, Samples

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
    total = Float32(0.0)
    for n in range(samples.size):
        total += samples[n] * samples[n]
    return total


@realtime
def largest(samples: Samples) -> float:
    """The largest magnitude. The bits of those sort as whole numbers do, and only that maximum vectorises."""
    most = Int32(0)
    for n in range(samples.size):
        most = max(most, bits_of(abs(samples[n])))
    return float_of(most)


@realtime
def add(source: Samples, target: Samples) -> None:
    for n in range(source.size):
        target[n] += source[n]


@realtime
def ramp(samples: Samples, first: float, last: float) -> None:
    """Multiply by a gain that moves on from `first` and ends on `last`."""
    if first == last == 1.0:
        return
    start, step = Float32(first), Float32((last - first) / samples.size)
    for n in range(samples.size):
        samples[n] *= start + step * Float32(n + 1)


@realtime
def exponential(value: float) -> float:
    """Nearly e ** value for a few units either way, by repeated squaring, which vectorises."""
    power = Float32(1.0) + value * Float32(1 / 2**_SQUARINGS)
    for _ in range(_SQUARINGS):
        power *= power
    return power
