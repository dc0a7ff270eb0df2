"""From observations to a preset: a row a note, how soft and loud playing differ, the body and the noise."""

from __future__ import annotations

import numpy as np

from rtsynth.errors import RtsynthError
from rtsynth.instruments.curves import HARMONICS
from rtsynth.instruments.notes import Floats, hz_to_note
from rtsynth.instruments.preset import BODY_RANGE_DB, FORMAT, HIGHEST_NOTE, Partials, Preset
from rtsynth.instruments.table import BLEND_POWER
from rtsynth.kernels.sizes import MAX_PARTIALS, TABLE_LOWEST_NOTE
from rtsynth.learning.body import fit_body
from rtsynth.learning.evenness import evened
from rtsynth.learning.noise import fit_noise
from rtsynth.learning.observe import MIN_TONAL_SHARE, STEP_S, Observations
from rtsynth.learning.swell import swell_slopes

MIN_NOTE_S = 0.2  # less than this is a passing pitch or a slip of the tracker
MIN_OBSERVATIONS = round(MIN_NOTE_S / STEP_S)
MIN_SHARE_OF_NEIGHBOUR = 0.25  # a semitone heard much less than the next one is the edge of that one's vibrato
IN_TUNE_SEMITONES = 0.2  # unless it is typically this near its own centre, where the edge of a vibrato is not
FAINT_DB = 35.0  # this far under the loud notes is hum, or a room ringing on

ORDINARY_PERCENTILE = 60  # of a note's levels; above the median, since every take also has a quiet start and end
ORDINARY_DB = (-6.0, 6.0)  # round that level
SOFT_DB = (-24.0, -6.0)
LOUD_DB = (3.0, 24.0)
TYPICAL_SOFT_DB, TYPICAL_LOUD_DB = -10.0, 4.0  # just inside those spans: a trend is not trusted much further
MOST_CHANGE_DB = 15.0  # in a partial; more is a string ringing on after the bow has left, not soft playing

TYPICAL_PERCENT = 75  # of a note's moments make its row; the rest are squeaks, scrapes and odd takes
TILTED_PARTIALS = 12
LEAST_CHANGE_DB = 1.5  # on average over those; less is a fader, not a player
FLOOR_DB = -80.0
AUDIBLE_DB = -60.0  # a row ends at its last partial above this

Rows = dict[int, Floats]


def fit_preset(
    observations: Observations,
    name: str,
    soft: Observations | None = None,
    loud: Observations | None = None,
    at_attacks: Floats | None = None,
) -> Preset:
    """`soft` and `loud` are from takes known to be so. With no others, the ordinary tone lies midway between them."""
    notes = _by_note(observations)
    ordinary, soft_notes, loud_notes = (
        {note: _played(heard, ORDINARY_DB) for note, heard in found.items()}
        for found in (notes, _by_note(soft), _by_note(loud))
    )
    rows, soft_rows, loud_rows = _rows(ordinary), _rows(soft_notes), _rows(loud_notes)
    if not ordinary:
        rows = _midway(soft_rows, loud_rows)
        ordinary = {
            note: Observations.join([side[note] for side in (soft_notes, loud_notes) if note in side]) for note in rows
        }
    rows = _extended(_extended(rows, loud_rows), soft_rows)
    if not rows:
        raise RtsynthError(
            f"No pitch is held for {MIN_NOTE_S:g} s, so there is nothing to learn. Record one instrument's long notes."
        )
    return Preset(
        format=FORMAT,
        name=name,
        partials=Partials(
            soft=_whole_db(_recorded(soft_rows, rows) or _dynamic(notes, rows, SOFT_DB, TYPICAL_SOFT_DB, at_attacks)),
            ordinary=_whole_db(rows),
            loud=_whole_db(_recorded(loud_rows, rows) or _dynamic(notes, rows, LOUD_DB, TYPICAL_LOUD_DB, at_attacks)),
        ),
        body={hz: max(round(db, 1), -BODY_RANGE_DB) for hz, db in fit_body(rows).items()},
        noise=fit_noise(*(Observations.join(list(side.values())) for side in (ordinary, soft_notes, loud_notes))),
    )


def _rows(notes: dict[int, Observations]) -> Rows:
    rows = {note: _trimmed(_levels_db(heard)) for note, heard in notes.items()}
    return {note: np.maximum(row, FLOOR_DB) for note, row in evened(rows).items()} if rows else {}


def _padded(row_db: Floats) -> Floats:
    return np.pad(row_db, (0, MAX_PARTIALS - row_db.size), constant_values=AUDIBLE_DB - MOST_CHANGE_DB / 2)


def _midway(soft: Rows, loud: Rows) -> Rows:
    """At the notes that both have; or, if they share none, all of their rows."""
    means = {note: (_padded(soft[note]) + _padded(loud[note])) / 2 for note in sorted(soft.keys() & loud.keys())}
    return {note: _trimmed(row - row.max()) for note, row in means.items()} or soft | loud


def _extended(ordinary: Rows, played: Rows) -> Rows:
    """Beyond the ordinary takes' range, soft or loud ones say more than a row carried on: less their usual tilt."""
    shared = [_padded(played[note]) - _padded(ordinary[note]) for note in played if note in ordinary]
    change_db = np.median(shared, axis=0) if shared else np.zeros(MAX_PARTIALS)
    slope = np.polyfit(np.log(HARMONICS[:TILTED_PARTIALS]), change_db[:TILTED_PARTIALS], 1)[0]
    beyond = [note for note in played if ordinary and not min(ordinary) <= note <= max(ordinary)]
    rows = {note: played[note] - slope * np.log(HARMONICS[: len(played[note])]) for note in beyond}
    return ordinary | {note: np.maximum(row - row.max(), FLOOR_DB) for note, row in rows.items()}


