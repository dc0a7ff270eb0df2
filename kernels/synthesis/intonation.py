"""From the pitch that was played to the pitch that sounds: glide, and the player's own vibrato scaled.

Pitches are in octaves. The vibrato is what a band-pass filter takes out of the pitch; the filter tunes itself
to the player's rate, so that slides and note changes pass untouched.
"""

from __future__ import annotations

import math

from rtsynth.kernels.base import realtime
from rtsynth.kernels.records import Float64, Record
from rtsynth.kernels.sizes import HOP_RATE_HZ

LEAP_OCTAVES = 15 / 1200  # in one hop: a wide, quick vibrato moves a third of this
SLOWEST_HZ, USUAL_HZ, FASTEST_HZ = 4.0, 6.0, 8.5  # vibrato rates
BANDWIDTH = 1.4  # times the rate: settles within about one cycle
CENTRING = 0.25  # times the rate: how fast the centre follows a slide
LOCK_SPEED = 12.0 / HOP_RATE_HZ
FAINT_OCTAVES = 4 / 1200  # less vibrato than this does not steer the filter
WIDEST_OCTAVES = 100 / 1200
GLIDE_TIME_CONSTANTS = 3.0  # in the glide time: 95% of the way
_RADIANS_PER_HZ = math.tau / HOP_RATE_HZ
_NOTHING = 1e-9  # octaves: decays stop here, short of denormals


class Intonation(Record):
    played: Float64
    behind: Float64
    vibrato: Float64
    offset: Float64
    quadrature: Float64
    rate_hz: Float64


@realtime
def start(intonation: Intonation, played: float) -> None:
    """A note out of silence has nothing to glide from."""
    intonation.played, intonation.rate_hz = played, intonation.rate_hz or USUAL_HZ
    intonation.behind = intonation.vibrato = intonation.offset = intonation.quadrature = 0.0


@realtime
def intone(intonation: Intonation, played: float, vibrato_scale: float, glide_ms: float) -> float:
    step, intonation.played = played - intonation.played, played
    if abs(step) > LEAP_OCTAVES:
        intonation.behind += step
    else:
        intonation.offset += step
    glides = glide_ms > 0.0 and abs(intonation.behind) > _NOTHING
    intonation.behind *= math.exp(-GLIDE_TIME_CONSTANTS * 1000.0 / (HOP_RATE_HZ * glide_ms)) if glides else 0.0
    vibrato = min(max(_vibrato(intonation), -WIDEST_OCTAVES), WIDEST_OCTAVES)
    return played - intonation.behind + (vibrato_scale - 1.0) * vibrato


@realtime
def _vibrato(intonation: Intonation) -> float:
    """One step of a resonator locked to the vibrato. `offset` is the pitch above the note's drifting centre."""
    turn = _RADIANS_PER_HZ * intonation.rate_hz
    error = intonation.offset - intonation.vibrato
    power = intonation.vibrato**2 + intonation.quadrature**2 + error**2 + FAINT_OCTAVES**2
    rate_hz = intonation.rate_hz * (1.0 - LOCK_SPEED * error * intonation.quadrature / power)
    intonation.rate_hz = min(max(rate_hz, SLOWEST_HZ), FASTEST_HZ)
    intonation.vibrato += turn * (BANDWIDTH * error - intonation.quadrature) + _NOTHING**2
    intonation.quadrature += turn * intonation.vibrato
    intonation.offset -= CENTRING * turn * error
    return intonation.vibrato
