"""MPE's numbers, and the messages that set a synthesiser up. Imports no numba."""

from __future__ import annotations

from rtsynth.kernels.sizes import MAX_VOICES

NOTE_OFF, NOTE_ON, CONTROL, PRESSURE, BEND = 0x80, 0x90, 0xB0, 0xD0, 0xE0
BRIGHTNESS_CC = 74
BEND_RANGE_RPN, ZONE_RPN, NO_RPN = (0, 0), (0, 6), (127, 127)
MANAGER = 0  # the lower zone's own channel; the voices follow it
TOP, NEUTRAL, BEND_CENTRE = 127, 64, 8192
BEND_SEMITONES = 48  # MPE's default, in steps of 0.6 cents
SET_UP_AGAIN_S = 3.0  # of silence, for a DAW that has connected since. Sooner, it could cut off a release


def zone_setup() -> list[bytes]:
    """Declare the zone, and the bend range too, for a synthesiser that knows no MPE."""
    ranges = (_parameter(MANAGER + 1 + voice, BEND_RANGE_RPN, BEND_SEMITONES, 0) for voice in range(MAX_VOICES))
    return [*_parameter(MANAGER, ZONE_RPN, MAX_VOICES), *(message for messages in ranges for message in messages)]


def _parameter(channel: int, number: tuple[int, int], *values: int) -> list[bytes]:
    """Set a registered parameter, then deselect it."""
    select, data_entry = (101, 100), (6, 38)
    parts = (select, number), (data_entry, values), (select, NO_RPN)
    return [bytes([CONTROL | channel, *pair]) for part in parts for pair in zip(*part, strict=False)]
