"""The gesture: keeps what the player meant, drops what the body and the room added, and speaks in the preset's way.

Each part plays in a lane. A note that rings on keeps its lane, and the part goes on in a spare one.
"""

from __future__ import annotations

import math

import numpy as np

from rtsynth.kernels.base import realtime
from rtsynth.kernels.controls import ATTACK_MS, GLIDE_MS
from rtsynth.kernels.dsp.powers import between, decibels, gain_of
from rtsynth.kernels.frame import Frame, note_count
from rtsynth.kernels.gesture import bowing, breath, envelope, fingering, room
from rtsynth.kernels.gesture.bowing import Bowing, as_bowed_db
from rtsynth.kernels.gesture.breath import Breath, blow
from rtsynth.kernels.gesture.envelope import PLUCKING_HOPS, Envelope, Way, way_of
from rtsynth.kernels.gesture.fingering import Fingering
from rtsynth.kernels.gesture.room import Room, tail_gain
from rtsynth.kernels.manner import AS_PLAYED, BLOWN, BOWED, PLUCKED, Manner
from rtsynth.kernels.parts import (
    BY_TIMING,
    FIRST_HARMONY,
    LANES,
    LEAD,
    PARTS,
    RESTRUCK,
    STAND_OF_LANE,
    UNHEARD,
    Part,
    copy_part,
)
from rtsynth.kernels.records import Array, Bool, Float64, Int64, Record, Samples, UInt8, sized
from rtsynth.kernels.sizes import CROSS_FADE_HOPS, HOP_RATE_HZ, STANDS, TABLE_LEVELS_DB
from rtsynth.kernels.synthesis.table import Lineup, table_of

DOUBT_DB = 26.0  # a pitch that the judge doubts is this much softer
MOST_EVENING_DB = 30.0  # more would lift a string's last ring to the level of a note
OVERLAPPING_KEPT = 0.001 ** (1 / (0.15 * HOP_RATE_HZ))  # a release of 0.15 s or more rings on under the next note
LET_GO_GAIN = 0.25  # under its lane by this much, the bow no longer moves the pitch: a lifting finger would bend it
SILENCING_ATTACK_MS = 50.0  # an attack this slow has no scratch before it
UNDAMPING = 0.9  # what a hop leaves of a pluck's dullness, once the preset no longer plucks


class Playing(Record):
    """One part's."""

    bowing: Bowing
    fingering: Fingering
    breath: Breath
    note_db: Float64  # the level of the note, through its dips and its stop
    note: Int64
    lane: Int64
    sounded: Bool


class Gesture(Record):
    lanes: Array[Part] = sized(LANES)
    envelopes: Array[Envelope] = sized(LANES)
    old_levels: Array[Float64] = sized(LANES)  # what a cross-fade starts from
    playing: Array[Playing] = sized(PARTS)
    spares: Array[Int64] = sized(LANES - PARTS)
    room: Room
    scratch: Float64  # the gain of the noise that speaks for a stroke with no pitch
    kinds: Array[Int64] = sized(STANDS)  # of the last hop's ways
    fade_hops: Array[Int64] = sized(STANDS)
    is_ringing: Array[UInt8] = sized(STANDS)


def prepare(gesture: Gesture) -> None:
    room.prepare(gesture.room)
    for playing in gesture.playing:
        breath.prepare(playing.breath)
    gesture.playing["lane"], gesture.spares[:] = np.arange(PARTS), np.arange(PARTS, LANES)


@realtime
def start_pitched(frame: Frame, manner: Manner, control: Samples) -> None:
    """Where hindsight knows the note that a stroke will become, a preset with a manner plays that from the start."""
    if frame.foreseen_hz and not note_count(frame) and way_of(manner, control).kind != AS_PLAYED:
        frame.f0_hz[0], frame.level[0], frame.note[0] = frame.foreseen_hz, frame.stroke, frame.note[0] + 1


@realtime
def articulate(gesture: Gesture, parts: Array[Part], frame: Frame, lineup: Lineup, control: Samples) -> None:
    """Fill `lanes` and `scratch`."""
    room.listen(gesture.room, frame)
    for stand in range(STANDS):
        if stand == LEAD or gesture.is_ringing[stand] or parts[FIRST_HARMONY + stand - 1].sounds:
            _speak(gesture, stand, parts, frame, table_of(lineup, stand).manner, control)


