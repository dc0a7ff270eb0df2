"""From one hop of input to one frame of voices."""

from __future__ import annotations

import math

from rtsynth.kernels.analysis import bands, gate
from rtsynth.kernels.analysis.bands import Bands, take_in
from rtsynth.kernels.analysis.chords import voices
from rtsynth.kernels.analysis.chords.lead import lead
from rtsynth.kernels.analysis.chords.levels import ChordLevels, measure_voices, write_voices
from rtsynth.kernels.analysis.chords.voices import EVERY_HOPS, ChordKnowledge, Chords, hear_chord, surest
from rtsynth.kernels.analysis.gate import Gate
from rtsynth.kernels.analysis.level import SHORTEST_SPAN, smoothed, whole_period_rms
from rtsynth.kernels.analysis.partials import Partials, follow_partials, follow_share, start_note
from rtsynth.kernels.analysis.pitch import tracker
from rtsynth.kernels.analysis.pitch.candidates import WIDE, is_due
from rtsynth.kernels.analysis.pitch.judge import Judge
from rtsynth.kernels.analysis.pitch.tracker import Tracker, track
from rtsynth.kernels.analysis.stroke import Stroke, is_cut_off, stroke_level
from rtsynth.kernels.base import TINY, realtime
from rtsynth.kernels.dsp import resampler
from rtsynth.kernels.dsp.history import past
from rtsynth.kernels.dsp.resampler import Resampler, resample
from rtsynth.kernels.frame import Frame
from rtsynth.kernels.records import Array, Bool, Float32, Float64, Record, Samples, sized
from rtsynth.kernels.sizes import HOP, MAX_HOP

HYSTERESIS_DB = 6.0  # on the player's own `gate` setting, so that a note at that level does not chatter
WINDOW_FILLED = 0.62  # how much of the wide window a note must fill before its partials are read there
UNDER_NOTE = 0.6  # of its pitch: the wide window spreads a note's own power no lower


class Knowledge(Record):
    """What stays through a reset."""

    judge: Judge
    chords: ChordKnowledge


class Analysis(Record):
    tracker: Tracker
    centred: Array[Float32] = sized(MAX_HOP)
    hop: Array[Float32] = sized(HOP)
    resampler: Resampler
    bands: Bands
    gate: Gate
    partials: Partials
    chords: Chords
    chord_levels: ChordLevels
    stroke: Stroke
    lowest_hz: Float64  # of the source
    first_sample: Float32
    has_begun: Bool
    loud_enough: Bool


def prepare(
    analysis: Analysis, rate_hz: float, hop_samples: int, lowest_hz: float, highest_hz: float, voice_count: int
) -> None:
    inner_rate_hz, analysis.lowest_hz = rate_hz * HOP / hop_samples, lowest_hz
    resampler.prepare(analysis.resampler, hop_samples)
    bands.prepare(analysis.bands, inner_rate_hz, lowest_hz)
    tracker.prepare(analysis.tracker, inner_rate_hz, lowest_hz, highest_hz)
    voices.prepare(analysis.chords, inner_rate_hz, lowest_hz, highest_hz, voice_count)
    gate.prepare(analysis.gate)


@realtime
def analyse(analysis: Analysis, knowledge: Knowledge, hop: Samples, gain: float, gate_db: float, frame: Frame) -> None:
    take_input(analysis, hop, gain)
    f0_hz = track(analysis.tracker, knowledge.judge, analysis.bands, may_sound(analysis, gate_db, frame))
    if analysis.chords.voice_count > 1:
        _write_chord(analysis, knowledge.chords, f0_hz, frame)
    else:
        write_line(analysis, f0_hz, frame)


@realtime
def take_input(analysis: Analysis, hop: Samples, gain: float) -> None:
    """The input is taken to have stood at its first sample for ever, or a converter's offset would be an onset."""
    if not analysis.has_begun:
        analysis.first_sample, analysis.has_begun = hop[0], True
    for n in range(hop.size):
        analysis.centred[n] = hop[n] - analysis.first_sample
    resample(analysis.resampler, analysis.centred[: hop.size], analysis.hop[:])
    take_in(analysis.bands, analysis.hop[:], gain)


