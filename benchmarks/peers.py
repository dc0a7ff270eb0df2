"""Other people's pitch trackers, to measure beside ours."""

from __future__ import annotations

from collections.abc import Callable

from benchmarks.signals import RATE_HZ, Samples

AUBIO_HOP = 64  # 1.3 ms, as often as rtsynth looks


def aubio_yin(window: int) -> Callable[[Samples], Samples]:
    """aubio's fast YIN: takes a hop of samples, and gives an array of one pitch in Hz."""
    import aubio

    return aubio.pitch("yinfast", window, AUBIO_HOP, RATE_HZ)
