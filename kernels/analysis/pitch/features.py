"""What the judge is told of each listed pitch. None of it depends on the playing level.

A row holds the spectra at the pitch's partials, now and a little earlier; the period check; the state of the
sound as a whole; the line's habits; and how the pitch stands to the held note. The weights must be trained again after
any change here.
"""

from __future__ import annotations

import math

import numpy as np

from rtsynth.kernels.analysis.bands import Bands
from rtsynth.kernels.analysis.pitch.candidates import (
    EVERY,
    FINE,
    LOOK_BACK,
    MIDDLE,
    SHORT,
    SHORTEST,
    VOTES,
    WIDE,
    WINDOWS,
    Candidates,
)
from rtsynth.kernels.analysis.pitch.habits import (
    HABIT_FEATURES,
    Habits,
    observe,
    octaves_above_register,
    pass_hop,
    tell,
)
from rtsynth.kernels.analysis.pitch.line import SPAN_PERIODS, Line, same_note
from rtsynth.kernels.analysis.pitch.period import cancel, kin_misfits, misfit_at
from rtsynth.kernels.analysis.pitch.shortlist import HELD, PLACES, Shortlist
from rtsynth.kernels.analysis.pitch.traces import KINDS, Traces, fade, recall
from rtsynth.kernels.base import TINY, realtime, smoothing_step
from rtsynth.kernels.dsp.history import LENGTH, past
from rtsynth.kernels.dsp.recent import earlier
from rtsynth.kernels.dsp.vectors import clear, copy, energy
from rtsynth.kernels.records import Array, Float32, Float64, Record, Samples, sized
from rtsynth.kernels.sizes import HOP, HOP_RATE_HZ

_KIN = (1 / 3, 1 / 2, 2 / 3, 4 / 3, 3 / 2, 5 / 3, 5 / 2)  # where a note an octave or a twelfth lower has partials
_BESIDE = tuple(k * 2 ** (side / 18) for k in (1, 2, 3, 4) for side in (-1, 1))  # two thirds of a semitone off
# A window, how many spectra ago, and where it is read: in multiples of the pitch.
_VIEWS = (
    (SHORTEST, 0, (*range(1, 6), 1 / 2, 3 / 2)),
    (SHORT, 0, (*range(1, 7), 1 / 2, 3 / 2, 5 / 2)),
    (SHORT, LOOK_BACK[SHORT], (*range(1, 5),)),
    (MIDDLE, 0, (*range(1, 9), *_KIN, *_BESIDE[2:6])),
    (MIDDLE, LOOK_BACK[MIDDLE], (*range(1, 6), 1 / 2, 3 / 2)),
    (WIDE, 0, (*range(1, 8), *_KIN[1:], 7 / 2)),
    (FINE, 0, (*range(1, 9), *_KIN, *_BESIDE)),
    (FINE, 6, (*range(1, 6), 1 / 2, 3 / 2)),
    (FINE, 16, (*range(1, 5),)),
)
_WINDOW, _AGE = (np.array([view[column] for view in _VIEWS]) for column in range(2))
_MULTIPLES = np.array([multiple for *_, multiples in _VIEWS for multiple in multiples], Float32)
_FIRST = np.cumsum([0, *(len(multiples) for *_, multiples in _VIEWS)])

SHORT_SPAN, LONG_SPAN, LONGEST_SPAN = 128, 480, 2400  # samples compared by the period check
LONG_PERIODS = 1.5
LEVEL_STEPS = np.array([smoothing_step(ms, HOP_RATE_HZ) for ms in (2, 8, 30, 150, 2000)])
LOUDEST_RATIO = 16.0
DEEPEST_DROP = 200.0  # of power, 23 dB. Told of a deeper one, the judge would take any note for what is left of a rest
INTERVALS = np.log2([1 / 3, 1 / 2, 2 / 3, 3 / 2, 2, 3])  # in octaves: what a slip is most often off by
INTERVAL_WIDTH = 1 / 18
MIDDLE_PERIOD = 120.0
NOTE_HOPS = (8.0, 100.0)  # the scales on which the held note's age is told

# Where each part of a row begins. Those before _PLAIN are ratios, of which the fourth root is taken.
_CHECKS = _MULTIPLES.size
_LONG = _CHECKS + 9  # the misfits over a long span: at the period, its half, its third and its double
_RECALLED = _CHECKS + 20
_SOUND = _RECALLED + KINDS
_PLAIN = _SOUND + WINDOWS + LEVEL_STEPS.size
_HABITS = _PLAIN + 5
_STANDING = _HABITS + HABIT_FEATURES
IS_HELD = _STANDING + VOTES
REGISTER = IS_HELD + 2  # grows by a half for each octave down
_USUAL = IS_HELD + 9 + INTERVALS.size
FEATURES = _USUAL + 2  # a multiple of 32 leaves the vector loops no remainder


class Description(Record):
    rows: Array[Array[Float32]] = sized(PLACES, FEATURES)
    shared: Array[Float32] = sized(_STANDING - _SOUND)
    without_held: Array[Float32] = sized(LENGTH)  # the recent past with the held note cancelled...
    without_last: Array[Float32] = sized(LENGTH)  # ...and with the one before it
    traces: Traces
    habits: Habits
    powers: Array[Float64] = sized(LEVEL_STEPS.size)


@realtime
def keep_up(description: Description, line: Line, bands: Bands) -> None:
    """Call every hop, judged or not."""
    fade(description.traces, line)
    pass_hop(description.habits, line)
    power = energy(past(bands.bright)[:HOP]) + TINY
    for index in range(LEVEL_STEPS.size):
        description.powers[index] += LEVEL_STEPS[index] * (power - description.powers[index])


