"""The player's level, measured over whole periods so that it does not ripple at the pitch."""

from __future__ import annotations

import math

from rtsynth.kernels.base import realtime
from rtsynth.kernels.dsp.vectors import energy
from rtsynth.kernels.records import Samples
from rtsynth.kernels.sizes import HOP

SHORTEST_SPAN = 128  # samples: 2.7 ms


@realtime
def whole_period_rms(samples: Samples, period: float) -> float:
    """RMS of the newest samples, over the fewest whole periods that cover SHORTEST_SPAN."""
    span = period * math.ceil(SHORTEST_SPAN / period)
    whole = int(span)
    return math.sqrt((energy(samples[:whole]) + (span - whole) * samples[whole] ** 2) / span)


@realtime
def smoothed(before: float, level: float, period: float) -> float:
    """A level that moved within a period would distort the tone, so a low note's is smoothed over about one."""
    return before + (level - before) / (1.0 + max(period - SHORTEST_SPAN, 0.0) / HOP) if before else level