@realtime
def may_sound(analysis: Analysis, gate_db: float, frame: Frame) -> bool:
    least_db = gate_db - (HYSTERESIS_DB if analysis.loud_enough else 0.0)
    analysis.loud_enough = 20.0 * math.log10(frame.input_level + TINY) > least_db
    return analysis.loud_enough and not is_cut_off(analysis.stroke, frame.input_level)


@realtime
def write_line(analysis: Analysis, f0_hz: float, frame: Frame) -> None:
    """A voice's level is the sum of its partials: their share of the wide window's power, times the power now."""
    line, found, partials = analysis.tracker.line, analysis.tracker.candidates, analysis.partials
    _measure_input(analysis, f0_hz, frame)
    gate.update(analysis.gate, frame.input_level, f0_hz, line.notes, line.misfit, line.rest_chance)
    sounds = analysis.gate.is_open
    frame.f0_hz[0], frame.note[0], frame.sureness = f0_hz if sounds else 0.0, line.notes, line.sureness
    frame.rival_hz = line.rate_hz / line.rival_period if line.rival_sureness else 0.0
    frame.rival_sureness, frame.misfit, frame.rest_chance = line.rival_sureness, line.misfit, line.rest_chance
    if partials.note != line.notes:
        start_note(partials, line.notes, frame.partials[0])
    if sounds and is_due(found, WIDE) and line.note_hops * HOP >= WINDOW_FILLED * found.spectra[WIDE].length:
        power = follow_partials(partials, found.spectra[WIDE], f0_hz, False, frame.partials[0])
        follow_share(partials, found.spectra[WIDE], power, min(line.rate_hz / line.longest_period, UNDER_NOTE * f0_hz))
    level = frame.input_level * math.sqrt(partials.share)
    frame.level[0] = smoothed(frame.level[0], level, line.rate_hz / f0_hz) if sounds else 0.0
    _write_stroke(analysis, frame)


@realtime
def _write_chord(analysis: Analysis, knowledge: ChordKnowledge, line_hz: float, frame: Frame) -> None:
    heard, line = analysis.chords, analysis.tracker.line
    _measure_input(analysis, line_hz, frame)
    lead(heard, line, line_hz)
    heard.hops += 1
    if heard.hops % EVERY_HOPS == 0:
        hear_chord(heard, knowledge, past(analysis.bands.wide), analysis.loud_enough)
        measure_voices(analysis.chord_levels, heard, frame)
    f0_hz, doubt = surest(heard)
    frame.misfit, frame.rest_chance = 0.0 if heard.chord_hops else line.misfit, min(doubt, line.rest_chance)
    if heard.chord_hops or not line_hz:
        gate.update(analysis.gate, frame.input_level, f0_hz, line.notes, doubt, min(doubt, line.rest_chance))
    else:
        gate.update(analysis.gate, frame.input_level, f0_hz, line.notes, line.misfit, line.rest_chance)
    write_voices(analysis.chord_levels, heard, past(analysis.bands.played), analysis.gate.is_open, frame)
    _write_stroke(analysis, frame)


@realtime
def _measure_input(analysis: Analysis, f0_hz: float, frame: Frame) -> None:
    period = analysis.tracker.line.rate_hz / f0_hz if f0_hz else SHORTEST_SPAN
    frame.input_level = whole_period_rms(past(analysis.bands.played), period)


@realtime
def _write_stroke(analysis: Analysis, frame: Frame) -> None:
    clearance_db = gate.clearance_db(analysis.gate) if analysis.loud_enough and not analysis.gate.is_hum else 0.0
    frame.stroke = stroke_level(analysis.stroke, frame.input_level, clearance_db, analysis.gate.is_open)
