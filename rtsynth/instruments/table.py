"""Turn a preset into the arrays that the kernels play."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from rtsynth.instruments.curves import HARMONICS, NOTES, amplitude, curve_db, gain
from rtsynth.instruments.life_table import fill_life, fill_ring
from rtsynth.instruments.manner_table import fill_manner
from rtsynth.instruments.noise_table import fill_noise
from rtsynth.instruments.notes import Floats, note_to_hz
from rtsynth.instruments.preset import Preset
from rtsynth.kernels.sizes import (
    BODY_LOWEST_HZ,
    BODY_STEPS,
    BODY_STEPS_PER_OCTAVE,
    KEPT_PARTIALS,
    MAX_PARTIALS,
    TABLE_LOWEST_NOTE,
)
from rtsynth.kernels.synthesis.table import Table

BODY_HZ = BODY_LOWEST_HZ * 2 ** (np.arange(BODY_STEPS) / BODY_STEPS_PER_OCTAVE)

BLEND_POWER = 0.3  # rows are mixed as amplitude ** this: close to mixing decibels, yet a partial may be silent

Rows = Mapping[int, Sequence[float]]


def build_table(preset: Preset, rate_hz: float) -> Table:
    """A `Table`. Partial k of a note sounds at `partials[level, note, k - 1] * body(k * f0)`, in all at unit power."""
    table = np.zeros(1, Table).view(np.recarray)[0]
    body = gain(curve_db(preset.body, BODY_HZ))
    body /= body.max()
    body_at_partials = np.interp(np.log(np.outer(note_to_hz(NOTES), HARMONICS)), np.log(BODY_HZ), body)
    ordinary = _every_note(preset.partials.ordinary, body_at_partials)
    soft = _other_dynamic(preset.partials.soft, ordinary, body_at_partials)
    loud = _other_dynamic(preset.partials.loud, ordinary, body_at_partials)
    table.partials[:], table.body[:] = (soft, ordinary, loud), body
    table.partial_steps[:] = BODY_STEPS_PER_OCTAVE * np.log2(HARMONICS)
    table.partial_count = np.flatnonzero(table.partials.any(axis=(0, 1))).max(initial=0) + 1
    fill_noise(table, preset, rate_hz)
    fill_life(table, preset)
    fill_ring(table, preset.ring)
    fill_manner(table, preset.gesture)
    return table


def _unit_power(partials: Floats, body: Floats) -> Floats:
    return partials / np.linalg.norm(partials * body, axis=-1, keepdims=True)


def _every_note(rows: Rows, body: Floats) -> Floats:
    """[note, partial] with the body divided out: blended between the rows, and carried on beyond them."""
    notes = sorted(rows)
    given = np.zeros((len(notes), MAX_PARTIALS))
    for row, note in zip(given, notes, strict=True):
        row[: len(rows[note])] = amplitude(rows[note])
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
