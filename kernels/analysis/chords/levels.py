"""Each voice's partials and level in a chord, with the partials that voices share divided between them."""

from __future__ import annotations

import math

from rtsynth.kernels.analysis.chords.candidates import LONG
from rtsynth.kernels.analysis.chords.voices import EVERY_HOPS, Chords, Voice
from rtsynth.kernels.analysis.level import smoothed, whole_period_rms
from rtsynth.kernels.analysis.partials import Partials, follow_partials, start_note
from rtsynth.kernels.base import TINY, realtime
from rtsynth.kernels.frame import Frame
from rtsynth.kernels.records import Array, Float32, Float64, Record, Samples, sized
from rtsynth.kernels.sizes import MAX_VOICES, TRACKED_PARTIALS

LEVEL_SPAN = 512  # samples: long enough that the beats between voices do not ripple the level
SHARED_BINS = 3.0  # partials nearer than this make one peak
SHARE_STEP = 0.5
LEAST_SHARE = 0.01  # of the chord's power: a voice that is believed in is heard


class ChordLevels(Record):
    partials: Array[Partials] = sized(MAX_VOICES)
    measured: Array[Array[Float32]] = sized(MAX_VOICES, TRACKED_PARTIALS)  # amplitudes, before dividing
    power: Array[Float64] = sized(MAX_VOICES)
    share: Array[Float64] = sized(MAX_VOICES)  # of the chord's power
    chord: Float64  # RMS


@realtime
def measure_voices(levels: ChordLevels, chords: Chords, frame: Frame) -> None:
    """Update `share`, and the frame's partials, for the voices that have a pitch."""
    voices, spectrum = chords.voices[:], chords.found.spectra[LONG]
    for index in range(MAX_VOICES):
        partials, measured = levels.partials[index], levels.measured[index]
        if voices[index].hz > 0.0:
            if partials.note != voices[index].notes:
                start_note(partials, voices[index].notes, measured)
            scale = Float32(math.sqrt(follow_partials(partials, spectrum, voices[index].hz, True, measured)))
            for k in range(TRACKED_PARTIALS):
                measured[k] *= scale
    total = TINY
    for index in range(MAX_VOICES):
        levels.power[index] = _divide(levels, voices, index, spectrum.bin_hz, frame) if voices[index].hz else 0.0
        total += levels.power[index]
    for index in range(MAX_VOICES):
        share = max(levels.power[index] / total, LEAST_SHARE) if voices[index].hz else 0.0
        levels.share[index] += (SHARE_STEP if voices[index].looks else 1.0) * (share - levels.share[index]) + TINY


@realtime
def write_voices(levels: ChordLevels, chords: Chords, samples: Samples, sounds: bool, frame: Frame) -> None:
    """Every hop: glide each pitch to its newest estimate by the time of the next, and share out the power now."""
    levels.chord = smoothed(levels.chord, whole_period_rms(samples, LEVEL_SPAN), LEVEL_SPAN) if sounds else 0.0
    hops_left = EVERY_HOPS - chords.hops % EVERY_HOPS
    shares = TINY
    for index in range(MAX_VOICES):
        shares += max(levels.share[index], LEAST_SHARE) if chords.voices[index].hz else 0.0
    for index in range(MAX_VOICES):
        voice, before_hz = chords.voices[index], frame.f0_hz[index]
        hz = voice.hz if sounds else 0.0
        slides = hz > 0.0 and before_hz > 0.0 and voice.notes == frame.note[index] and index != chords.lead_voice
        frame.f0_hz[index] = before_hz + (hz - before_hz) / hops_left if slides else hz
        frame.level[index] = levels.chord * math.sqrt(max(levels.share[index], LEAST_SHARE) / shares) if hz else 0.0
        frame.note[index] = voice.notes


@realtime
def _divide(levels: ChordLevels, voices: Array[Voice], index: int, bin_hz: float, frame: Frame) -> float:
    """A shared partial's power goes to each voice as its neighbouring partials lead one to expect. Returns the sum."""
    power, own = TINY, frame.partials[index]
    for k in range(TRACKED_PARTIALS):
        hz, ours, theirs = (k + 1) * voices[index].hz, _expected(levels, index, k), 0.0
        for other in range(MAX_VOICES):
            if other != index and voices[other].hz > 0.0:
                number = int(hz / voices[other].hz + 0.5)
                if 1 <= number <= TRACKED_PARTIALS and abs(number * voices[other].hz - hz) < SHARED_BINS * bin_hz:
                    theirs += _expected(levels, other, number - 1)
        own[k] = levels.measured[index, k] * math.sqrt(ours / (ours + theirs))
        power += own[k] ** 2
    for k in range(TRACKED_PARTIALS):
        own[k] /= math.sqrt(power)
    return power


@realtime
def _expected(levels: ChordLevels, index: int, k: int) -> float:
    """The power of partial k under a smooth envelope: between its neighbours', and no more than was measured."""
    measured = levels.measured[index]
    return min(measured[max(k - 1, 0)] * measured[min(k + 1, TRACKED_PARTIALS - 1)], measured[k] ** 2) + TINY
