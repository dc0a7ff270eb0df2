"""What the player meant by the level of one part: its swells, accents and strokes, without the ripple.

Ripple is what the violin's body makes of vibrato, and what beating strings and a room add. A slow follower keeps the
swells. Whatever leaves it by more than ripple could, and is not in step with the vibrato, is trusted at once.
Levels are in dB.
"""

from __future__ import annotations

import math

from rtsynth.kernels.base import realtime, smoothing_step
from rtsynth.kernels.dsp.powers import between
from rtsynth.kernels.records import Bool, Float64, Int64, Record
from rtsynth.kernels.sizes import HOP_RATE_HZ
from rtsynth.kernels.synthesis.intonation import Intonation

LEVEL_MS, ROOM_LEVEL_MS = 3.0, 18.0  # in a room, the last note beats with this one
SWELL_HZ, DAMPING = 2.8, 1.15  # half the rate of a vibrato; less damping would overshoot, and more would lag a swell

# How far ripple may reach. On close stems it is under 1 dB each way with no vibrato, and up to 4 dB with it.
STILL_DB, VIBRATO_DB, BROKEN_DB, ROOM_DB = 2.0, 2.5, 3.0, 2.0
FULL_VIBRATO_OCTAVES, VIBRATO_MS = 8 / 1200, 400.0  # a wider vibrato ripples no more; a player keeps the habit
BROKEN_MISFIT, BROKEN_MS = 0.1, 60.0  # a finger that lands or a bow that turns breaks the waveform
LEARNING_MS, UNLEARNING_MS = 150.0, 600.0  # of the ripple that is in step with the vibrato
FAINT_OCTAVES = 6 / 1200  # less vibrato than this explains little
SURE_REACH, TRUST_MS = 1.5, 100.0  # this many reaches away, all is meant; and so is the next turn of a tremolo

# Ripple needs a note that is held. In a run of quick ones, even in a hall, every move of the level is meant.
BLIP_HOPS, QUICK_HOPS, HELD_HOPS = (round(seconds * HOP_RATE_HZ) for seconds in (0.05, 0.22, 0.32))
DRY_HURRY = 0.4  # at a close microphone a stroke's dip is deep, and needs less of this help
PACE_STEP = 0.5  # toward each note's length
LATE_SHARE, HELD_SHARE = 1.1, 1.4  # of that: a note that lasts longer ends the run

SCRATCHED_DIP_DB, ROOM_DIP_DB = 5.0, 4.0  # a stroke that broke the waveform needs only this dip; a room's is deeper
CLEAN_DIP_REACHES, RETURN_DB = 1.8, 3.0  # any other needs one that ripple cannot make; and both must have turned
FIRST_DIP_DB = 6.0  # a stroke out of silence has at least this far to go when its pitch is found
ACCENT_DB = 9.0  # a sudden rise is a stroke with no dip before it
CREST_DB_S = 20.0  # a slower fall is a diminuendo, and no dip
TREMOLO_HOPS = round(0.14 * HOP_RATE_HZ)  # strokes that come this soon are quicker than a vibrato, and more will follow
SHORTEST_HOPS = round(0.055 * HOP_RATE_HZ)  # between two strokes: a very quick tremolo
YOUNG_HOPS = round(0.08 * HOP_RATE_HZ)  # all that a stroke rises in this time is meant
SLOPE_MS = 8.0
_SWELL_TURN = math.tau * SWELL_HZ / HOP_RATE_HZ
_LEVEL_STEP, _ROOM_LEVEL_STEP, _VIBRATO_STEP, _BROKEN_STEP, _LEARNING_STEP, _UNLEARNING_STEP, _TRUST_STEP = (
    smoothing_step(ms, HOP_RATE_HZ)
    for ms in (LEVEL_MS, ROOM_LEVEL_MS, VIBRATO_MS, BROKEN_MS, LEARNING_MS, UNLEARNING_MS, TRUST_MS)
)
_SLOPE_STEP = smoothing_step(SLOPE_MS, HOP_RATE_HZ)
_NOTHING = 1e-9  # decays stop here, short of denormals


