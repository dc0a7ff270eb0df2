"""How partials move within a held note, and how they enter it. Medians over the notes, but a mean for drift."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter1d

from rtsynth.instruments.notes import Floats
from rtsynth.instruments.preset import SILENT_DB, Entry, Motion
from rtsynth.learning.envelopes import BINS_OF_NOISE, NOTHING, PARTIALS, STEP_S, NoteEnvelopes

POINTS = (1, 2, 3, 4, 6, 9, 13)  # the partial numbers in a curve; each stands for those up to the next
CLEAR_SHARE_DB = -40.0
CLEAR_OF_NOISE = 10.0  # a partial with less than this many times the noise's power only shows the noise's motion
SHIMMER_S = 0.012  # of a Gaussian: what is quicker, above about 11 Hz, is heard as noise
VIBRATO_S = 0.08  # likewise: the pitch's quicker moves are vibrato
DRIFT_LAG_S = 0.06
DRIFT_HZ, DRIFT_DB, SHIMMER_DB = (0.3, 8.0), (0.0, 6.0), (-60.0, -12.0)  # the bounds of what is believed
ENTRY_MS, ENTRY_DB = (10, 200), (-20, 12)
LOUDEST_ATTACK_DB, LOUDEST_CHANGE_DB = (
    -6,
    -20,
)  # of noise. What measures as more at a change is the last note, ringing on
FIRST_S, ENTRY_S = 0.02, 0.2
SPEAKING_DB = 6.0  # under the held level: from here on an attack is like a change of note, in a string that moves
LEAST_CHANGES = 4


def fit_motion(notes: Sequence[NoteEnvelopes]) -> Motion | None:
    if not notes:
        return None
    drifts_db, likeness, shimmers_db = map(np.array, zip(*map(_moves, notes), strict=True))
    if np.isnan(drifts_db).all():
        return None
    corner_hz = -math.log(np.clip(np.nanmedian(likeness), NOTHING, 1)) / (math.tau * DRIFT_LAG_S)
    drift_hz = round(float(np.clip(corner_hz, *DRIFT_HZ)), 1)
    return Motion(
        drift_hz=drift_hz,
        drift_db=by_partial(np.minimum(drifts_db, 2 * DRIFT_DB[1]), DRIFT_DB, 1, np.nanmean),
        shimmer_db=by_partial(shimmers_db, SHIMMER_DB, 0),
    )


def fit_entries(notes: Sequence[NoteEnvelopes]) -> tuple[Entry | None, Entry | None]:
    """The attack and the change of note. Where no notes are joined, the late part of the attacks stands in."""
    attacks, changes = [note for note in notes if not note.is_legato], [note for note in notes if note.is_legato]
    attack = _entry([(note, 0) for note in attacks], LOUDEST_ATTACK_DB)
    if len(changes) >= LEAST_CHANGES:
        return attack, _entry([(note, 0) for note in changes], LOUDEST_CHANGE_DB)
    speaking = (np.argmax(note.level_db > np.median(note.level_db[note.held]) - SPEAKING_DB) for note in attacks)
    return attack, _entry(list(zip(attacks, map(int, speaking), strict=True)), LOUDEST_CHANGE_DB)


def scratch_db(notes: Sequence[NoteEnvelopes]) -> float:
    """The share of an attack's power that is noise before it has a pitch; 0 dB if there is no attack."""
    shares = [note.scratch for note in notes if not note.is_legato]
    return float(max(round(10 * np.log10(np.median(shares or [1.0]))), SILENT_DB))


def _moves(note: NoteEnvelopes) -> tuple[Floats, Floats, Floats]:
    """For each partial: its drift in dB, how like itself that is DRIFT_LAG_S later, and its shimmer in dB."""
    held, lag = note.held, round(DRIFT_LAG_S / STEP_S)
    slow_db = _unexplained(_smoothed(note.shares_db[held], SHIMMER_S), note.pitch[held])
    variance = slow_db.var(axis=0) + NOTHING
    likeness = 1 - np.mean((slow_db[lag:] - slow_db[:-lag]) ** 2, axis=0) / (2 * variance)
    amplitude = np.sqrt(note.power[held]) + NOTHING
    quick = 2 * np.var(amplitude / _smoothed(amplitude, SHIMMER_S), axis=0)  # as much again is in the phase
    floor = np.median(note.noise[held], axis=0) / BINS_OF_NOISE / np.median(amplitude, axis=0) ** 2
    unclear = np.where(_is_clear(note), 0, np.nan)
    return np.sqrt(variance) + unclear, likeness + unclear, 10 * np.log10(np.maximum(quick - floor, NOTHING)) + unclear


def _unexplained(levels_db: Floats, pitch: Floats) -> Floats:
    """The body's resonances will bring back what follows the pitch."""
    vibrato = pitch - _smoothed(pitch, VIBRATO_S)
    causes = np.column_stack([np.ones(pitch.size), vibrato, np.gradient(vibrato)])
    return levels_db - causes @ np.linalg.lstsq(causes, levels_db, rcond=None)[0]


def _is_clear(note: NoteEnvelopes) -> np.ndarray:
    power, noise = (np.median(values[note.held], axis=0) for values in (note.power, note.noise))
    return (np.median(note.shares_db[note.held], axis=0) > CLEAR_SHARE_DB) & (power > CLEAR_OF_NOISE * noise)


def _entry(starts: Sequence[tuple[NoteEnvelopes, int]], loudest_db: float) -> Entry | None:
    """From each note and the step at which its entry begins."""
    offsets_db, noises, first = [], [], round(FIRST_S / STEP_S)
    for note, start in starts:
        steps = np.minimum(start + np.arange(round(ENTRY_S / STEP_S)), note.pitch.size - 1)
        offset_db = note.shares_db[steps] - np.median(note.shares_db[note.held], axis=0)
        offsets_db.append(np.where(_is_clear(note), offset_db, np.nan))
        noise = note.noise.sum(axis=1) / (note.power.sum(axis=1) + NOTHING)
        noises.append(np.maximum(noise[steps] - np.median(noise[note.held]), NOTHING))
    if not starts or np.isnan(offsets_db).all():
        return None
    by_step = [by_partial(np.array(offsets_db)[:, step], ENTRY_DB, 1) for step in range(len(noises[0]))]
    distance = np.linalg.norm([list(curve.values()) for curve in by_step], axis=1)
    settled = np.argmax(np.r_[distance, 0] <= distance[:first].mean() / math.e)
    noise_db = 10 * np.log10(np.median(np.array(noises)[:, :first]))
    return Entry(
        ms=round(float(np.clip(1000 * STEP_S * settled, *ENTRY_MS))),
        noise_db=round(float(np.clip(noise_db, SILENT_DB, loudest_db))),
        partials_db=by_partial(np.array(offsets_db)[:, :first].mean(axis=1), ENTRY_DB, 0),
    )


def by_partial(
    values: Floats, bounds: tuple[float, float], decimals: int, pool: Callable[[Floats], Any] = np.nanmedian
) -> dict[float, float]:
    """From [note, partial], with NaN where a partial was not clear."""
    curve = {}
    for number, following in pairwise((*POINTS, PARTIALS + 1)):
        group = values[:, number - 1 : following - 1]
        if not np.isnan(group).all():
            curve[float(number)] = round(float(np.clip(pool(group), *bounds)), decimals)
    return curve


def _smoothed(values: Floats, width_s: float) -> Floats:
    return gaussian_filter1d(values, width_s / STEP_S, axis=0, mode="nearest")
