"""The pitches that the judge compares: the held note, then WGCDV's candidates, each tuned and listed once."""

from __future__ import annotations

from rtsynth.kernels.analysis.pitch.candidates import PER_VOTE, SHORT, VOTES
from rtsynth.kernels.analysis.pitch.line import Line, in_range, span_for
from rtsynth.kernels.analysis.pitch.period import search
from rtsynth.kernels.base import realtime
from rtsynth.kernels.dsp.vectors import clear
from rtsynth.kernels.records import Array, Float32, Float64, Int64, Record, Samples, sized

HELD = 0  # this place is always taken; its period is 0 in silence
PLACES = 12
TUNED_ALREADY = 0.015  # of the period: a candidate this near a listed one would be tuned to it
LISTED_ALREADY = 0.03
OVERSHOOT = 1.025  # a held note is followed this far under the range, or 60 Hz hum would pass for a cello's B1
TRUSTED_MISFIT = 0.25  # with a worse fit another note has pulled the period aside, and a long window knows better


class Shortlist(Record):
    period: Array[Float64] = sized(PLACES)
    misfit: Array[Float64] = sized(PLACES)  # 1 where the period check found no dip
    support: Array[Array[Float32]] = sized(PLACES, VOTES)  # from each vote: 1 for its winner, 1/2 for its runner-up
    count: Int64


@realtime
def list_held(shortlist: Shortlist, line: Line, samples: Samples) -> None:
    """Begin the list anew."""
    period, misfit = search(samples, line.period, span_for(line, line.period)) if line.period else (0.0, 1.0)
    shortlist.count = 0
    _add(shortlist, period if in_range(line, period) or in_range(line, period / OVERSHOOT) else line.period, misfit)


@realtime
def draw_up(shortlist: Shortlist, line: Line, samples: Samples, candidates_hz: Samples) -> None:
    for rank in range(PER_VOTE):
        for vote in range(VOTES):
            if candidates_hz[vote, rank]:
                place = _place_for(shortlist, line, samples, line.rate_hz / candidates_hz[vote, rank], vote <= SHORT)
                if place < shortlist.count:
                    shortlist.support[place, vote] += 1.0 / (1 + rank)


@realtime
def _place_for(shortlist: Shortlist, line: Line, samples: Samples, period: float, is_rough: bool) -> int:
    """Where the candidate is listed, after adding it if there is room."""
    place = _listed(shortlist, period, TUNED_ALREADY)
    if place == shortlist.count < PLACES:
        tuned, misfit = search(samples, period, span_for(line, period))
        if in_range(line, tuned) and (is_rough or misfit < TRUSTED_MISFIT):
            period = tuned
        place = _listed(shortlist, period, LISTED_ALREADY)
        if place == shortlist.count:
            _add(shortlist, period, misfit)
    return place


@realtime
def _listed(shortlist: Shortlist, period: float, tolerance: float) -> int:
    for place in range(shortlist.count):
        if abs(shortlist.period[place] - period) < tolerance * period:
            return place
    return shortlist.count


@realtime
def _add(shortlist: Shortlist, period: float, misfit: float) -> None:
    shortlist.period[shortlist.count], shortlist.misfit[shortlist.count] = period, misfit
    clear(shortlist.support[shortlist.count])
    shortlist.count += 1
