"""MIDI's and MPE's numbers, and the messages that set a synthesiser up. Imports no numba."""

from __future__ import annotations

from rtsynth.kernels.sizes import MAX_VOICES

NOTE_OFF, NOTE_ON, KEY_PRESSURE, CONTROL, PROGRAM, PRESSURE, BEND = range(0x80, 0xF0, 0x10)
NO_KIND = 0
KIND_MASK, CHANNEL_MASK, CHANNELS = 0xF0, 0x0F, 16
BREATH_CC, DATA_CC, FINE_DATA_CC, PEDAL_CC, BRIGHTNESS_CC = 2, 6, 38, 64, 74
NRPN_LOW_CC, NRPN_HIGH_CC, RPN_LOW_CC, RPN_HIGH_CC = 98, 99, 100, 101
SOUND_OFF_CC, RESET_CC, NOTES_OFF_CC = 120, 121, 123
SILENCE_CCS = (SOUND_OFF_CC, NOTES_OFF_CC)  # in live play, where either is a panic button
LOW_BYTE_OFFSET = 32  # controllers 0 to 31 send their low seven bits this much higher
BEND_RANGE_RPN, ZONE_RPN, NO_RPN = (0, 0), (0, 6), (127, 127)
MANAGER = 0  # the lower zone's own channel; the voices follow it
TOP, NEUTRAL, BEND_CENTRE, BEND_TOP = 127, 64, 8192, 16383
BEND_SEMITONES = 48  # MPE's default, in steps of 0.6 cents
SET_UP_AGAIN_S = 3.0  # of silence, for a DAW that has connected since. Sooner, it could cut off a release


def kind_of(status: int, first: int, second: int, length: int) -> int:
    """NO_KIND unless these are the bytes of one whole channel message. A byte that it lacks is 0."""
    kind = status & KIND_MASK
    is_whole = length == (2 if PROGRAM <= kind <= PRESSURE else 3) and max(first, second) <= TOP
    return kind if is_whole and NOTE_OFF <= kind <= BEND else NO_KIND


def zone_setup() -> list[bytes]:
    """Declare the zone, and the bend range too, for a synthesiser that knows no MPE."""
    ranges = (_parameter(MANAGER + 1 + voice, BEND_RANGE_RPN, BEND_SEMITONES, 0) for voice in range(MAX_VOICES))
    return [*_parameter(MANAGER, ZONE_RPN, MAX_VOICES), *(message for messages in ranges for message in messages)]


def _parameter(channel: int, number: tuple[int, int], *values: int) -> list[bytes]:
    """Set a registered parameter, then deselect it."""
    select, data_entry = (RPN_HIGH_CC, RPN_LOW_CC), (DATA_CC, FINE_DATA_CC)
    parts = (select, number), (data_entry, values), (select, NO_RPN)
    return [bytes([CONTROL | channel, *pair]) for part in parts for pair in zip(*part, strict=False)]