class Bowing(Record):
    meant_db: Float64
    slow_db: Float64  # the swells alone
    slope_db_ms: Float64
    stroke_hops: Int64  # since the last stroke, so 0 at one
    dip_db: Float64  # before it
    is_leaving: Bool  # the level is far under the swell, as between two strokes or at a stop
    level_db: Float64
    lagging_db: Float64
    speed: Float64  # of `slow_db`
    trust: Float64
    reach_db: Float64
    vibrato: Float64  # these two from 0 to 1
    broken: Float64
    in_step_db: Float64  # the ripple at the vibrato's crest...
    ahead_db: Float64  # ...and a quarter of a cycle from it
    note_hops: Int64
    pace_hops: Float64  # the length of the last few notes
    hurry: Float64  # from 0 in a held note to 1 in a run
    crest_db: Float64
    trough_db: Float64
    is_tremolo: Bool


@realtime
def start(bowing: Bowing, level_db: float, is_exact: bool) -> None:
    """A stroke out of silence; or a level that `is_exact`, and needs no reading."""
    bowing.level_db = bowing.lagging_db = bowing.slow_db = bowing.meant_db = level_db
    bowing.in_step_db = bowing.ahead_db = bowing.slope_db_ms = bowing.hurry = 0.0
    bowing.note_hops, bowing.pace_hops, bowing.is_tremolo = 0, HELD_HOPS, False
    _begin_stroke(bowing, 0.0 if is_exact else FIRST_DIP_DB)


@realtime
def follow(bowing: Bowing, level_db: float, intonation: Intonation, is_new: bool, misfit: float, room: float) -> None:
    """Move on by a hop. `intonation` knows the vibrato, and `room` is from 0 to 1."""
    bowing.level_db += (_LEVEL_STEP + room * (_ROOM_LEVEL_STEP - _LEVEL_STEP)) * (level_db - bowing.level_db)
    bowing.lagging_db += _SLOPE_STEP * (bowing.level_db - bowing.lagging_db)
    bowing.slope_db_ms = (bowing.level_db - bowing.lagging_db) / SLOPE_MS
    bowing.broken = max(bowing.broken * (1.0 - _BROKEN_STEP), between(misfit, 0.0, BROKEN_MISFIT), _NOTHING)
    _keep_pace(bowing, is_new)
    away_db = _unexplained_db(bowing, intonation, is_new, room)
    trust = between(abs(away_db), bowing.reach_db, SURE_REACH * bowing.reach_db)
    bowing.trust = max(bowing.trust * (1.0 - _TRUST_STEP), trust, _NOTHING)
    bowing.is_leaving = away_db < -bowing.reach_db
    meant_db = bowing.slow_db + away_db
    _swell(bowing, away_db)
    _find_stroke(bowing, is_new, room * (1.0 - bowing.hurry))
    if bowing.level_db > bowing.slow_db and (bowing.stroke_hops < YOUNG_HOPS or bowing.hurry > 0.5):
        bowing.slow_db, bowing.speed = bowing.level_db, 0.0
    trust = max(bowing.trust, bowing.hurry * max(room, DRY_HURRY), 1.0 * bowing.is_tremolo)
    bowing.meant_db = bowing.slow_db + trust * (meant_db - bowing.slow_db)


@realtime
def as_bowed_db(bowing: Bowing, room: float) -> float:
    """For another bowed instrument, which also keeps each turn of the bow as it was."""
    return bowing.meant_db + bowing.broken * (1.0 - room) * (bowing.level_db - bowing.meant_db)


@realtime
def turning(bowing: Bowing) -> float:
    """How surely the bow is changing, from 0 to 1."""
    return between(bowing.crest_db - bowing.level_db, SCRATCHED_DIP_DB, ACCENT_DB)


@realtime
def _keep_pace(bowing: Bowing, is_new: bool) -> None:
    if is_new and bowing.note_hops > BLIP_HOPS:
        bowing.pace_hops += PACE_STEP * (min(bowing.note_hops, 2 * HELD_HOPS) - bowing.pace_hops)
    bowing.note_hops = 0 if is_new else bowing.note_hops + 1
    outstays = between(bowing.note_hops / bowing.pace_hops, LATE_SHARE, HELD_SHARE)
    hurry = (1.0 - between(bowing.pace_hops, QUICK_HOPS, HELD_HOPS)) * (1.0 - outstays)
    bowing.hurry += _SLOPE_STEP * (hurry - bowing.hurry) + _NOTHING


