"""The pitch that is played: FBC's period, measured more finely and rid of jitter, with slides and vibrato kept."""

from __future__ import annotations

import math

from rtsynth.kernels.analysis.pitch.line import Line
from rtsynth.kernels.analysis.pitch.period import refine
from rtsynth.kernels.base import realtime
from rtsynth.kernels.records import Float64, Int64, Record, Samples
from rtsynth.kernels.sizes import HOP

LEAST_LAG = 50  # samples: a high note is measured across several periods, or whole samples would be too coarse
LEAST_SPAN = 160  # samples
JITTER = 0.03  # of the period, half a semitone: a larger step is the player's, and is taken at once
SMOOTHING_HOPS = 0.3
NOISY_SMOOTHING_HOPS = 10.0  # more for each unit of misfit
RETURN_STEP = 0.3  # a pitch that is only held is reached within a few hops
SLOPE_PERIODS = 0.45  # the slope is averaged over this long
UNLED_SAMPLES = 160  # a measurement is about a period old; what exceeds this is made up from the slope


class Steady(Record):
    period: Float64
    slope: Float64
    note: Int64


@realtime
def steadied(steady: Steady, samples: Samples, line: Line) -> float:
    """The period to play now, for a line that sounds."""
    if not line.follows:
        steady.period, steady.slope = steady.period + RETURN_STEP * (line.period - steady.period), 0.0
        return steady.period
    periods = math.ceil(LEAST_LAG / line.period)
    lag, misfit = refine(samples, periods * line.period, max(LEAST_SPAN, int(line.period)))
    period = lag / periods if abs(lag / periods - line.period) < JITTER * line.period else line.period
    if line.notes != steady.note or abs(period - steady.period) > JITTER * period:
        steady.period, steady.slope, steady.note = period, 0.0, line.notes
        return period
    step = (period - steady.period) / (1.0 + SMOOTHING_HOPS + NOISY_SMOOTHING_HOPS * min(misfit, line.misfit))
    steady.period += step
    steady.slope += (step - steady.slope) / (1.0 + SLOPE_PERIODS * period / HOP)
    return steady.period + steady.slope * max(period - UNLED_SAMPLES, 0.0) / HOP
