"""How well a preset learned from half of an instrument's pitches predicts the tone of the others."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from benchmarks.rigs.settings import Settings, UnavailableError
from benchmarks.rigs.table import table
from rtsynth.errors import RtsynthError
from rtsynth.instruments.notes import Floats, note_to_hz
from rtsynth.instruments.preset import Preset
from rtsynth.instruments.table import BODY_HZ, HARMONICS, build_table
from rtsynth.kernels.sizes import TABLE_LOWEST_NOTE
from rtsynth.learning.fit import fit_preset
from rtsynth.learning.hearing import hear
from rtsynth.learning.observe import Observations

PARTIALS = 20
FLOOR_DB = -40.0  # weaker partials are masked, so their errors do not count
RATE_HZ = 48000
ORDINARY_LAYER = 1
OTHER_PLAYERS = ("second-player", "flute/*_ff")  # left out, so that the figure is about pitch alone
SOURCE_OF = {
    "erhu": "erhu",
    "violin": "violin",
    "cello": "cello",
    "bass": "bass",
    "trumpet": "viola",
    "oboe": "violin",
    "clarinet": "viola",
    "flute": "violin",
    "saxophone": "viola",
    "bassoon": "ensemble",
    "viola": "viola",
    "horn": "ensemble",
    "trombone": "cello",
    "voice": "voice",
}


def distance_db(row_db: Sequence[float] | Floats, other_db: Sequence[float] | Floats) -> float:
    """The RMS difference between two tones' shares of power, over the partials that either makes audible."""
    one, other = _shares_db(row_db), _shares_db(other_db)
    return float(np.sqrt(np.mean((one - other)[np.maximum(one, other) > FLOOR_DB] ** 2)))


def _shares_db(row_db: Sequence[float] | Floats) -> Floats:
    power = 10 ** (np.r_[row_db, np.full(PARTIALS, -np.inf)][:PARTIALS] / 10)
    return 10 * np.log10(np.maximum(power / power.sum(), 10 ** (FLOOR_DB / 10)))


def played_db(preset: Preset, notes: Sequence[int]) -> Floats:
    """[note, partial]: what the engine's table holds for ordinary playing."""
    built = build_table(preset, RATE_HZ)
    body = np.interp(np.log(np.outer(note_to_hz(notes), HARMONICS)), np.log(BODY_HZ), built.body)
    return 20 * np.log10(built.partials[ORDINARY_LAYER, np.array(notes) - TABLE_LOWEST_NOTE] * body + 1e-9)


def held_out_errors_db(heard: Observations) -> Iterator[tuple[float, float, float]]:
    """For each note, the error of the other half's preset, of that without its body, and of its nearest row."""
    measured = fit_preset(heard, "all").partials.ordinary
    notes = sorted(measured)
    for learned, held in ((notes[::2], notes[1::2]), (notes[1::2], notes[::2])):
        preset = fit_preset(heard[np.isin(heard.notes, learned)], "half")
        bodiless, rows = preset.model_copy(update={"body": {}}), preset.partials.ordinary
        for note, whole, bare in zip(held, played_db(preset, held), played_db(bodiless, held), strict=True):
            real, nearest = measured[note], rows[min((abs(row - note), row) for row in rows)[1]]
            yield distance_db(whole, real), distance_db(bare, real), distance_db(nearest, real)


def _observe(corpus: Path, instrument: str) -> Observations:
    paths = sorted(corpus.glob(f"notes/{instrument}/*.flac"))
    found = []
    for path in paths:
        if not any(path.match(f"*{pattern}.flac") for pattern in OTHER_PLAYERS):
            with suppress(RtsynthError):  # `rtsynth learn` skips it too
                found.append(hear(path, [SOURCE_OF[instrument]]).observations)
    return Observations.join(found)


def run(settings: Settings) -> str:
    if not (corpus := settings.corpus):
        raise UnavailableError("it needs --corpus FOLDER")
    rows = []
    for instrument in SOURCE_OF:
        heard = _observe(corpus, instrument)
        if len(np.unique(heard.notes)) > 1:
            errors_db = np.array(list(held_out_errors_db(heard)))
            rows.append([instrument, str(len(errors_db)), *(f"{db:.1f}" for db in errors_db.mean(axis=0))])
    if not rows:
        raise RtsynthError(f'"{corpus}" holds no notes/INSTRUMENT/*.flac. See docs/internals/presets.md.')
    header = ["Instrument", "Pitches", "Preset", "Without its body", "Nearest learned row"]
    return table("Error in dB at pitches that the preset was not learned from", header, rows)
