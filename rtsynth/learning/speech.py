"""How an instrument speaks in phrases: how soon a note is at level, the dips between notes, and a held note's swell."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import butter, find_peaks, sosfiltfilt

from rtsynth.instruments.notes import Floats
from rtsynth.instruments.preset import MOST_RIPPLE, Gesture, Ring
from rtsynth.learning.envelopes import NOTHING, STEP_S, NoteEnvelopes

LEVEL_MS = 12  # about a period of a trombone's low notes
PLAYING_DB = 25.0  # under the loud notes; anything quieter is the room
LEAST_DIP_DB, LONGEST_DIP_MS, NOTE_MS = 5.0, 100, 150  # a dip joins two notes, each of whose levels is reached by then
RISE_DB = (-15.0, -3.0)  # the part of an attack that is timed
VIBRATO_HZ, LEAST_HELD_S = (4.0, 8.0), 0.4
VIOLIN_SEMITONES = 0.2  # a swell is scaled to a violinist's vibrato, which is wider than most winds' own

# With few notes to go by, these stand in. They are what the built-in brass and reeds measure.
LEAST_NOTES = 4
USUAL_ATTACK_MS, USUAL_DIP_DB = 40, -12
ATTACK_MS, DIP_DB = (10, 120), (-24, -6)  # the bounds of what is believed
TONGUED_PERCENTILE = 25  # the bow's own rise adds to an attack, so the player's quicker ones are taken
TONGUED_MS = 60  # an instrument with no ring whose attacks are quicker is taken for a wind
BREATH_DB = -22  # before its pitch a wind has only a little air, where a bow has its scratch
LEAST_SWELL_DB = 2.0  # for a semitone; less is a steady note
SWELL_OF_RING = 0.13  # under a violinist's vibrato, the sum of the partials swells by this much of their ripple

Manner = Literal["bowed", "blown"]


class Speech(NamedTuple):
    attacks_ms: list[float]
    dips_db: list[float]
    swells_db: list[float]  # of each held note, at the rate of a vibrato, each way...
    slopes_db: list[float]  # ...and how much of that follows the pitch, for each semitone

    @staticmethod
    def join(parts: Sequence[Speech]) -> Speech:
        return Speech(*([value for part in parts for value in part[field]] for field in range(len(Speech._fields))))


def measure_speech(audio: np.ndarray, rate_hz: float, notes: Sequence[NoteEnvelopes]) -> Speech:
    power = uniform_filter1d(np.square(audio, dtype=float), round(LEVEL_MS * rate_hz / 1000))
    each_ms = (np.arange(int(1000 * audio.size / rate_hz)) * rate_hz / 1000).astype(int)
    level_db = 10 * np.log10(np.maximum(np.r_[NOTHING, NOTHING, power[each_ms]], NOTHING))
    level_db[0] = level_db.max()  # so that a first note, too, follows a dip
    speech = Speech([], [], [], [])
    lows = find_peaks(-level_db, prominence=LEAST_DIP_DB)[0]
    for low, following in zip(lows, [*lows[1:], level_db.size], strict=False):
        _time_stroke(level_db, low, following, speech)
    for note in notes:
        _measure_swell(note, speech)
    return speech


def _time_stroke(level_db: Floats, low: int, following: int, speech: Speech) -> None:
    note_db = level_db[low:following]
    loud = np.flatnonzero(note_db > max(note_db.max() + RISE_DB[0], level_db.max() - PLAYING_DB))
    if not loud.size or loud[0] + NOTE_MS // 2 > note_db.size:
        return
    top_db = note_db[: loud[0] + NOTE_MS].max()
    before_db = level_db[max(low - LONGEST_DIP_MS, 1) : low].max(initial=-np.inf)
    if loud[0] < LONGEST_DIP_MS and before_db > top_db + RISE_DB[0] / 2:
        speech.dips_db.append(float(note_db[0] - top_db))
    if note_db[0] < top_db + RISE_DB[0]:
        arrived = int(np.argmax(note_db >= top_db + RISE_DB[1]))
        rise_ms = arrived - np.flatnonzero(note_db[:arrived] < top_db + RISE_DB[0])[-1]
        speech.attacks_ms.append(float(rise_ms / (_opened(RISE_DB[1]) - _opened(RISE_DB[0]))))


def _opened(level_db: float) -> float:
    """The share of an attack that has passed at this level: see `kernels.gesture.envelope`."""
    return 1 - math.sqrt(1 - 10 ** (level_db / 20))


def _measure_swell(note: NoteEnvelopes, speech: Speech) -> None:
    if (note.held.stop - note.held.start) * STEP_S >= LEAST_HELD_S:
        band = butter(2, VIBRATO_HZ, "bandpass", fs=1 / STEP_S, output="sos")
        level_db, pitch = sosfiltfilt(band, [note.level_db[note.held], note.pitch[note.held]], padtype="even")
        in_step_db = math.sqrt(2) * (level_db @ pitch) / (math.sqrt(pitch @ pitch * pitch.size) + NOTHING)
        speech.swells_db.append(float(math.sqrt(2) * level_db.std()))
        speech.slopes_db.append(float(in_step_db / max(math.sqrt(2) * pitch.std(), VIOLIN_SEMITONES)))


def fit_gesture(speech: Speech, ring: Ring | None, manner: Manner | None) -> Gesture:
    """Without a `manner`, an instrument keeps the player's strokes unless it is plainly tongued."""
    attack_ms = _usual(speech.attacks_ms, TONGUED_PERCENTILE, math.inf)
    if manner == "bowed" or (manner is None and (ring or attack_ms > TONGUED_MS)):
        swell_db = _usual(speech.swells_db, 50, math.inf)
        ripple = min(swell_db / (SWELL_OF_RING * ring.ripple_db + NOTHING), MOST_RIPPLE) if ring else 0.0
        return Gesture(manner="bowed", ripple=round(ripple, 1), vibrato_db=0 if ring else _vibrato_db(speech))
    return Gesture(
        manner="blown",
        attack_ms=round(float(np.clip(attack_ms, *ATTACK_MS))) if attack_ms < math.inf else USUAL_ATTACK_MS,
        dip_db=round(float(np.clip(_usual(speech.dips_db, 50, USUAL_DIP_DB), *DIP_DB))),
        scratch_db=BREATH_DB,
        vibrato_db=_vibrato_db(speech),
    )


def _vibrato_db(speech: Speech) -> float:
    slope_db = _usual(speech.slopes_db, 50, 0.0)
    return round(float(np.clip(slope_db, -24, 24))) if abs(slope_db) >= LEAST_SWELL_DB else 0


def _usual(values: Sequence[float], percentile: float, otherwise: float) -> float:
    return float(np.percentile(values, percentile)) if len(values) >= LEAST_NOTES else otherwise
