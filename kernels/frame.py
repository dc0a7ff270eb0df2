"""Voices: all that the analysis hands to the arranger, once a hop."""

from __future__ import annotations

from rtsynth.kernels.base import realtime
from rtsynth.kernels.dsp.vectors import copy
from rtsynth.kernels.records import Array, Float32, Float64, Int32, Record, sized
from rtsynth.kernels.sizes import MAX_VOICES, TRACKED_PARTIALS


class Frame(Record):
    time_s: Float64  # when it was known
    f0_hz: Array[Float32] = sized(MAX_VOICES)  # 0 for a silent voice
    level: Array[Float32] = sized(MAX_VOICES)  # RMS
    note: Array[Int32] = sized(MAX_VOICES)  # changes when the voice starts or leaps, rather than slides
    # Amplitudes, of total power 1; all 0 while unknown.
    partials: Array[Array[Float32]] = sized(MAX_VOICES, TRACKED_PARTIALS)
    stroke: Float32  # RMS of playing that has no pitch
    input_level: Float32  # RMS
    misfit: Float32  # with one voice: how badly its waveform repeats...
    sureness: Float32  # ...the judge's probability for it...
    rival_hz: Float32  # ...the likeliest other pitch...
    rival_sureness: Float32  # ...and the probability for that
    rest_chance: Float32  # the judge's probability that nobody plays
    foreseen_hz: Float32  # with hindsight: the note that this stroke will become


@realtime
def copy_frame(source: Frame, target: Frame) -> None:
    target.time_s, target.stroke, target.input_level = source.time_s, source.stroke, source.input_level
    target.misfit, target.sureness = source.misfit, source.sureness
    target.rival_hz, target.rival_sureness = source.rival_hz, source.rival_sureness
    target.rest_chance, target.foreseen_hz = source.rest_chance, source.foreseen_hz
    for voice in range(MAX_VOICES):
        target.f0_hz[voice], target.level[voice] = source.f0_hz[voice], source.level[voice]
        target.note[voice] = source.note[voice]
        copy(source.partials[voice], target.partials[voice])


@realtime
def note_count(frame: Frame) -> int:
    """A number that changes whenever any voice starts, leaps or stops, and is 0 in silence."""
    total = 0
    for voice in range(MAX_VOICES):
        if frame.f0_hz[voice] > 0.0:
            total += 1 + frame.note[voice]
    return total
