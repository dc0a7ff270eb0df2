"""A harmony voice: the tune's own line, moved by the interval that the scale has at the tune's degree."""

from __future__ import annotations

from rtsynth.kernels.arranging.scales import pitch_of
from rtsynth.kernels.base import realtime, smoothing_step
from rtsynth.kernels.parts import Part, copy_part
from rtsynth.kernels.records import Float64, Int64, Record
from rtsynth.kernels.sizes import HOP_RATE_HZ, SMOOTHING_MS

RETUNE_MS = 15.0  # within a note, a new interval or correction arrives as quickly as a finger would
RETUNE_STEP = smoothing_step(RETUNE_MS, HOP_RATE_HZ)
FADED = 1e-4
_NOTHING = 1e-18  # a glide to unison stops here, short of denormals
_FADE_STEP = smoothing_step(SMOOTHING_MS, HOP_RATE_HZ)


class Harmony(Record):
    semitones: Float64
    presence: Float64
    notes: Int64


@realtime
def interval(scale: int, degree: int, steps: int) -> float:
    return pitch_of(scale, degree + steps) - pitch_of(scale, degree)


@realtime
def harmonise(
    harmony: Harmony, tune: Part, is_new: bool, is_on: bool, semitones: float, gain: float, part: Part
) -> None:
    """A voice that is turned off fades at the interval that it had."""
    if is_new or not part.sounds:
        harmony.notes, harmony.semitones = harmony.notes + 1, semitones
    elif is_on:
        harmony.semitones += RETUNE_STEP * (semitones - harmony.semitones) + _NOTHING
    harmony.presence += (1.0 if is_new else _FADE_STEP) * ((1.0 if is_on else 0.0) - harmony.presence)
    if harmony.presence < FADED:
        harmony.presence = 0.0
    copy_part(tune, part)
    part.pitch, part.origin = tune.pitch + harmony.semitones / 12.0, tune.origin + harmony.semitones / 12.0
    part.level, part.weight = tune.level * gain * harmony.presence, tune.weight * gain * harmony.presence
    part.note, part.sounds, part.is_added = harmony.notes, harmony.presence > 0.0, True
