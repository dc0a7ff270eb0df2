"""The input's recent past in the five forms that the analysis reads."""

from __future__ import annotations

import math

from rtsynth.kernels.base import realtime
from rtsynth.kernels.dsp import biquad
from rtsynth.kernels.dsp.biquad import Biquad, filtered
from rtsynth.kernels.dsp.history import History, append
from rtsynth.kernels.records import Array, Float32, Float64, Record, Samples, sized
from rtsynth.kernels.sizes import HOP

DECIMATION = 4
OFFSET_CORNER = 0.3  # times the lowest pitch: takes DC and handling noise, and leaves a note under the range in sight
RUMBLE_CORNER = 0.7  # times the lowest pitch, and steep: takes a floor's rumble, and no level from the note
LOW_CORNER = 0.89  # times the lowest pitch: most of a room's noise lies below the instrument
TOP_HZ = 4800.0  # higher up, bow noise outweighs the partials
BRIGHT_HZ = 1500.0  # the bright band rises 6 dB an octave up to here
TILT = 1.1  # how much of the bright band the plain one gets, which lifts the partials over the room

_OFFSET = 1e-10  # in silence, keeps the squares of float32 samples out of denormals


class Bands(Record):
    wide: History  # everything: for partials and chords
    played: History  # without the rumble under the range: for the level
    plain: History  # where the pitch is: for the period check
    bright: History  # the same tilted toward the upper partials, which a missing fundamental leaves intact
    coarse: History  # `plain`, decimated: for the short spectra
    wide_hop: Array[Float32] = sized(HOP)
    played_hop: Array[Float32] = sized(HOP)
    plain_hop: Array[Float32] = sized(HOP)
    bright_hop: Array[Float32] = sized(HOP)
    coarse_hop: Array[Float32] = sized(HOP // DECIMATION)
    offset: Biquad
    rumble: Array[Biquad] = sized(2)
    low: Biquad
    top: Array[Biquad] = sized(2)
    dull: Float64  # what `bright` leaves out of `plain`
    dull_step: Float64


def prepare(bands: Bands, rate_hz: float, lowest_hz: float) -> None:
    biquad.prepare_high_pass(bands.offset, OFFSET_CORNER * lowest_hz, rate_hz)
    for stage, damping in zip(bands.rumble, biquad.FOURTH_ORDER, strict=True):
        biquad.prepare_high_pass(stage, RUMBLE_CORNER * lowest_hz, rate_hz, damping)
    biquad.prepare_high_pass(bands.low, LOW_CORNER * lowest_hz, rate_hz)
    for stage in bands.top:
        biquad.prepare_low_pass(stage, TOP_HZ, rate_hz)
    corner = math.tau * BRIGHT_HZ
    bands.dull_step = corner / (corner + rate_hz)


@realtime
def take_in(bands: Bands, hop: Samples, gain: float) -> None:
    """Add HOP samples, given oldest first."""
    for n in range(HOP):
        wide = gain * filtered(bands.offset, hop[n])
        plain = filtered(bands.top[1], filtered(bands.top[0], filtered(bands.low, wide)))
        bands.dull += bands.dull_step * (plain - bands.dull)
        bright = plain - bands.dull
        plain += TILT * bright
        age = HOP - 1 - n
        bands.wide_hop[age], bands.plain_hop[age] = wide + _OFFSET, plain + _OFFSET
        bands.bright_hop[age] = bright + _OFFSET
        bands.played_hop[age] = filtered(bands.rumble[1], filtered(bands.rumble[0], wide)) + _OFFSET
    for age in range(HOP // DECIMATION):
        bands.coarse_hop[age] = bands.plain_hop[age * DECIMATION]
    append(bands.wide, bands.wide_hop[:])
    append(bands.played, bands.played_hop[:])
    append(bands.plain, bands.plain_hop[:])
    append(bands.bright, bands.bright_hop[:])
    append(bands.coarse, bands.coarse_hop[:])
