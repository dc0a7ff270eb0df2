"""One melodic line as FBC knows it: the note being held, how sure that is, and the evidence against it.

Periods are in samples at the analysis rate, and times in hops.
"""

from __future__ import annotations

import math

from rtsynth.kernels.base import realtime
from rtsynth.kernels.records import Bool, Float64, Int64, Record

SAME_NOTE = 0.036  # of the period: a little over half a semitone
SHORTEST_SPAN = 140.0  # samples compared by the period check; fewer, and one resonance passes for a pitch
SPAN_PERIODS = 0.74  # less than a whole period finds a low note sooner
SPAN_LONGEST = 0.35  # of the longest period: on a low instrument a resonance rings on between the string's pulses
NOISY_SPAN = 1700.0  # more samples for each unit of usual misfit: in a room it pays to listen longer
DRY_BLUR, HALL_BLUR = 0.1, 0.25  # a close microphone gives less than the one, and a hall more than the other
SETTLED_HOPS = 13  # a note that has lasted this long is no blip
TUNE_HOPS = 60  # and this long, no wrong start
SMALL_LEAP = 5.5 / 12  # octaves


class Line(Record):
    period: Float64  # 0 in silence
    anchor: Float64  # the period lately, while it was sure
    misfit: Float64
    usual_misfit: Float64  # of this player in this room
    blur: Float64  # the root of the misfit, averaged so slowly that a bow change hardly moves it
    sureness: Float64  # the judge's probability for the held note
    rest_chance: Float64  # and for a rest
    last_period: Float64  # of the note before, which may still ring
    tune_period: Float64  # of the last note that was too long to be a wrong start
    slip_period: Float64  # a far pitch that was lately played for a moment, and taken back...
    wary_hops: Int64  # ...and for how long that is remembered
    hollow_misfit: Float64  # at half the period, if the note was found hollow...
    hollow_looks: Int64  # ...and how often in a row it has seemed so
    faint_period: Float64  # of the last pitch that was too clean for a rest
    rival_period: Float64
    rival_sureness: Float64
    rival_evidence: Float64
    rival_hops: Int64  # for which it has had any
    rest_evidence: Float64
    calm_misfit: Float64  # when the judge last looked
    calm_hops: Int64  # for which nothing has been in doubt
    lost_hops: Int64  # for which somebody has played, but not the held note
    note_hops: Int64  # since the note began, or ended
    notes: Int64
    shortest_period: Float64
    longest_period: Float64
    rate_hz: Float64
    follows: Bool  # whether the period was measured in this hop, rather than held


def prepare(line: Line, rate_hz: float, lowest_hz: float, highest_hz: float) -> None:
    line.rate_hz, line.shortest_period, line.longest_period = rate_hz, rate_hz / highest_hz, rate_hz / lowest_hz


@realtime
def begin_note(line: Line, period: float) -> None:
    end_note(line)
    line.period, line.anchor, line.follows = period, period, True
    line.rival_evidence = line.rest_evidence = 0.0
    line.lost_hops = line.note_hops = 0
    line.notes += 1


@realtime
def end_note(line: Line) -> None:
    if line.period:
        line.last_period = line.anchor if line.note_hops > SETTLED_HOPS else line.last_period
        line.tune_period = line.anchor if line.note_hops > TUNE_HOPS else line.tune_period
        line.period = line.sureness = line.hollow_misfit = 0.0
        line.note_hops = line.calm_hops = line.hollow_looks = 0


@realtime
def in_range(line: Line, period: float) -> bool:
    return line.shortest_period <= period <= line.longest_period


@realtime
def is_near_the_tune(line: Line, period: float) -> bool:
    """Within a step or a small leap of its last note."""
    return line.tune_period > 0.0 and period > 0.0 and abs(math.log2(period / line.tune_period)) < SMALL_LEAP


@realtime
def roominess(line: Line) -> float:
    """From 0 at a close microphone to 1 in a hall."""
    return min(max((line.blur - DRY_BLUR) / (HALL_BLUR - DRY_BLUR), 0.0), 1.0)


@realtime
def span_for(line: Line, period: float) -> int:
    return int(
        max(SHORTEST_SPAN, SPAN_LONGEST * line.longest_period, SPAN_PERIODS * period) + NOISY_SPAN * line.usual_misfit
    )


@realtime
def same_note(period: float, other: float) -> bool:
    return abs(period - other) < SAME_NOTE * period
