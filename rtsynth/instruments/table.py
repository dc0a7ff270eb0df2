"""Turn a preset into the arrays that the kernels play."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rtsynth.instruments.notes import Floats, note_to_hz
from rtsynth.instruments.preset import SILENT_DB, Preset
from rtsynth.kernels.sizes import (
    BODY_LOWEST_HZ,
    BODY_STEPS,
    BODY_STEPS_PER_OCTAVE,
    MAX_PARTIALS,
    NOISE_TAPS,
    TABLE_LOWEST_NOTE,
    TABLE_NOTES,
)

NOTES = TABLE_LOWEST_NOTE + np.arange(TABLE_NOTES)
HARMONICS = np.arange(1, MAX_PARTIALS + 1)
BODY_HZ = BODY_LOWEST_HZ * 2 ** (np.arange(BODY_STEPS) / BODY_STEPS_PER_OCTAVE)

BLEND_POWER = 0.3  # rows are mixed as amplitude ** this: close to mixing decibels, yet a partial may be silent
KEPT_PARTIALS = 8  # heard one by one, so they keep their pattern below the instrument's range
NOISE_ROLLOFF_DB_PER_OCTAVE = 24.0  # above the shape's last point, so that high rates waste no power on ultrasound
NOISE_DESIGN_POINTS = 16 * NOISE_TAPS  # enough that the cepstrum does not wrap round

Rows = Mapping[int, Sequence[float]]


@dataclass(frozen=True)
class Table:
    """Partial k of a note sounds at `partials[level, note, k - 1] * body(k * f0)`; these have unit total power."""

    partials: NDArray[np.float32]  # [TABLE_LEVELS_DB, TABLE_NOTES, MAX_PARTIALS], linear
    body: NDArray[np.float32]  # [BODY_STEPS], linear gain at BODY_HZ
    noise_taps: NDArray[np.float32]  # [NOISE_TAPS], turns unit-RMS white noise into unit-RMS bow or breath noise
    noise_sustain: float  # noise RMS / tone RMS during a note
    noise_attack: float  # noise RMS / the player's RMS while a stroke has no pitch yet


def build_table(preset: Preset, rate_hz: float) -> Table:
    body = _gain(curve_db(preset.body, BODY_HZ))
    body /= body.max()
    body_at_partials = np.interp(np.log(np.outer(note_to_hz(NOTES), HARMONICS)), np.log(BODY_HZ), body)
    ordinary = _every_note(preset.partials.ordinary, body_at_partials)
    soft = _other_dynamic(preset.partials.soft, ordinary, body_at_partials)
    loud = _other_dynamic(preset.partials.loud, ordinary, body_at_partials)
    noise = preset.noise
    return Table(
        partials=np.stack([soft, ordinary, loud]).astype(np.float32),
        body=body.astype(np.float32),
        noise_taps=(_noise_taps(noise.shape, rate_hz) if noise else np.eye(1, NOISE_TAPS)[0]).astype(np.float32),
        noise_sustain=float(_amplitude(noise.sustain_db)) if noise else 0.0,
        noise_attack=float(_amplitude(noise.attack_db)) if noise else 0.0,
    )


def curve_db(points: Mapping[float, float], hz: Floats) -> Floats:
    """Join the points with straight lines over log frequency, level beyond the ends. No points: 0 dB."""
    if not points:
        return np.zeros_like(hz)
    points_hz, points_db = np.array(sorted(points.items())).T
    return np.interp(np.log(hz), np.log(points_hz), points_db)


def _gain(db: Floats) -> Floats:
    return 10 ** (db / 20)


def _amplitude(db: float | Sequence[float]) -> Floats:
    levels_db = np.asarray(db, float)
    return np.where(levels_db > SILENT_DB, _gain(levels_db), 0.0)


def _unit_power(partials: Floats, body: Floats) -> Floats:
    return partials / np.linalg.norm(partials * body, axis=-1, keepdims=True)


def _every_note(rows: Rows, body: Floats) -> Floats:
    """[note, partial] with the body divided out: blended between the rows, and carried on beyond them."""
    notes = sorted(rows)
    given = np.zeros((len(notes), MAX_PARTIALS))
    for row, note in zip(given, notes, strict=True):
        row[: len(rows[note])] = _amplitude(rows[note])
    body_of_given = body[np.array(notes) - TABLE_LOWEST_NOTE]
    given = _unit_power(given / body_of_given, body_of_given)
    weights = np.array([np.interp(NOTES, notes, only) for only in np.eye(len(notes))])
    table = np.einsum("rn,rk->nk", weights, given**BLEND_POWER) ** (1 / BLEND_POWER)
    for note in range(TABLE_LOWEST_NOTE, notes[0]):
        table[note - TABLE_LOWEST_NOTE] = _with_treble_kept(given[0], notes[0] - note)
    return _unit_power(table, body)


def _with_treble_kept(row: Floats, semitones_down: int) -> Floats:
    """Spread the row's upper partials over more harmonics, so that a lower note still reaches its top frequency."""
    count = int(np.flatnonzero(row)[-1]) + 1
    if count <= KEPT_PARTIALS:
        return row
    stretched_count = count * 2 ** (semitones_down / 12)
    position = np.interp(HARMONICS, [1, KEPT_PARTIALS, stretched_count], [1, KEPT_PARTIALS, count])
    spread = np.interp(position, HARMONICS, row**BLEND_POWER) ** (1 / BLEND_POWER)
    return np.where(stretched_count >= HARMONICS, spread, 0.0)


def _other_dynamic(rows: Rows, ordinary: Floats, body: Floats) -> Floats:
    """Soft or loud playing: the ordinary tone at every note, changed as the nearest of these rows change it."""
    if not rows:
        return ordinary
    notes = sorted(rows)
    ordinary_there = {note: _heard_db(ordinary, body, note) for note in notes}
    change = _every_note(rows, body) ** BLEND_POWER - _every_note(ordinary_there, body) ** BLEND_POWER
    return _unit_power(np.maximum(ordinary**BLEND_POWER + change, 0.0) ** (1 / BLEND_POWER), body)


def _heard_db(table: Floats, body: Floats, note: int) -> list[float]:
    heard = table[note - TABLE_LOWEST_NOTE] * body[note - TABLE_LOWEST_NOTE]
    return (20 * np.log10(np.maximum(heard, np.finfo(float).tiny))).tolist()


def _noise_taps(shape: Mapping[float, float], rate_hz: float) -> Floats:
    """A minimum-phase filter (by folding the cepstrum), so that the scratch of an attack is not delayed."""
    hz = np.maximum(np.fft.rfftfreq(NOISE_DESIGN_POINTS, 1 / rate_hz), 1.0)
    density_db = curve_db(shape, hz) - NOISE_ROLLOFF_DB_PER_OCTAVE * np.log2(np.maximum(hz / max(shape), 1.0))
    cepstrum = np.fft.irfft(np.log(_gain(density_db - density_db.max())))
    middle = NOISE_DESIGN_POINTS // 2
    cepstrum[1:middle] *= 2
    cepstrum[middle + 1 :] = 0
    taps = np.fft.irfft(np.exp(np.fft.rfft(cepstrum)))[:NOISE_TAPS] * np.hanning(2 * NOISE_TAPS + 1)[NOISE_TAPS:-1]
    return taps / np.linalg.norm(taps)
