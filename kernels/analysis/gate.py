"""The gate: whether a tracked note is the player's, or belongs to the room.

Each hop a note earns evidence: the judge's log odds that somebody plays, how cleanly the note repeats, and its dB above
the room. That last is never negative, so no floor can silence a clear note. And the floor rises only as far as the
judge hears nobody play, so it cannot follow the player.
"""

from __future__ import annotations

import math

from rtsynth.kernels.analysis.pitch.judge import log_odds
from rtsynth.kernels.analysis.pitch.line import SAME_NOTE
from rtsynth.kernels.base import TINY, realtime, smoothing_step
from rtsynth.kernels.records import Bool, Float64, Int64, Record
from rtsynth.kernels.sizes import HOP_RATE_HZ

FIRST_FLOOR_DB = -50.0  # assumed until the room has been heard: over a café, under soft playing
LOWEST_DB = -110.0
LEVEL_MS = 6.0
RISE_MS, FALL_MS = 300.0, 600.0  # of the floors: quick beside a rest, slow beside a gap in a band's playing
CLEAREST_DB = 14.0  # standing further above the room earns no more, so loudness alone is not enough
CLEANNESS = 8.0  # earned for each tenfold fall in the misfit...
CLEANEST_MISFIT = 0.003  # ...down to this
NEEDED = 17.0  # the evidence grows by what a hop earns over this
OPENING_EVIDENCE = 6.0  # a clear note earns it in one hop, and one that hovers does not chatter
MOST_EVIDENCE = 1500.0  # carries a held note through about 0.3 s of doubt
CARRIED_EVIDENCE = 100.0  # to the next note: a band's note must not live on the player's
MAINS_HZ = (50.0, 60.0, 100.0, 120.0)  # each lies at least 2% from the nearest note
HUM_TOLERANCE = 0.008
LOUDEST_HUM_DB = -45.0
SETTLING_HOPS = round(0.08 * HOP_RATE_HZ)  # until a faint pitch is exact enough to tell it from hum
_LEVEL_STEP, _RISE_STEP, _FALL_STEP = (smoothing_step(ms, HOP_RATE_HZ) for ms in (LEVEL_MS, RISE_MS, FALL_MS))


class Gate(Record):
    level_db: Float64
    floor_db: Float64  # of all that is not the player
    pitched_floor_db: Float64  # follows it only while that sounds like notes, so applause and drums leave it low
    evidence: Float64
    usual_hz: Float64  # of the note
    whine_hz: Float64  # a pitch that was there from the start, under the first floor, is the equipment's
    hops: Int64
    note: Int64
    note_hops: Int64
    is_open: Bool
    is_hum: Bool  # which stays hum when a noise makes the input louder


def prepare(gate: Gate) -> None:
    gate.floor_db = gate.pitched_floor_db = FIRST_FLOOR_DB
    gate.level_db = LOWEST_DB


@realtime
def update(gate: Gate, level: float, f0_hz: float, note: int, misfit: float, rest: float) -> None:
    """Decide `is_open` for the note being tracked (0 Hz for none).

    `level` is the input's RMS, `note` changes with each new one, and `rest` is the judge's chance that nobody plays.
    """
    gate.level_db += _LEVEL_STEP * (max(20.0 * math.log10(level + TINY), LOWEST_DB) - gate.level_db)
    is_new, gate.note, gate.hops = note != gate.note, note, gate.hops + 1
    gate.note_hops = 1 if is_new or not f0_hz else gate.note_hops + 1
    _listen_for_hum(gate, f0_hz)
    is_note, rest = f0_hz > 0.0 and not gate.is_hum, 1.0 if gate.is_hum else rest
    so_far = min(gate.evidence, CARRIED_EVIDENCE) if is_new or not is_note else gate.evidence
    earned = _earned(gate, misfit if is_note else 1.0, rest)
    gate.evidence = min(max(so_far + earned - NEEDED, 0.0), MOST_EVIDENCE) if is_note or so_far else 0.0
    gate.is_open = is_note and gate.evidence > (0.0 if gate.is_open else OPENING_EVIDENCE)
    _learn_floors(gate, rest, f0_hz > 0.0 and not gate.is_open)


@realtime
def clearance_db(gate: Gate) -> float:
    """How far the input stands above all that is not the player."""
    return gate.level_db - gate.floor_db


@realtime
def _earned(gate: Gate, misfit: float, rest: float) -> float:
    clear_db = min(max(gate.level_db - gate.pitched_floor_db, 0.0), CLEAREST_DB)
    return log_odds(1.0 - rest, rest) - CLEANNESS * math.log10(misfit + CLEANEST_MISFIT) + clear_db


@realtime
def _learn_floors(gate: Gate, rest: float, has_refused: bool) -> None:
    """The room sounds like notes when one is refused, or when the judge cannot tell whether it is a rest."""
    gap_db = clearance_db(gate)
    gate.floor_db += gap_db * (_RISE_STEP * rest if gap_db > 0.0 else _FALL_STEP)
    gap_db = gate.floor_db - gate.pitched_floor_db
    gate.pitched_floor_db += gap_db * (_RISE_STEP * (has_refused + rest * (1.0 - rest)) if gap_db > 0.0 else _FALL_STEP)


@realtime
def _listen_for_hum(gate: Gate, f0_hz: float) -> None:
    """Hum is as clean as a note, and only its pitch gives it away. A note that slides through that pitch is none."""
    gate.usual_hz += (f0_hz - gate.usual_hz) / min(gate.note_hops, SETTLING_HOPS)
    is_faint, is_settling = gate.level_db < FIRST_FLOOR_DB, gate.note_hops < SETTLING_HOPS
    if gate.hops < SETTLING_HOPS:
        gate.whine_hz = gate.usual_hz * is_faint
    tolerance = SAME_NOTE if is_settling else HUM_TOLERANCE
    matches = is_faint and abs(f0_hz - gate.whine_hz) < tolerance * gate.whine_hz
    for mains_hz in MAINS_HZ:
        matches |= abs(gate.usual_hz - mains_hz) < tolerance * mains_hz
    gate.is_hum = matches and (gate.is_hum or (gate.level_db < LOUDEST_HUM_DB and (is_settling or not gate.is_open)))
