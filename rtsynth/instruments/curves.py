"""Levels and curves as a preset gives them."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from rtsynth.instruments.notes import Floats
from rtsynth.instruments.preset import SILENT_DB
from rtsynth.kernels.sizes import MAX_PARTIALS, TABLE_LOWEST_NOTE, TABLE_NOTES

HARMONICS = np.arange(1.0, MAX_PARTIALS + 1)
NOTES = TABLE_LOWEST_NOTE + np.arange(TABLE_NOTES)


def curve_db(points: Mapping[float, float], hz: Floats) -> Floats:
    """Join the points with straight lines over log frequency, level beyond the ends. No points: 0 dB."""
    if not points:
        return np.zeros_like(hz)
    points_hz, points_db = np.array(sorted(points.items())).T
    return np.interp(np.log(hz), np.log(points_hz), points_db)


def at_every_note(points: Mapping[int, float]) -> Floats:
    """The same over a table's notes."""
    notes, values = np.array(sorted(points.items()) or [(0, 0.0)]).T
    return np.interp(NOTES, notes, values)


def gain(db: Floats) -> Floats:
    return 10 ** (db / 20)


def amplitude(db: ArrayLike) -> Floats:
    levels_db = np.asarray(db, float)
    return np.where(levels_db > SILENT_DB, gain(levels_db), 0.0)
