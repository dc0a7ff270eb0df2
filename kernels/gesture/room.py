"""How much of the input is a room's, and when only the room is still ringing. One for all the parts."""

from __future__ import annotations

from rtsynth.kernels.base import realtime, smoothing_step
from rtsynth.kernels.dsp.powers import between, decibels, gain_of
from rtsynth.kernels.frame import Frame, note_count
from rtsynth.kernels.records import Array, Float32, Float64, Int64, Record, Samples, sized
from rtsynth.kernels.sizes import HOP_RATE_HZ, MAX_VOICES

# At a close microphone a note repeats cleanly once its start is over. In a room, the notes before it still blur it.
YOUNG_HOPS, OLD_HOPS = round(0.08 * HOP_RATE_HZ), round(0.4 * HOP_RATE_HZ)
CLEANEST_DB, DRY_DB, HALL_DB = -60.0, -38.0, -31.0  # of the misfit
BLUR_MS, CLEARING_MS = 400.0, 1500.0  # of such moments. It clears slowly, since a note after a rest is clean anywhere
HELD_DB = 6.0  # further under the loudest than this, a note is ending, and blurs anywhere

# Echoes swell and cancel each partial on its own, so the mean of their dB is far steadier than their sum.
EVEN_PARTIALS, HIGHEST_HZ, FAINTEST_SHARE = 10, 7000.0, Float32(10 ** (-50 / 20))
USUAL_HOPS, EVENING_MS = HOP_RATE_HZ, 8.0

LEVEL_MS, RECENT_MS = 15.0, 120.0  # longer than the beat of two notes; and than a fade between two echoes
FORGETTING_DB_S = 12.0  # slower than any room decays
PLAYED_FORGETTING_DB_S = 80.0  # a level that has stopped falling, or a new note, is somebody playing softly...
PLAYED_REST_DB = -40.0  # ...unless the judge gives a rest a greater chance than this
LEAST_DROP_DB, DROP_DB, SURE_DROP_DB = 3.0, 8.0, 16.0  # under the loudest: where the bow may have left, and has
USUAL_REST_DB, SUREST_REST_DB = -50.0, -90.0  # the judge's chance of a rest: a held note's is under the first
DROP_FOR_REST = 0.35  # each dB more of that chance counts as this much of a drop
REST_MS = 10.0
LEAVING_MS = 30.0  # echoes cancel a held note for about this long
CUT_DB = 30.0
SILENT_DB = -120.0
_BLUR_STEP, _CLEARING_STEP, _EVENING_STEP, _LEVEL_STEP, _RECENT_STEP, _REST_STEP, _LEAVING_STEP = (
    smoothing_step(ms, HOP_RATE_HZ)
    for ms in (BLUR_MS, CLEARING_MS, EVENING_MS, LEVEL_MS, RECENT_MS, REST_MS, LEAVING_MS)
)
_NOTHING = 1e-9  # decays stop here, short of denormals


class Evening(Record):
    """`db` takes the echoes' swelling out of a voice's level."""

    db: Float64
    usual_db: Float64
    hops: Int64


class Room(Record):
    share: Float64  # from 0 at a close microphone to 1 in a hall
    left: Float64  # how surely the bow has left the string, from 0 to 1
    evenings: Array[Evening] = sized(MAX_VOICES)
    blur_db: Float64
    level_db: Float64
    recent_db: Float64
    loudest_db: Float64
    rest_db: Float64
    notes: Int64
    note_hops: Int64


def prepare(room: Room) -> None:
    room.blur_db, room.rest_db = DRY_DB - 2.0, SUREST_REST_DB
    room.level_db = room.recent_db = room.loudest_db = SILENT_DB


@realtime
def listen(room: Room, frame: Frame) -> None:
    for voice in range(MAX_VOICES):
        _even_out(room.evenings[voice], frame.f0_hz[voice], frame.partials[voice], room.share)
    _follow_level(room, max(decibels(frame.input_level), SILENT_DB) + room.evenings[0].db)
    drop_db, notes = room.loudest_db - room.level_db, note_count(frame)
    room.notes, room.note_hops = notes, room.note_hops + 1 if notes and notes == room.notes else 0
    if YOUNG_HOPS < room.note_hops < OLD_HOPS and drop_db < HELD_DB and frame.misfit > 0.0:
        gap_db = max(decibels(frame.misfit), CLEANEST_DB) - room.blur_db
        room.blur_db += (_BLUR_STEP if gap_db > 0.0 else _CLEARING_STEP) * gap_db
    room.share = between(room.blur_db, DRY_DB, HALL_DB)
    room.rest_db += _REST_STEP * (max(decibels(frame.rest_chance), SUREST_REST_DB) - room.rest_db)
    evidence_db = drop_db + DROP_FOR_REST * (room.rest_db - USUAL_REST_DB)
    left, most = between(evidence_db, DROP_DB, SURE_DROP_DB), between(drop_db, LEAST_DROP_DB, HELD_DB)
    room.left = min(room.left + _LEAVING_STEP * (left - room.left) + _NOTHING, most)


@realtime
def tail_gain(room: Room, least_share: float) -> float:
    """1 while the bow plays. A dry string's own decay is left alone, unless `least_share` says otherwise."""
    return gain_of(-CUT_DB * room.left * max(room.share, least_share))


@realtime
def _even_out(evening: Evening, f0_hz: float, partials: Samples, share: float) -> None:
    away_db, count, total_db = 0.0, min(int(HIGHEST_HZ / max(f0_hz, 1.0)) + 1, EVEN_PARTIALS), 0.0
    if share > 0.0 and f0_hz > 0.0 and partials[0] > 0.0:
        for k in range(count):
            total_db += decibels(max(partials[k], FAINTEST_SHARE))
        evening.hops = min(evening.hops + 1, USUAL_HOPS)
        evening.usual_db += (total_db / count - evening.usual_db) / evening.hops
        away_db = share * (total_db / count - evening.usual_db)
    else:
        evening.hops = 0
    evening.db += _EVENING_STEP * (away_db - evening.db) + _NOTHING


@realtime
def _follow_level(room: Room, level_db: float) -> None:
    room.level_db = max(room.level_db + _LEVEL_STEP * (level_db - room.level_db), level_db - HELD_DB)
    room.recent_db = max(room.recent_db + _RECENT_STEP * (room.level_db - room.recent_db), room.level_db - HELD_DB)
    is_played = room.level_db >= room.recent_db or (0 < room.note_hops < YOUNG_HOPS and room.rest_db < PLAYED_REST_DB)
    forgetting_db_s = PLAYED_FORGETTING_DB_S if is_played else FORGETTING_DB_S
    room.loudest_db = max(room.loudest_db - forgetting_db_s / HOP_RATE_HZ, room.level_db)
