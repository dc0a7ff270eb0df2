"""The gate: learns the noise floor whenever nobody plays, and says how far the input stands above it."""

from __future__ import annotations

import math

from numpy import float64

from .base import TINY, Samples, State, realtime, record, smoothing_step
from .sizes import HOP, HOP_RATE_HZ
from .vectors import energy

FIRST_FLOOR_DB = -58.0  # assumed until the room has been heard: over mains hum, under soft playing
LOWEST_FLOOR_DB = -100
LEVEL_MS = 6
FLOOR_FALL_MS = 400.0
FLOOR_RISE_MS = 670.0  # slow beside the pitchless start of a stroke, quick beside a pause between pieces
OPEN_DB = 12.0  # over the floor, for a phrase to begin
REOPEN_DB = 2.0  # for the next note of a phrase
CLOSE_DB = -4.1  # for a note to go on
PHRASE_HOPS = 590.0  # a phrase lasts this long after a note that stood well clear of the floor
CLEAR_DB = 12.0
HYSTERESIS_DB = 4  # on the player's own threshold

_LEVEL_STEP = smoothing_step(LEVEL_MS, HOP_RATE_HZ)

GATE = record(power=float64, level_db=float64, floor_db=float64, phrase_hops=float64)


def prepare(gate: State) -> None:
    gate.floor_db = FIRST_FLOOR_DB


@realtime
def update(gate: State, samples: Samples, note_sounds: bool) -> None:
    """The floor never rises during a note, so a long, soft one is not taken for it."""
    gate.power += _LEVEL_STEP * (energy(samples[:HOP]) / HOP - gate.power)
    gate.level_db = max(10.0 * math.log10(gate.power), LOWEST_FLOOR_DB)
    gap_db = gate.level_db - gate.floor_db
    if gap_db < 0.0:
        gate.floor_db += gap_db * 1000.0 / (FLOOR_FALL_MS * HOP_RATE_HZ)
    elif not note_sounds:
        gate.floor_db += gap_db * 1000.0 / (FLOOR_RISE_MS * HOP_RATE_HZ)
    clear = note_sounds and gap_db > CLEAR_DB
    gate.phrase_hops = PHRASE_HOPS if clear else max(gate.phrase_hops - (not note_sounds), 0.0)


@realtime
def is_open(gate: State, level: float, threshold_db: float, note_sounds: bool) -> bool:
    """Whether a note may sound. `level` is the input's RMS, and `threshold_db` the player's own limit on it."""
    if 20.0 * math.log10(level + TINY) < threshold_db - (HYSTERESIS_DB if note_sounds else 0.0):
        return False
    return gate.level_db - gate.floor_db > (CLOSE_DB if note_sounds else REOPEN_DB if gate.phrase_hops else OPEN_DB)


@realtime
def is_clear(gate: State, level: float, threshold_db: float) -> bool:
    """Whether the input stands so far above the floor that it is playing, even without a pitch."""
    return gate.level_db - gate.floor_db > OPEN_DB and 20.0 * math.log10(level + TINY) > threshold_db