@realtime
def _unexplained_db(bowing: Bowing, intonation: Intonation, is_new: bool, room: float) -> float:
    """How far the level is from the swell, less the ripple that this note's vibrato has made so far."""
    if is_new:
        bowing.in_step_db = bowing.ahead_db = 0.0
    depth = math.sqrt(intonation.vibrato**2 + intonation.quadrature**2)
    scale = 1.0 / math.sqrt(depth**2 + FAINT_OCTAVES**2)
    in_step, ahead = scale * intonation.vibrato, scale * intonation.quadrature
    bowing.vibrato = max(bowing.vibrato * (1.0 - _VIBRATO_STEP), between(depth, 0.0, FULL_VIBRATO_OCTAVES), _NOTHING)
    bowing.reach_db = STILL_DB + max(VIBRATO_DB * bowing.vibrato, BROKEN_DB * bowing.broken) + ROOM_DB * room
    bowing.reach_db += scale * depth * math.sqrt(bowing.in_step_db**2 + bowing.ahead_db**2)
    away_db = bowing.level_db - bowing.slow_db - in_step * bowing.in_step_db - ahead * bowing.ahead_db
    if bowing.stroke_hops > YOUNG_HOPS:
        lesson_db = _LEARNING_STEP * min(max(away_db, -bowing.reach_db), bowing.reach_db)
        bowing.in_step_db += lesson_db * in_step - _UNLEARNING_STEP * bowing.in_step_db + _NOTHING
        bowing.ahead_db += lesson_db * ahead - _UNLEARNING_STEP * bowing.ahead_db + _NOTHING
    return away_db


@realtime
def _swell(bowing: Bowing, away_db: float) -> None:
    """A low-pass filter of second order, which a deep dip pulls no harder than a shallow one."""
    pull_db = min(max(away_db, -2.0 * bowing.reach_db), 2.0 * bowing.reach_db)
    bowing.speed += _SWELL_TURN * (pull_db - DAMPING * bowing.speed) + _NOTHING
    bowing.slow_db += _SWELL_TURN * bowing.speed


@realtime
def _find_stroke(bowing: Bowing, is_new: bool, room: float) -> None:
    bowing.stroke_hops += 1
    bowing.crest_db = max(bowing.crest_db - CREST_DB_S / HOP_RATE_HZ, bowing.level_db)
    dip_db, rise_db = bowing.crest_db - bowing.trough_db, bowing.level_db - bowing.trough_db
    lasting_db = max(bowing.level_db, bowing.lagging_db)  # the beat of two strings is too brief to be a dip
    bowing.trough_db = bowing.level_db if bowing.level_db >= bowing.crest_db else min(bowing.trough_db, lasting_db)
    bowing.is_tremolo &= bowing.stroke_hops < TREMOLO_HOPS
    is_scratched = bowing.broken > 0.5 or bowing.is_tremolo
    needed_db = (SCRATCHED_DIP_DB if is_scratched else CLEAN_DIP_REACHES * bowing.reach_db) + ROOM_DIP_DB * room
    has_dipped = dip_db > max(needed_db, (1.0 - bowing.hurry) * bowing.reach_db if is_new else 0.0) and (
        rise_db > RETURN_DB or is_new
    )
    is_accent = bowing.level_db - bowing.slow_db > ACCENT_DB + ROOM_DIP_DB * room and bowing.slope_db_ms > 0.0
    if (has_dipped and bowing.stroke_hops > SHORTEST_HOPS) or (is_accent and bowing.stroke_hops > 3 * YOUNG_HOPS):
        bowing.is_tremolo = bowing.stroke_hops < TREMOLO_HOPS
        _begin_stroke(bowing, dip_db if has_dipped else 0.0)


@realtime
def _begin_stroke(bowing: Bowing, dip_db: float) -> None:
    bowing.crest_db = bowing.trough_db = bowing.level_db
    bowing.slow_db, bowing.speed, bowing.trust = min(bowing.slow_db, bowing.level_db), 0.0, 1.0
    bowing.stroke_hops, bowing.dip_db, bowing.is_leaving = 0, dip_db, False
