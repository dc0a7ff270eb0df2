"""The bow or breath noise that lies between the partials. What lies close around them is `motion`'s shimmer."""

from __future__ import annotations

import numpy as np
from scipy.stats import theilslopes

from rtsynth.instruments.curves import HARMONICS, curve_db
from rtsynth.instruments.notes import Floats
from rtsynth.instruments.preset import SILENT_DB, Noise
from rtsynth.kernels.base import TINY
from rtsynth.learning.observe import Observations

POINTS_PER_OCTAVE = 6
LOW_CUT_DB = 24.0  # an octave under the lowest gap, where noise cannot be told from the room's rumble
SUM_POINTS = 400
LEAST_SPAN, LEAST_PITCHES = 12, 6  # in semitones: over fewer notes, a trend is an accident of the takes
MOST_CHANGE_DB = 8.0
LEAST_SPREAD_DB = 1.0  # notes held more evenly than this say nothing about effort
SOFT_DB, LOUD_DB = -10.0, 4.0  # how far a trend with level is continued, as for the rows


def fit_noise(heard: Observations, soft: Observations | None = None, loud: Observations | None = None) -> Noise:
    """Medians throughout, so that a knock or a squeak in one take does not colour the instrument."""
    slope = _slope_with_level(heard)
    share = heard.gaps / np.maximum(heard.power - heard.noise, 0).sum(axis=1, keepdims=True)
    shape = _usual_db(np.outer(heard.f0_hz, HARMONICS + 0.5), share / heard.f0_hz[:, None])
    shape[min(shape) / 2] = shape[min(shape)] - LOW_CUT_DB
    grid_hz, top_db = np.geomspace(min(shape), max(shape), SUM_POINTS), max(shape.values())
    power = np.trapezoid(10 ** (curve_db(shape, grid_hz) / 10), grid_hz)
    return Noise(
        sustain_db=max(round(10 * float(np.log10(power))), SILENT_DB),
        shape={float(f"{at_hz:.2g}"): max(round(db - top_db), SILENT_DB) for at_hz, db in sorted(shape.items())},
        notes_db=_by_note(heard),
        soft_db=_bounded(_against(soft, heard, slope * SOFT_DB)),
        loud_db=_bounded(_against(loud, heard, slope * LOUD_DB)),
    )


def _share_db(heard: Observations) -> Floats:
    return 10 * np.log10(heard.gaps.sum(axis=1) / heard.tone.sum(axis=1) + TINY)


def _note_shares_db(heard: Observations) -> dict[int, float]:
    shares_db = _share_db(heard)
    return {int(note): float(np.median(shares_db[heard.notes == note])) for note in np.unique(heard.notes)}


def _by_note(heard: Observations) -> dict[int, float]:
    """A straight line, which is 0 at the usual note."""
    shares_db = _note_shares_db(heard)
    ends = min(shares_db), max(shares_db)
    if len(shares_db) < LEAST_PITCHES or ends[1] - ends[0] < LEAST_SPAN:
        return {}
    slope = theilslopes(list(shares_db.values()), list(shares_db)).slope
    return {note: _bounded(slope * (note - np.median(heard.notes))) for note in ends}


def _against(played: Observations | None, ordinary: Observations, otherwise_db: float) -> float:
    """Against the ordinary takes of the nearest notes."""
    if not played:
        return otherwise_db
    theirs, ours = _note_shares_db(played), _note_shares_db(ordinary)
    return float(np.median(np.array(list(theirs.values())) - np.interp(list(theirs), list(ours), list(ours.values()))))


def _slope_with_level(heard: Observations) -> float:
    """Within each note, in dB a dB. Noise that stays as the tone grows would give -1."""
    level_db, shares_db = heard.level_db, _share_db(heard)
    notes = [heard.notes == note for note in np.unique(heard.notes)]
    slopes = [np.polyfit(level_db[own], shares_db[own], 1)[0] for own in notes if level_db[own].std() > LEAST_SPREAD_DB]
    return float(np.clip(np.median(slopes), -0.5, 0.0)) if len(slopes) >= LEAST_PITCHES else 0.0


def _bounded(change_db: float) -> float:
    return round(float(np.clip(change_db, -MOST_CHANGE_DB, MOST_CHANGE_DB)))


def _usual_db(hz: Floats, density: Floats) -> dict[float, float]:
    """From [moment, gap]. Each moment counts once at a point, though a low note has more gaps."""
    points = np.rint(POINTS_PER_OCTAVE * np.log2(hz / 1000)).astype(int)
    first, is_measured = points.min(), density > 0
    sums, counts = np.zeros((2, len(hz), points[is_measured].max() - first + 1))
    places = np.nonzero(is_measured)[0], points[is_measured] - first
    np.add.at(sums, places, density[is_measured])
    np.add.at(counts, places, 1)
    return {
        1000 * 2 ** ((first + point) / POINTS_PER_OCTAVE): 10 * np.log10(np.median(total[count > 0] / count[count > 0]))
        for point, (total, count) in enumerate(zip(sums.T, counts.T, strict=True))
        if count.any()
    }
