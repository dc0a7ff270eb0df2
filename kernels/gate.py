"""The gate: learns the noise floor whenever nobody plays, and says whether the input stands above it."""

from __future__ import annotations

import math

from numpy import bool_, float64

from .base import Samples, State, realtime, record, smoothing_step
from .sizes import HOP, HOP_RATE_HZ
from .vectors import energy

FIRST_FLOOR_DB = -54.0  # assumed until the room has been heard: over mains hum, under soft playing
LOWEST_FLOOR_DB = -100.0
OPEN_DB = 6.0  # above the floor
HYSTERESIS_DB = 5.0
LEVEL_MS = 8.0
FLOOR_FALL_MS = 60.0
FLOOR_RISE_MS = 700.0  # slow beside the pitchless start of a stroke, quick beside a pause between pieces

_LEVEL_STEP = smoothing_step(LEVEL_MS, HOP_RATE_HZ)

GATE = record(power=float64, level_db=float64, floor_db=float64, is_open=bool_)


def prepare(gate: State) -> None:
    gate.floor_db = FIRST_FLOOR_DB


@realtime
def update(gate: State, samples: Samples, threshold_db: float, note_sounds: bool) -> None:
    """The floor never rises during a note, so a long, soft one is not taken for it."""
    gate.power += _LEVEL_STEP * (energy(samples[:HOP]) / HOP - gate.power)
    gate.level_db = max(10.0 * math.log10(gate.power), LOWEST_FLOOR_DB)
    gap_db = gate.level_db - gate.floor_db
    if gap_db < 0.0:
        gate.floor_db += gap_db * 1000.0 / (FLOOR_FALL_MS * HOP_RATE_HZ)
    elif not note_sounds:
        gate.floor_db += gap_db * 1000.0 / (FLOOR_RISE_MS * HOP_RATE_HZ)
    needed_db = max(gate.floor_db + OPEN_DB, threshold_db)
    gate.is_open = gate.level_db > needed_db - (HYSTERESIS_DB if note_sounds else 0.0)
