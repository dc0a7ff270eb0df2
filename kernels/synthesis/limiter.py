"""Peak limiter: the last thing before the loudspeaker. Adds no delay."""

from __future__ import annotations

from rtsynth.kernels.base import realtime, smoothing_step
from rtsynth.kernels.dsp.vectors import largest
from rtsynth.kernels.records import Float64, Record, Samples

CEILING = 0.98  # converters overshoot between samples
RELEASE_MS = 80.0  # over two periods of a bass's lowest note, so that the gain does not follow the waveform


class Limiter(Record):
    peak: Float64
    release: Float64


def prepare(limiter: Limiter, rate_hz: float) -> None:
    limiter.peak, limiter.release = CEILING, 1.0 - smoothing_step(RELEASE_MS, rate_hz)


@realtime
def limit(limiter: Limiter, middle: Samples, side: Samples) -> None:
    """Hold their sum and their difference under the ceiling, in place. Mostly there is nothing to do."""
    if limiter.peak <= CEILING and largest(middle) + largest(side) <= CEILING:
        return
    for n in range(middle.size):
        gain = _headroom(limiter, abs(middle[n]) + abs(side[n]))
        middle[n], side[n] = gain * middle[n], gain * side[n]


@realtime
def _headroom(limiter: Limiter, peak: float) -> float:
    """The gain for the next sample, which reaches `peak` in its loudest channel."""
    limiter.peak = max(limiter.peak * limiter.release, peak, CEILING)
    return CEILING / limiter.peak if limiter.peak > CEILING else 1.0


@realtime
def limited(limiter: Limiter, sample: float) -> float:
    return sample * _headroom(limiter, abs(sample))
