"""Causal partial tracks, after the trans-synthesis paper (DAFx 2009).

Each partial is a hidden Markov model with an attack and a sustain state. It is of second order: the last two
frames predict the next. Many tracks live at once, so the states' weights are propagated forward and there is no
Viterbi pass. The paper's fixed weights lose weak partials; here each track widens its own tolerance instead.
"""

from __future__ import annotations

import math

from rtsynth.kernels.base import TINY, realtime
from rtsynth.kernels.dsp.powers import DB_PER_DOUBLING, decibels, exp2
from rtsynth.kernels.dsp.spectrum import MOST_SUMMITS, Spectrum, find_summits, vertex
from rtsynth.kernels.dsp.vectors import energy, largest
from rtsynth.kernels.records import Array, Float32, Float64, Int64, Record, Samples, sized
from rtsynth.kernels.sizes import TRACKED_PARTIALS

DETUNING_SPREAD = 0.25  # of the distance between partials; the paper's figure for the frequency step
LEVEL_SPREAD_DB = 1.0  # the paper's figure for the level step, and the least that a track adapts to
ADAPTATION = 0.15  # how fast a track's tolerance follows its own errors
MOMENTUM = 0.5  # how much of the last step is expected again
STAYS_SUSTAINED = 0.95
BECOMES_SUSTAINED = 0.5
ATTACK_RANGE_DB = 40.0  # in an attack any level within about this range is as likely as another
SUSTAIN_GAIN = 0.6  # a sustained track moves this far toward what is measured; an attack jumps
COAST_DB = 1.5  # lost each frame by a track that finds no peak
REACH = 0.4  # of the distance between partials: how far from its place a peak may lie
CHORD_REACH = 0.015  # of its frequency, among other voices, whose peaks it must not take
_LEAST_REACH_BINS = 1.5
LEAST_SHARE = 0.25  # of the power: a voice that has a pitch is never turned down by more than 6 dB
SHARE_STEP = 0.3
_SILENT_DB = -140.0
_MOST_SQUARES = -2.0 * math.log(TINY)  # of spreads: a peak further off than this is no less likely
_HALVINGS_PER_SQUARE = 0.5 / math.log(2.0)
_MOST_WEIGHT = max(1.0 / ATTACK_RANGE_DB, 1.0 / (math.sqrt(math.tau) * LEVEL_SPREAD_DB))  # of both states together


class Track(Record):
    detuning: Float64  # from its place in the harmonic series, as a share of the fundamental
    detuning_step: Float64
    level_db: Float64
    level_step_db: Float64
    variance_db: Float64
    sustained: Float64  # the forward weight of the sustain state; the attack state has the rest


class Peaks(Record):
    """Every summit of the newest spectrum, rising."""

    below: Array[Float32] = sized(MOST_SUMMITS)
    top: Array[Float32] = sized(MOST_SUMMITS)
    above: Array[Float32] = sized(MOST_SUMMITS)
    offset: Array[Float32] = sized(MOST_SUMMITS)  # in bins
    level_db: Array[Float32] = sized(MOST_SUMMITS)


class Partials(Record):
    peaks: Peaks
    tracks: Array[Track] = sized(TRACKED_PARTIALS)
    share: Float64
    note: Int64


@realtime
def start_note(partials: Partials, note: int, amplitudes: Samples) -> None:
    """Until the long window lies inside the new note, its partials are unknown and all the power is its own."""
    partials.note, partials.share = note, 1.0
    for k in range(TRACKED_PARTIALS):
        track = partials.tracks[k]
        track.detuning = track.detuning_step = track.level_step_db = track.variance_db = track.sustained = 0.0
        track.level_db = _SILENT_DB
        amplitudes[k] = 0.0


@realtime
def follow_partials(partials: Partials, spectrum: Spectrum, f0_hz: float, in_chord: bool, amplitudes: Samples) -> float:
    """Advance every track by one spectrum. Fills `amplitudes` to a total power of 1, and returns the true total."""
    spacing = f0_hz / spectrum.bin_hz
    count = min(TRACKED_PARTIALS, int((spectrum.bins - 2) / spacing - REACH))
    magnitude = spectrum.magnitude[: min(int((count + REACH) * spacing) + 2, spectrum.bins)]
    summits = spectrum.summits[: find_summits(spectrum, magnitude, 0.0)]
    _measure_peaks(partials.peaks, magnitude, summits)
    end = 0
    for k in range(count):
        track, place = partials.tracks[k], (k + 1) * spacing
        reach = min(REACH * spacing, CHORD_REACH * place + _LEAST_REACH_BINS) if in_chord else REACH * spacing
        first_bin, end_bin = max(int(place - reach) + 1, 1), int(place + reach) + 1
        first = _first_from(summits, end, first_bin)
        end = _first_from(summits, first, end_bin)
        if first < end:
            _advance(track, partials.peaks, summits[:end], first, place, spacing)
        else:
            _coast(track, largest(magnitude[first_bin:end_bin]))
        amplitudes[k] = track.level_db
    for k in range(TRACKED_PARTIALS):
        amplitudes[k] = exp2(amplitudes[k] / Float32(DB_PER_DOUBLING)) if k < count else Float32(0.0)
    power = energy(amplitudes[:TRACKED_PARTIALS]) + TINY
    for k in range(TRACKED_PARTIALS):
        amplitudes[k] *= Float32(1.0 / math.sqrt(power))
    return power


