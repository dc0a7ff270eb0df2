"""Where a musician would write a new note: at a leap, when a slide settles on another key, or at a new stroke.

One voice at a time, from the past alone. Pitches are MIDI numbers at the player's tuning.
"""

from __future__ import annotations

from typing import NamedTuple

from rtsynth.kernels.base import realtime, view
from rtsynth.kernels.records import Array, Bool, Float64, Int64, Record, Samples, sized
from rtsynth.kernels.sizes import HOP_RATE_HZ

# Leaps
LEAP_SEMITONES = 0.6  # from one frame to the next: more than any slide, less than any step
STEP_SEMITONES = 4.5  # the tracker slips to other partials, which lie further off than this
ONSET_S = 0.012  # a pitch must last this long to start a note...
STEP_S = 0.02  # ...this long to replace a near one...
SLIP_S = 0.035  # ...and this long to replace a far one
GAP_S = 0.03  # a shorter silence is the tracker's, not the player's

# Slides
AWAY_SEMITONES = 0.5  # from the note's centre. String players play leading notes well under a semitone
FLAT_HOPS = round(0.045 * HOP_RATE_HZ)  # a pitch has settled when for this long it has moved by less than...
FLAT_SHARE, FLAT_SEMITONES = 0.14, 0.35  # ...this share of its way from the note, up to this. No vibrato's crest does
LONG_HOPS = round(0.1 * HOP_RATE_HZ)  # or when it has stayed away longer than vibrato can, and is sliding no further
TURNED_SEMITONES = 0.25
CYCLE_HOPS = round(0.17 * HOP_RATE_HZ)  # of vibrato
CENTRE_HOPS = 2 * CYCLE_HOPS
RESTED_HOPS, RESTED_SEMITONES = round(0.025 * HOP_RATE_HZ), 0.2  # a note that never held this still was only a scoop

# Strokes
STROKE_HOPS = round(0.08 * HOP_RATE_HZ)  # within which the level dips, and again within which it returns
LEAST_NOTE_S = 0.07
BOW_DIP_DB, BOW_RISE_DB = 5.0, 5.0
PLUCK_RISE_DB = 9.0
SCRATCH_MISFIT, SCRATCH_RATIO = 0.08, 6.0  # a new stroke also breaks the waveform, which a room's fading does not
MENDED_SHARE = 0.5  # of that: until the waveform repeats again, the stroke may be for another note
DEEP_DB = 15.0  # a dip that needs no such sign

KEPT_HOPS = 2 * CYCLE_HOPS
_TIME_S, _PITCH, _LEVEL_DB, _MISFIT = range(4)


class Cutter(Record):
    # The note's, newest first, each stored twice so that any stretch is whole.
    moments: Array[Array[Float64]] = sized(4, 2 * KEPT_HOPS)
    newest: Int64
    length: Int64
    began_s: Float64  # when the note began, a little before that was certain
    centre: Float64  # its pitch
    first_pitch: Float64
    sounded_s: Float64
    rival_since_s: Float64  # another pitch, which may last long enough to replace the note
    rival_first_pitch: Float64
    rival_pitch: Float64
    centre_hops: Int64
    away_hops: Int64
    holds: Bool  # a note...
    follows: Bool  # ...and whether the last moment was part of it
    corrects: Bool  # the note before was only the way into this one
    has_rival: Bool
    has_rested: Bool
    is_mending: Bool


class Moment(NamedTuple):
    time_s: float
    pitch: float
    level_db: float
    misfit: float


@realtime
def hear(cutter: Cutter, moment: Moment) -> bool:
    """True if a note has begun, which `began_s`, `centre` and `corrects` then describe."""
    cutter.sounded_s = moment.time_s
    cutter.follows = cutter.holds and abs(moment.pitch - _pitch_now(cutter)) <= LEAP_SEMITONES
    if not cutter.follows:
        return _leap(cutter, moment)
    cutter.has_rival = False
    _append(cutter, moment)
    return _slide(cutter, moment) or _stroke(cutter, moment)


@realtime
def rest(cutter: Cutter, time_s: float) -> None:
    cutter.has_rival = cutter.follows = False
    cutter.holds = cutter.holds and time_s - cutter.sounded_s < GAP_S


@realtime
def _begin(cutter: Cutter, kept_hops: int, since_s: float, pitch: float, corrects: bool) -> None:
    cutter.holds = cutter.follows = True
    cutter.length = cutter.centre_hops = min(cutter.length, kept_hops)
    cutter.centre = cutter.first_pitch = pitch
    cutter.began_s, cutter.corrects, cutter.away_hops, cutter.has_rival = since_s, corrects, 0, False


@realtime
def _leap(cutter: Cutter, moment: Moment) -> bool:
    if not cutter.has_rival or abs(moment.pitch - cutter.rival_pitch) > LEAP_SEMITONES:
        cutter.has_rival, cutter.rival_since_s, cutter.rival_first_pitch = True, moment.time_s, moment.pitch
    cutter.rival_pitch = moment.pitch
    is_near = cutter.holds and abs(moment.pitch - _pitch_now(cutter)) < STEP_SEMITONES
    if moment.time_s - cutter.rival_since_s < (STEP_S if is_near else SLIP_S if cutter.holds else ONSET_S):
        return False
    _append(cutter, moment)
    _begin(cutter, 1, cutter.rival_since_s, moment.pitch, False)
    cutter.has_rested, cutter.first_pitch = False, cutter.rival_first_pitch
    return True


