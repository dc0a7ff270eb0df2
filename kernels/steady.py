"""The pitch that is played: FBC's period, measured more finely and rid of jitter, with slides and vibrato kept."""

from __future__ import annotations

import math

from numpy import float64, int64

from .base import Samples, State, realtime, record
from .period import descend
from .sizes import HOP

LEAST_LAG = 50.0  # samples: a high note is measured across several periods, or whole samples would be too coarse
LEAST_SPAN = 160.0
SPAN_PERIODS = 1.0
JITTER = 0.03  # of the period, 35 cents: a larger step is the player's, and is taken at once
SMOOTHING_PERIODS = 0.3
NOISY_SMOOTHING = 10.0  # hops of smoothing added for each unit of misfit

STEADY = record(period=float64, note=int64)


@realtime
def steadied(steady: State, samples: Samples, line: State) -> float:
    periods = math.ceil(LEAST_LAG / line.period)
    span = int(max(LEAST_SPAN, SPAN_PERIODS * line.period))
    lag, misfit = descend(samples, periods * line.period, span, 1)
    period = lag / periods if abs(lag / periods - line.period) < JITTER * line.period else line.period
    if line.notes != steady.note or abs(period - steady.period) > JITTER * period:
        steady.period, steady.note = period, line.notes
    else:
        steady.period += (period - steady.period) / (1.0 + SMOOTHING_PERIODS * period / HOP + NOISY_SMOOTHING * min(misfit, line.misfit))
    return steady.period