@realtime
def follow_share(partials: Partials, spectrum: Spectrum, power: float, rumble_hz: float) -> None:
    """Bring `share` up to date: the tracks' `power`, as a part of all that the spectrum holds above `rumble_hz`."""
    rumble = energy(spectrum.magnitude[: int(rumble_hz / spectrum.bin_hz) + 1]) / spectrum.bandwidth
    share = min(max(power / (max(spectrum.power - rumble, 0.0) + TINY), LEAST_SHARE), 1.0)
    partials.share += SHARE_STEP * (share - partials.share)


@realtime
def _measure_peaks(peaks: Peaks, magnitude: Samples, summits: Samples) -> None:
    """In two loops, so that the second vectorises."""
    for n in range(summits.size):
        near = magnitude[summits[n] - 1 :]
        peaks.below[n], peaks.top[n], peaks.above[n] = near[0], near[1], near[2]
    for n in range(summits.size):
        offset, amplitude = vertex(peaks.below[n], peaks.top[n], peaks.above[n])
        peaks.offset[n], peaks.level_db[n] = offset, decibels(amplitude)


@realtime
def _first_from(summits: Samples, index: int, least_bin: int) -> int:
    while index < summits.size and summits[index] < least_bin:
        index += 1
    return index


@realtime
def _advance(track: Track, peaks: Peaks, summits: Samples, first: int, place: float, spacing: float) -> None:
    """Link the track to the peak near `place` (in bins), from `first` on, that its two states find likeliest.

    The tallest is weighed first, since then most of the others are too faint to win.
    """
    best, best_sustain, best_detuning, best_db = 0.0, 0.0, 0.0, 0.0
    tallest = first
    for n in range(first, summits.size):
        tallest = n if peaks.top[n] > peaks.top[tallest] else tallest
    for turn in range(first, summits.size):
        n = tallest if turn == first else turn - (turn <= tallest)
        if _MOST_WEIGHT * Float64(peaks.top[n]) ** 2 < best:
            continue
        detuning, level_db = (summits[n] - place + peaks.offset[n]) / spacing, Float64(peaks.level_db[n])
        attack, sustain = _weights(track, detuning, level_db)
        likelihood = (attack + sustain) * Float64(peaks.top[n]) ** 2
        if likelihood > best:
            best, best_sustain, best_detuning, best_db = likelihood, sustain / (attack + sustain), detuning, level_db
    _link(track, best_sustain, best_detuning, best_db)


@realtime
def _coast(track: Track, strongest: float) -> None:
    track.level_db = max(min(track.level_db - COAST_DB, decibels(strongest)), _SILENT_DB)
    track.sustained *= STAYS_SUSTAINED


@realtime
def _weights(track: Track, detuning: float, level_db: float) -> tuple[float, float]:
    """The forward weights of attack and sustain, were this peak the track's next."""
    prior = track.sustained * STAYS_SUSTAINED + (1.0 - track.sustained) * BECOMES_SUSTAINED
    variance_db = max(track.variance_db, LEVEL_SPREAD_DB**2)
    off_pitch = (detuning - track.detuning - MOMENTUM * track.detuning_step) / DETUNING_SPREAD
    off_db = level_db - track.level_db - MOMENTUM * track.level_step_db
    attack = (1.0 - prior) * _bell((detuning / DETUNING_SPREAD) ** 2) / ATTACK_RANGE_DB
    return attack, prior * _bell(off_pitch**2 + off_db**2 / variance_db) / math.sqrt(math.tau * variance_db)


@realtime
def _bell(squares: float) -> float:
    """A normal distribution's height, as a share of its peak."""
    return exp2(-_HALVINGS_PER_SQUARE * min(squares, _MOST_SQUARES))


@realtime
def _link(track: Track, sustained: float, detuning: float, level_db: float) -> None:
    expected_db = track.level_db + MOMENTUM * track.level_step_db
    off_db = level_db - expected_db
    track.variance_db += ADAPTATION * (min(off_db**2, ATTACK_RANGE_DB) - track.variance_db)
    new_db = expected_db + off_db * (1.0 - sustained * (1.0 - SUSTAIN_GAIN))
    track.level_step_db, track.detuning_step = (
        sustained * (new_db - track.level_db),
        sustained * (detuning - track.detuning),
    )
    track.level_db, track.detuning, track.sustained = new_db, detuning, sustained