@realtime
def describe(description: Description, shortlist: Shortlist, line: Line, candidates: Candidates, bands: Bands) -> None:
    """Fill a row for each place of the shortlist."""
    strongest = TINY
    for window in range(WINDOWS):
        strongest = max(strongest, candidates.spectra[window].strongest if window != WIDE else 0.0)
    _describe_sound(description, line, candidates, strongest)
    reach = _long_span(line.longest_period) + int(line.longest_period) + HOP
    cancel(past(bands.plain), line.period, description.without_held[:reach])
    cancel(past(bands.plain), line.last_period, description.without_last[:reach])
    for place in range(shortlist.count):
        row, period = description.rows[place], shortlist.period[place]
        clear(row)
        copy(description.shared[:], row[_SOUND:])
        if period:
            _read_spectra(candidates, line.rate_hz / period, 1.0 / strongest, row)
            _check(description, bands, period, shortlist.misfit[place], row[_CHECKS:])
            recall(description.traces, line, period, shortlist.support[place], row[_RECALLED:])
            copy(shortlist.support[place], row[_STANDING:])
            _relate(line, period, place == HELD, row[IS_HELD:])
            octaves = octaves_above_register(description.habits, period)
            row[_USUAL], row[_USUAL + 1] = octaves / 2.0, abs(octaves) / 2.0
            if place == HELD:
                observe(description.habits, line, row[_LONG], row[_LONG + 1], row[_LONG + 3])
        _compress(row[:_PLAIN])


@realtime
def _describe_sound(description: Description, line: Line, candidates: Candidates, strongest: float) -> None:
    shared, powers = description.shared, description.powers
    for window in range(WINDOWS):
        shared[window] = 0.25 * candidates.spectra[window].power / strongest**2
    loudest = DEEPEST_DROP * powers[1]
    for index in range(1, LEVEL_STEPS.size):
        shared[WINDOWS + index] = math.sqrt(min(powers[index - 1], loudest) / min(powers[index], loudest))
    shared[WINDOWS] = line.usual_misfit
    plain = shared[_PLAIN - _SOUND :]
    plain[0], plain[1] = line.period > 0.0, math.log2(line.longest_period / MIDDLE_PERIOD) / 4.0
    plain[2], plain[3] = NOTE_HOPS[0] / (NOTE_HOPS[0] + line.note_hops), NOTE_HOPS[1] / (NOTE_HOPS[1] + line.note_hops)
    plain[4] = (candidates.hops + 1) % EVERY[FINE] / EVERY[FINE]  # how old the fine spectrum is
    tell(description.habits, shared[_HABITS - _SOUND :])


@realtime
def _read_spectra(candidates: Candidates, hz: float, scale: float, row: Samples) -> None:
    for view in range(_WINDOW.size):
        seen, magnitude = candidates.spectra[_WINDOW[view]], earlier(candidates.recent[_WINDOW[view]], _AGE[view])
        spacing, top = Float32(hz / seen.bin_hz), Float32(seen.bins)
        for index in range(np.uint32(_FIRST[view]), np.uint32(_FIRST[view + 1])):
            place = min(_MULTIPLES[index] * spacing, top)
            at = np.uint32(place)
            below, above = magnitude[at], magnitude[at + np.uint32(1)]
            row[index] = Float32(scale) * (below + (place - Float32(at)) * (above - below))


@realtime
def _long_span(period: float) -> int:
    return min(max(LONG_SPAN, int(LONG_PERIODS * period)), LONGEST_SPAN)


@realtime
def _check(description: Description, bands: Bands, period: float, misfit: float, out: Samples) -> None:
    """Misfits at the period and at those of its kin, in each band, over a short and a long span."""
    short, long = max(SHORT_SPAN, int(SPAN_PERIODS * period)), _long_span(period)
    out[0] = misfit
    kin_misfits(past(bands.plain), period, short, out[1:])
    kin_misfits(past(bands.bright), period, short, out[5:])
    kin_misfits(past(bands.bright), period, long, out[_LONG - _CHECKS :])
    out[13], out[14] = misfit_at(past(bands.wide), period, short), misfit_at(past(bands.wide), period / 2, short)
    without_held = description.without_held[:]
    out[15], out[16] = misfit_at(without_held, period, short), misfit_at(without_held, period, long)
    out[17], out[18] = misfit_at(without_held, period / 2, long), misfit_at(description.without_last[:], period, long)
    out[19] = misfit_at(past(bands.plain)[2 * HOP :], period, short)


@realtime
def _relate(line: Line, period: float, is_held: bool, out: Samples) -> None:
    out[0], out[1] = is_held, same_note(period, line.last_period)
    out[2] = math.log2(Float32(period / MIDDLE_PERIOD)) / 2.0
    out[3] = min(math.log2(Float32(line.longest_period / period)), 1.0)
    before = line.anchor if line.period else line.last_period
    if before:
        octaves = math.log2(Float32(before / period))
        out[4], out[5], out[6] = octaves / 2.0, abs(octaves) / 2.0, min(abs(octaves) * 4.0, 1.0)
        out[7], out[8] = math.cos(Float32(12.0 * math.tau * octaves)), min(abs(octaves) * 12.0, 1.0)
        for index in range(INTERVALS.size):
            out[9 + index] = max(1.0 - abs(octaves - INTERVALS[index]) / INTERVAL_WIDTH, 0.0)


@realtime
def _compress(ratios: Samples) -> None:
    """A fourth root is about as even as a logarithm over 60 dB, and vectorises."""
    for index in range(ratios.size):
        ratios[index] = math.sqrt(math.sqrt(min(max(ratios[index], Float32(0.0)), Float32(LOUDEST_RATIO))))