@realtime
def _speak(gesture: Gesture, stand: int, parts: Array[Part], frame: Frame, manner: Manner, control: Samples) -> None:
    way, gesture.is_ringing[stand] = way_of(manner, control), False
    _change_way(gesture, stand, way)
    if stand == LEAD:
        gesture.scratch = 1.0 + way.share * (manner.scratch * tail_gain(gesture.room, way.evenness) - 1.0)
        gesture.scratch *= 1.0 - between(control[ATTACK_MS], 0.0, SILENCING_ATTACK_MS)
    for index in range(PARTS):
        part, playing = parts[index], gesture.playing[index]
        if STAND_OF_LANE[index] == stand:
            if part.sounds:
                _play(gesture, playing, part, frame, manner, way, control[GLIDE_MS] == 0.0)
            elif gesture.lanes[playing.lane].sounds:
                _ring(gesture, playing.lane, manner, way)
            playing.sounded = part.sounds
    for spare in gesture.spares:
        if gesture.lanes[spare].sounds and STAND_OF_LANE[spare] == stand:
            _ring(gesture, spare, manner, way)


@realtime
def damp(gesture: Gesture) -> None:
    """End all that only rings on."""
    for lane in range(LANES):
        gesture.envelopes[lane].level = 0.0


@realtime
def _change_way(gesture: Gesture, stand: int, way: Way) -> None:
    """From a pluck that has died to a wind at full level, say, a note fades as its timbre does."""
    gesture.fade_hops[stand] = max(gesture.fade_hops[stand] - 1, 0)
    if way.kind == gesture.kinds[stand]:
        return
    gesture.kinds[stand], gesture.fade_hops[stand] = way.kind, CROSS_FADE_HOPS
    for lane in range(LANES):
        if STAND_OF_LANE[lane] == stand:
            gesture.old_levels[lane] = gesture.lanes[lane].level if gesture.lanes[lane].sounds else 0.0
            gesture.envelopes[lane].hops = 0 if way.kind == PLUCKED else gesture.envelopes[lane].hops


@realtime
def _play(
    gesture: Gesture, playing: Playing, part: Part, frame: Frame, manner: Manner, way: Way, may_part: bool
) -> None:
    """`may_part` lets a new note take another lane, from which it could not glide."""
    is_new, is_key, playing.note = part.note != playing.note, part.heard == UNHEARD, part.note
    is_stroke = _read(playing, part, frame, is_new, gesture.room)
    is_plucked = way.kind == PLUCKED and (is_stroke or is_new or playing.fingering.has_stepped)
    level = _level(playing, part, way, gesture.room)
    is_struck = (is_stroke or is_plucked) and _strike(gesture, playing, level, manner, way, may_part)
    shape, lane = gesture.envelopes[playing.lane], gesture.lanes[playing.lane]
    if way.kind == PLUCKED:
        is_held = not playing.bowing.is_leaving and part.level > LET_GO_GAIN**2 * shape.strength
        level = part.level + way.share * (envelope.plucked(shape, level, is_held) - part.level)
    is_let_go = playing.bowing.is_leaving and not is_new and level < LET_GO_GAIN * shape.level and way.kept > 0.0
    played = part.pitch + way.share * (playing.fingering.pitch - part.pitch)
    pitch = envelope.settled(shape, lane.pitch) if is_let_go else envelope.centred(shape, played, is_new or is_key)
    envelope.follow(shape, level, pitch, manner, way)
    note = lane.note
    copy_part(part, lane)
    is_restruck = is_struck and way.kind in (BLOWN, PLUCKED)
    lane.pitch, lane.note = pitch, note + (is_new or is_restruck)
    lane.entry = RESTRUCK if is_restruck and part.entry == BY_TIMING else part.entry
    _write_level(gesture, playing.lane, way)