def _recorded(played: Rows, ordinary: Rows) -> Rows:
    """A row an octave: an ordinary one, changed as these takes differ from the ordinary ones nearest them."""
    rows, nearest = {}, {note: min(ordinary, key=lambda other: abs(other - note)) for note in played}
    for octave in sorted({note // 12 for note in played}):
        members = [note for note in played if note // 12 == octave]
        change_db = np.mean([_padded(played[note]) - _padded(ordinary[nearest[note]]) for note in members], axis=0)
        middle = nearest[members[len(members) // 2]]
        row_db = ordinary[middle] + change_db[: len(ordinary[middle])]
        rows[middle] = np.maximum(row_db - row_db.max(), FLOOR_DB)
    return rows


def _by_note(observations: Observations | None) -> dict[int, Observations]:
    """The observations of each semitone that was really played."""
    if not observations:
        return {}
    level_db = observations.level_db
    heard = observations[level_db > np.percentile(level_db, 90) - FAINT_DB]
    notes = heard.notes
    counts = np.bincount(notes[notes >= 0], minlength=HIGHEST_NOTE + 2)
    return {
        note: heard[notes == note]
        for note in range(TABLE_LOWEST_NOTE, HIGHEST_NOTE + 1)
        if counts[note] >= MIN_OBSERVATIONS
        and (counts[note] >= MIN_SHARE_OF_NEIGHBOUR * counts[note - 1 : note + 2].max() or _in_tune(heard, note))
    }


def _in_tune(heard: Observations, note: int) -> bool:
    return bool(abs(np.median(hz_to_note(heard.f0_hz[heard.notes == note])) - note) < IN_TUNE_SEMITONES)


def _played(note: Observations, span_db: tuple[float, float]) -> Observations:
    """Those within `span_db` of the note's own ordinary level: a note on a resonance is louder, not played harder."""
    level_db = note.level_db - np.percentile(note.level_db, ORDINARY_PERCENTILE, method="nearest")
    return note[(level_db >= span_db[0]) & (level_db <= span_db[1])]


def _levels_db(heard: Observations) -> Floats:
    """Each partial's mean share of the power, less the noise, in dB under the strongest."""
    heard = _typical(heard)
    total = heard.power.sum(axis=1, keepdims=True)
    power, noise = (heard.power / total).mean(axis=0), (heard.noise / total).mean(axis=0)
    tone = np.maximum(power - noise, MIN_TONAL_SHARE * power)
    return 10 * np.log10(np.maximum(tone / tone.max(), 10 ** (FLOOR_DB / 10)))


def _typical(heard: Observations) -> Observations:
    """Those whose tone is nearest the median tone."""
    tone = np.sqrt(heard.power / heard.power.sum(axis=1, keepdims=True)) ** BLEND_POWER
    oddness = np.linalg.norm(tone - np.median(tone, axis=0), axis=1)
    return heard[oddness <= np.percentile(oddness, TYPICAL_PERCENT)]


def _trimmed(row_db: Floats) -> Floats:
    return row_db[: np.flatnonzero(row_db > AUDIBLE_DB)[-1] + 1]


def _whole_db(rows: Rows) -> dict[int, tuple[float, ...]]:
    return {note: tuple(float(round(db)) for db in row) for note, row in rows.items()}


def _dynamic(
    notes: dict[int, Observations],
    ordinary: Rows,
    span_db: tuple[float, float],
    typical_db: float,
    at_attacks: Floats | None,
) -> Rows:
    """A row an octave: its middle note's ordinary row, changed as this dynamic changes that octave's notes.

    Where that shows no playing, the trend within its notes, or else within all attacks, is continued to `typical_db`.
    """
    rows = {}
    for octave in sorted({note // 12 for note in notes}):
        members = [note for note in notes if note // 12 == octave]
        covered = [notes[note] for note in members if len(_played(notes[note], span_db)) >= MIN_OBSERVATIONS]
        changes_db = [_change_db(covered, span_db)] if covered else []
        trends = (swell_slopes([notes[note] for note in members]), at_attacks)
        changes_db += [slopes * typical_db for slopes in trends if slopes is not None]
        row_db = ordinary[middle := members[len(members) // 2]]
        tilted = slice(1, max(min(TILTED_PARTIALS, len(row_db)), 2))
        strengths_db = np.sign(typical_db) * np.array([change[tilted].mean() - change[0] for change in changes_db])
        if strengths_db.size and strengths_db.max() > 0:
            change_db = changes_db[np.argmax(np.minimum(strengths_db, LEAST_CHANGE_DB))]
            row_db = row_db + np.clip(change_db[: len(row_db)], -MOST_CHANGE_DB, MOST_CHANGE_DB)
            rows[middle] = np.maximum(row_db - row_db.max(), FLOOR_DB)
    return rows


def _change_db(notes: list[Observations], span_db: tuple[float, float]) -> Floats:
    changes_db = [_levels_db(_played(note, span_db)) - _levels_db(_played(note, ORDINARY_DB)) for note in notes]
    return np.average(changes_db, axis=0, weights=[len(_played(note, span_db)) for note in notes])