@realtime
def _slide(cutter: Cutter, moment: Moment) -> bool:
    off = moment.pitch - cutter.centre
    distance = abs(off)
    if cutter.centre_hops < CYCLE_HOPS:  # the centre of half a cycle of vibrato lies to one side
        distance = min(distance, abs(moment.pitch - cutter.first_pitch))
    cutter.away_hops = cutter.away_hops + 1 if distance > AWAY_SEMITONES else 0
    if not cutter.away_hops:
        cutter.centre_hops = min(cutter.centre_hops + 1, CENTRE_HOPS)
        cutter.centre += off / cutter.centre_hops
        cutter.has_rested = cutter.has_rested or _is_at_rest(cutter)
    if cutter.away_hops < FLAT_HOPS:
        return False
    has_settled, pitch = _settled_pitch(cutter, distance)
    if has_settled:
        _begin(cutter, FLAT_HOPS, _last(cutter, _TIME_S, cutter.away_hops)[-1], pitch, not cutter.has_rested)
        cutter.has_rested = True
    return has_settled


@realtime
def _is_at_rest(cutter: Cutter) -> bool:
    return cutter.centre_hops > CYCLE_HOPS or (
        cutter.length >= RESTED_HOPS and _spread(_last(cutter, _PITCH, RESTED_HOPS)) < RESTED_SEMITONES
    )


@realtime
def _settled_pitch(cutter: Cutter, distance: float) -> tuple[bool, float]:
    """Whether the slide is over, and where."""
    lately = _last(cutter, _PITCH, FLAT_HOPS)
    if _spread(lately) < min(FLAT_SHARE * distance, FLAT_SEMITONES):
        return True, _mean(lately)
    away = _last(cutter, _PITCH, min(cutter.away_hops, CYCLE_HOPS))
    highest, lowest = _highest(away), away[_lowest_age(away)]
    furthest = highest if highest - cutter.centre > cutter.centre - lowest else lowest
    has_turned = cutter.away_hops >= LONG_HOPS and abs(furthest - away[0]) >= TURNED_SEMITONES
    return has_turned, _mean(away[:LONG_HOPS]) if cutter.away_hops < CYCLE_HOPS else away[0]


@realtime
def _stroke(cutter: Cutter, moment: Moment) -> bool:
    """Looked for when the level has just returned, so the moments hold the dip and what came before it."""
    was_mending, cutter.is_mending = cutter.is_mending, False
    levels_db, misfits = _last(cutter, _LEVEL_DB, 2 * STROKE_HOPS), _last(cutter, _MISFIT, 2 * STROKE_HOPS)
    if cutter.length < 2 or (moment.level_db <= levels_db[1] and not was_mending):
        return False
    low = _lowest_age(levels_db[:STROKE_HOPS])
    low_s, rise_db = _last(cutter, _TIME_S, STROKE_HOPS)[low], moment.level_db - levels_db[low]
    if rise_db < BOW_RISE_DB or low_s - cutter.began_s < LEAST_NOTE_S or cutter.away_hops:
        return False
    dip_db = _highest(levels_db[low:]) - levels_db[low]
    scratch = max(SCRATCH_MISFIT, SCRATCH_RATIO * _lower_quartile(misfits[low:]))
    cutter.is_mending = moment.misfit > scratch * MENDED_SHARE
    is_broken = _highest(misfits[:STROKE_HOPS]) > scratch
    is_stroke = min(dip_db, rise_db) > DEEP_DB or (is_broken and (dip_db > BOW_DIP_DB or rise_db > PLUCK_RISE_DB))
    if cutter.is_mending or not is_stroke:
        return False
    _begin(cutter, 1, low_s, cutter.centre, False)
    return True


@realtime
def _append(cutter: Cutter, moment: Moment) -> None:
    cutter.newest, cutter.length = (cutter.newest - 1) % KEPT_HOPS, min(cutter.length + 1, KEPT_HOPS)
    for row, value in enumerate(moment):
        cutter.moments[row, cutter.newest] = cutter.moments[row, cutter.newest + KEPT_HOPS] = value


@view
def _last(cutter: Cutter, row: int, hops: int) -> Samples:
    """One field of the note's last moments, newest first."""
    return cutter.moments[row][cutter.newest : cutter.newest + min(hops, cutter.length)]


@realtime
def _pitch_now(cutter: Cutter) -> float:
    return cutter.moments[_PITCH, cutter.newest]


@realtime
def _lowest_age(values: Samples) -> int:
    """The oldest of equals."""
    lowest = 0
    for age in range(values.size):
        if values[age] <= values[lowest]:
            lowest = age
    return lowest


@realtime
def _highest(values: Samples) -> float:
    highest = values[0]
    for age in range(values.size):
        highest = max(highest, values[age])
    return highest


@realtime
def _spread(values: Samples) -> float:
    return _highest(values) - values[_lowest_age(values)]


@realtime
def _mean(values: Samples) -> float:
    total = 0.0
    for age in range(values.size):
        total += values[age]
    return total / values.size


@realtime
def _lower_quartile(values: Samples) -> float:
    """The largest value with no more than a quarter of the others below it, which needs no sorted copy."""
    quartile = values[_lowest_age(values)]
    for age in range(values.size):
        below = 0
        for other in range(values.size):
            below += values[other] < values[age]
        if below <= values.size // 4:
            quartile = max(quartile, values[age])
    return quartile
