"""A preset's gesture, as the kernels play it."""

from __future__ import annotations

import math

import numpy as np

from rtsynth.instruments.curves import HARMONICS, amplitude, at_every_note, curve_db
from rtsynth.instruments.life_table import NEPERS_PER_DB
from rtsynth.instruments.preset import Gesture
from rtsynth.kernels.manner import BLOWN, BOWED, PLUCKED
from rtsynth.kernels.synthesis.table import Table

KINDS = {"bowed": BOWED, "blown": BLOWN, "plucked": PLUCKED}
USUAL_DECAY_S = {40: 6.0, 88: 1.5}  # for a pluck that gives none: about a guitar's
USUAL_DAMPING = {1.0: 1.0, 16.0: 5.0}


def fill_manner(table: Table, gesture: Gesture | None) -> None:
    if gesture is None:
        return
    manner = table.manner
    manner.kind, manner.attack_ms, manner.release_ms = KINDS[gesture.manner], gesture.attack_ms, gesture.release_ms
    manner.dip, manner.scratch = amplitude([gesture.dip_db, gesture.scratch_db])
    manner.evenness, manner.own_ripple = 1 - gesture.dynamics, gesture.ripple
    manner.vibrato_swell = 12 * NEPERS_PER_DB * gesture.vibrato_db
    if manner.kind == PLUCKED:
        log_decays_s = {note: math.log(decay_s) for note, decay_s in (gesture.decay_s or USUAL_DECAY_S).items()}
        manner.decay[:] = 60 * NEPERS_PER_DB / np.exp(at_every_note(log_decays_s))
        table.damping[:] = curve_db(gesture.damping or USUAL_DAMPING, HARMONICS) - 1
