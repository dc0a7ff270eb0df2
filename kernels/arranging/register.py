"""How many octaves move a source's usual notes into a preset's range.

That range is read from the table, whose rows change from note to note only between the preset's lowest and highest
measured ones. So a table that was stored long ago has one too.
"""

from __future__ import annotations

import math

from rtsynth.kernels.base import TINY, realtime
from rtsynth.kernels.records import Array, Bool, Float64, Int64, Record, sized
from rtsynth.kernels.sizes import A4_HZ, A4_NOTE, KEPT_PARTIALS, STANDS, TABLE_LOWEST_NOTE, TABLE_NOTES
from rtsynth.kernels.synthesis.table import Lineup, Table, table_of

SLACK_SEMITONES = 1.3  # a source's range starts this far under its lowest note
USUAL_SEMITONES = 35  # from there: on a violin, up to the top of fifth position
OCTAVE_COST = 1.5  # a shift must bring this many more semitones into range, for each octave
MOST_OCTAVES = 4
_ORDINARY = 1
_SAME = 1e-5  # well over float32's rounding


class Range(Record):
    lowest_hz: Float64  # of the source
    fitting: Array[Int64] = sized(STANDS)
    octaves: Array[Int64] = sized(STANDS)  # by which each stand is moved just now
    is_known: Bool


@realtime
def fit(kept: Range, lineup: Lineup, is_on: bool) -> None:
    """Bring `octaves` up to date."""
    for stand in range(STANDS):
        if is_on and not kept.is_known:
            kept.fitting[stand] = _octaves_into_range(kept.lowest_hz, table_of(lineup, stand))
        kept.octaves[stand] = kept.fitting[stand] if is_on else 0
    kept.is_known |= is_on


@realtime
def _octaves_into_range(lowest_hz: float, table: Table) -> int:
    """0 for a preset of one row, which has no range."""
    low, high = measured_range(table)
    first = A4_NOTE + 12.0 * math.log2(lowest_hz / A4_HZ) + SLACK_SEMITONES
    best, best_gain = 0, -math.inf
    for octaves in range(-MOST_OCTAVES, MOST_OCTAVES + 1):
        start = first + 12.0 * octaves
        gain = min(start + USUAL_SEMITONES, high) - max(start, low) - OCTAVE_COST * abs(octaves)
        if gain > best_gain:
            best, best_gain = octaves, gain
    return best if high > low else 0


@realtime
def measured_range(table: Table) -> tuple[int, int]:
    low, high = 0, TABLE_NOTES - 1
    while low < high and _is_like_the_next(table, low):
        low += 1
    while low < high and _is_like_the_next(table, high - 1):
        high -= 1
    return TABLE_LOWEST_NOTE + low, TABLE_LOWEST_NOTE + high


@realtime
def _is_like_the_next(table: Table, row: int) -> bool:
    total = next_total = difference = 0.0
    for k in range(KEPT_PARTIALS):
        total += table.partials[_ORDINARY, row, k]
        next_total += table.partials[_ORDINARY, row + 1, k]
    for k in range(KEPT_PARTIALS):
        difference += abs(
            table.partials[_ORDINARY, row, k] * next_total - table.partials[_ORDINARY, row + 1, k] * total
        )
    return difference < _SAME * total * next_total + TINY
