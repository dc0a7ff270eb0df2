"""Parts: what the arranger hands to the gesture, and that to the synthesiser. Each is a line for all the players."""

from __future__ import annotations

import numpy as np

from rtsynth.kernels.base import realtime
from rtsynth.kernels.records import Bool, Float64, Int64, Record
from rtsynth.kernels.sizes import HARMONY_VOICES, KEY_VOICES, MAX_VOICES, RINGING_NOTES, STANDS

# The string's own voices come first.
FIRST_HARMONY = MAX_VOICES
FIRST_KEY = FIRST_HARMONY + HARMONY_VOICES
PARTS = FIRST_KEY + KEY_VOICES
LANES = PARTS + sum(RINGING_NOTES)  # in which the synthesiser plays them
LEAD = 0  # the stand of all but the harmony
STAND_OF_LANE = np.array(
    [*[LEAD] * MAX_VOICES, *range(1, STANDS), *[LEAD] * KEY_VOICES, *np.repeat(range(STANDS), RINGING_NOTES)]
)

# How a note enters: as the rest before it says; as an attack; as a change; or as an attack that may still glide.
BY_TIMING, STRUCK, SLURRED, RESTRUCK = range(4)
UNHEARD = -1


class Part(Record):
    pitch: Float64  # in octaves above 1 Hz
    level: Float64  # RMS
    note: Int64  # changes when the part starts or leaps
    entry: Int64
    origin: Float64  # the pitch that a SLURRED note glides from
    heard: Int64  # the frame's voice whose partials colour it, or UNHEARD
    weight: Float64  # the share of `level` that is the arrangement's balance rather than the player's dynamics
    effort: Float64  # from the gesture: the RMS whose tone it has, or 0 for its own level's...
    damped: Float64  # ...and how far a pluck has decayed, in nepers of its fundamental
    sounds: Bool
    is_released: Bool  # its key is up
    is_added: Bool  # nobody played this pitch, so it may lie outside what can be heard


@realtime
def copy_part(source: Part, target: Part) -> None:
    target.pitch, target.level, target.note, target.entry = source.pitch, source.level, source.note, source.entry
    target.origin, target.heard, target.sounds = source.origin, source.heard, source.sounds
    target.weight, target.effort, target.damped = source.weight, source.effort, source.damped
    target.is_released, target.is_added = source.is_released, source.is_added
