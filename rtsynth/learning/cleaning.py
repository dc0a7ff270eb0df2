"""Noise that is not the instrument's. In a hall, earlier notes ring on between the partials, and measure as noise."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from rtsynth.instruments.preset import SILENT_DB, Entry, Preset
from rtsynth.learning.envelopes import NOTHING, STEP_S, NoteEnvelopes

LATE = slice(round(0.12 / STEP_S), round(0.2 / STEP_S))  # into a slurred note: a string's own ring is over by then
HALL_DB = -18.0  # of noise there. Close stems give -22 to -34, and halls -10 to -16
LEAST_NOTES = 3
CLEAN_DB = -36.0  # about the built-in strings' noise


def is_in_a_hall(notes: Sequence[NoteEnvelopes]) -> bool:
    shares = [note.noise[LATE].sum() / (note.power[LATE].sum() + NOTHING) for note in notes if note.is_legato]
    return len(shares) >= LEAST_NOTES and bool(np.median(shares) > 10 ** (HALL_DB / 10))


def cleaned(preset: Preset, sustain_db: float = CLEAN_DB) -> Preset:
    """With no more noise than this in a held note, and all its other noise lowered alike."""
    if not preset.noise or (by_db := preset.noise.sustain_db - sustain_db) <= 0:
        return preset

    def lowered(db: float) -> float:
        return max(db - by_db, SILENT_DB)

    def entry(given: Entry | None) -> Entry | None:
        return given and given.model_copy(update={"noise_db": lowered(given.noise_db)})

    shimmer_db = {number: lowered(db) for number, db in preset.motion.shimmer_db.items()} if preset.motion else {}
    return preset.model_copy(
        update={
            "noise": preset.noise.model_copy(update={"sustain_db": sustain_db}),
            "motion": preset.motion and preset.motion.model_copy(update={"shimmer_db": shimmer_db}),
            "attack": entry(preset.attack),
            "change": entry(preset.change),
        }
    )
