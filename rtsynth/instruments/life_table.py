"""A preset's ring, motion and entries, as the kernels play them."""

from __future__ import annotations

import math

import numpy as np

from rtsynth.instruments.curves import HARMONICS, amplitude, curve_db
from rtsynth.instruments.notes import Floats
from rtsynth.instruments.preset import SILENT_DB, Motion, Preset, Ring
from rtsynth.kernels.base import smoothing_step
from rtsynth.kernels.sizes import (
    HOP_RATE_HZ,
    RESONANCE_DELAYS_MS,
    RING_DELAYS_MS,
    RIPPLE_STEP_HZ,
    RIPPLE_STEPS,
)
from rtsynth.kernels.synthesis.table import Table

NEPERS_PER_DB = math.log(10) / 20
RIPPLE_HZ = RIPPLE_STEP_HZ * np.arange(RIPPLE_STEPS)
SIGNS = np.resize([1, -1], len(RESONANCE_DELAYS_MS))  # so that the combs' peaks do not all meet at 0 Hz
DEPTHS = np.linspace(0, 2, 41)  # at 0 each comb's zeros cancel its poles; at 2 they lie midway between them
CEPSTRUM_TERMS = np.arange(1, 40)


def fill_life(table: Table, preset: Preset) -> None:
    motion = preset.motion or Motion()
    table.drift[:] = NEPERS_PER_DB * curve_db(motion.drift_db, HARMONICS)
    table.drift_step = smoothing_step(1000 / (math.pi * motion.drift_hz), HOP_RATE_HZ)  # two filters, each half as fast
    table.shimmer[:] = amplitude(curve_db(motion.shimmer_db or {1: SILENT_DB}, HARMONICS))
    for entry, given in ((table.attack, preset.attack), (table.change, preset.change)):
        if given:
            entry.log_gain[:] = NEPERS_PER_DB * curve_db(given.partials_db, HARMONICS)
            entry.noise = float(amplitude(given.noise_db)) if preset.noise else 0
            entry.kept = 1 - smoothing_step(given.ms, HOP_RATE_HZ)


def fill_ring(table: Table, ring: Ring | None) -> None:
    table.rings, table.ripple[:], table.resonances["now"] = ring is not None, 1, 1
    if ring is None:
        return
    poles = np.exp(-np.array(RING_DELAYS_MS) / ring.decay_ms)
    table.ring["now"], table.ring["late"], table.ring["back"] = -poles, 1, poles
    poles = SIGNS * np.exp(-np.array(RESONANCE_DELAYS_MS) / ring.decay_ms)
    zeros = poles * (1 - np.interp(ring.ripple_db, [_ripple_db(poles, depth) for depth in DEPTHS], DEPTHS))
    delayed = np.exp(-2j * np.pi * np.outer(RIPPLE_HZ, RESONANCE_DELAYS_MS) / 1000)
    power = np.abs(np.prod((1 - zeros * delayed) / (1 - poles * delayed), axis=1)) ** 2
    table.ripple[:], scale = power / power.mean(), power.mean() ** (-0.5 / poles.size)
    table.resonances["now"], table.resonances["late"], table.resonances["back"] = scale, -scale * zeros, poles


def _ripple_db(poles: Floats, depth: float) -> float:
    """The RMS of the combs' gain in dB, from their cepstrum."""
    cepstrum = poles[:, None] ** CEPSTRUM_TERMS * (1 - (1 - depth) ** CEPSTRUM_TERMS) / CEPSTRUM_TERMS
    return float(np.sqrt(np.sum(cepstrum**2) / 2) / NEPERS_PER_DB)