@realtime
def _read(playing: Playing, part: Part, frame: Frame, is_new: bool, heard_in: Room) -> bool:
    """Whether a stroke begins. A key that sounds by itself has no body and no room, so all of it is meant."""
    is_key = part.heard == UNHEARD
    level_db = decibels(part.level) + (0.0 if is_key else heard_in.evenings[part.heard].db)
    sureness, misfit, share = (0.0, 0.0, 0.0) if is_key else (frame.sureness, frame.misfit, heard_in.share)
    if not playing.sounded:
        fingering.start(playing.fingering, part.pitch)
    blur = misfit * bowing.turning(playing.bowing)
    fingering.follow(playing.fingering, part.pitch, is_new or not playing.sounded, sureness, blur, share)
    is_fingered = is_new or playing.fingering.has_stepped
    if is_key or not playing.sounded:
        bowing.start(playing.bowing, level_db, is_key)
    else:
        bowing.follow(playing.bowing, level_db, playing.fingering.intonation, is_fingered, misfit, share)
    playing.fingering.has_stepped &= not is_key
    playing.bowing.is_leaving |= part.is_released
    if not playing.bowing.is_leaving:
        playing.note_db = playing.bowing.meant_db
    return is_new or not playing.sounded if is_key else playing.bowing.stroke_hops == 0


@realtime
def _level(playing: Playing, part: Part, way: Way, heard_in: Room) -> float:
    """The RMS that a held note would have."""
    level, even_db = part.level, TABLE_LEVELS_DB[1] - playing.note_db
    if way.kind != AS_PLAYED:
        meant_db = playing.bowing.meant_db
        is_bowed = way.kind == BOWED
        own_db = as_bowed_db(playing.bowing, heard_in.share) if is_bowed else blow(playing.breath, playing.bowing)
        even_db -= way.share * max(own_db - meant_db, 0.0)
        level += way.share * (gain_of(own_db - DOUBT_DB * playing.fingering.doubt) - level)
    if way.evenness:
        level *= part.weight**way.evenness * gain_of(way.evenness * min(even_db, MOST_EVENING_DB))
    tail = 1.0 if part.heard == UNHEARD else tail_gain(heard_in, way.evenness)
    return level * (1.0 + max(way.share, way.evenness) * (tail - 1.0))


@realtime
def _strike(gesture: Gesture, playing: Playing, level: float, manner: Manner, way: Way, may_part: bool) -> bool:
    """False if the last stroke has only just begun: it was a blip, or this is its own pitch or level arriving."""
    shape = gesture.envelopes[playing.lane]
    if playing.sounded and shape.hops < PLUCKING_HOPS and way.kind == PLUCKED:
        shape.hops = 0
        return False
    if may_part and way.kept > OVERLAPPING_KEPT and shape.level > 0.0 and shape.hops >= PLUCKING_HOPS:
        _change_lane(gesture, playing)
        envelope.strike(gesture.envelopes[playing.lane], 0.0)
    else:
        dip = 1.0 + way.share * (manner.dip - 1.0) if way.kind == BLOWN else 1.0
        envelope.strike(shape, min(envelope.share_of(shape, level), dip))
    return True


@realtime
def _change_lane(gesture: Gesture, playing: Playing) -> None:
    """For the quietest spare of its stand."""
    best, least = 0, math.inf
    for index in range(LANES - PARTS):
        spare = gesture.spares[index]
        if STAND_OF_LANE[spare] == STAND_OF_LANE[playing.lane] and gesture.envelopes[spare].level < least:
            best, least = index, gesture.envelopes[spare].level
    playing.lane, gesture.spares[best] = gesture.spares[best], playing.lane
    gesture.envelopes[playing.lane].level = 0.0
    gesture.lanes[playing.lane].note += 1


@realtime
def _ring(gesture: Gesture, index: int, manner: Manner, way: Way) -> None:
    shape, lane = gesture.envelopes[index], gesture.lanes[index]
    lane.pitch = envelope.settled(shape, lane.pitch)
    envelope.follow(shape, 0.0, lane.pitch, manner, way)
    lane.sounds, lane.heard = shape.level > 0.0, UNHEARD
    _write_level(gesture, index, way)


@realtime
def _write_level(gesture: Gesture, index: int, way: Way) -> None:
    shape, lane, old_level = gesture.envelopes[index], gesture.lanes[index], gesture.old_levels[index]
    stand = STAND_OF_LANE[index]
    fade, gesture.is_ringing[stand] = gesture.fade_hops[stand] / CROSS_FADE_HOPS if old_level else 0.0, True
    lane.level = shape.level + fade * (old_level - shape.level)
    if way.kind == PLUCKED:
        lane.effort, lane.damped = shape.strength, way.share * shape.damped
    else:
        shape.damped = shape.damped * UNDAMPING if shape.damped > envelope.SILENT else 0.0
        lane.effort, lane.damped = 0.0, shape.damped
