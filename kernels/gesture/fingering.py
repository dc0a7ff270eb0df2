"""What the player meant by the pitch of one part: without a room's warble, with each new finger, and how surely.

Pitches are in octaves.
"""

from __future__ import annotations

import math

from rtsynth.kernels.base import realtime, smoothing_step
from rtsynth.kernels.dsp.powers import between
from rtsynth.kernels.records import Bool, Float64, Int64, Record
from rtsynth.kernels.sizes import HOP_RATE_HZ
from rtsynth.kernels.synthesis import intonation
from rtsynth.kernels.synthesis.intonation import Intonation, intone

# Echoes pull the pitch about at 15 to 100 Hz. The filter passes a vibrato whole, and a step waits only for its end.
WARBLE_HZ, WARBLE_DAMPING, WIDEST_WARBLE = 12.0, 1.3, 30 / 1200

# The tracker follows a finger that lands a semitone away as it would a slide. It is quicker than one, and soon over.
SPEED_MS, ORIGIN_MS = 8.0, 30.0
MOVING, FINGERED = (semitones_s / 12 * SPEED_MS / 1000 for semitones_s in (12.0, 24.0))  # wide vibrato reaches 20
LEAST_STEP, LONGEST_STEP_HOPS = 0.65 / 12, round(0.065 * HOP_RATE_HZ)

# The judge is as sure of a blip as of a note when it leaps. 10 ms later it doubts three blips in four, and few notes.
SURE, DOUBTED = 0.93, 0.45
ROOM_SURENESS = 0.3  # in a hall it is this much less sure of right notes too
FAR = 2.5 / 12  # a blip is another partial, or a pitch that two notes share. A nearer slip passes for fingering
BLURRED_MISFIT = 0.4  # at a change of bow, a far leap that repeats this badly is doubted from the start
DOUBTED_HOPS = round(0.1 * HOP_RATE_HZ)  # few blips last longer
DOUBT_MS, BELIEF_MS = 4.0, 10.0
_WARBLE_TURN = math.tau * WARBLE_HZ / HOP_RATE_HZ
_SPEED_STEP, _ORIGIN_STEP, _DOUBT_STEP, _BELIEF_STEP = (
    smoothing_step(ms, HOP_RATE_HZ) for ms in (SPEED_MS, ORIGIN_MS, DOUBT_MS, BELIEF_MS)
)
_NOTHING = 1e-12  # decays stop here, short of denormals


class Fingering(Record):
    pitch: Float64
    doubt: Float64  # from 0 to 1
    has_stepped: Bool  # at this hop, to a note that the tracker has slurred from the last
    intonation: Intonation
    doubted_hops: Int64
    smooth: Float64
    smooth_speed: Float64
    lagging: Float64
    origin: Float64
    top_speed: Float64
    move_hops: Int64


@realtime
def start(fingering: Fingering, pitch: float) -> None:
    intonation.start(fingering.intonation, pitch)
    fingering.pitch, fingering.doubt, fingering.doubted_hops = pitch, 0.0, DOUBTED_HOPS


@realtime
def follow(fingering: Fingering, pitch: float, is_new: bool, sureness: float, blur: float, room: float) -> None:
    """`sureness` is the judge's, or 0 where there is none. `blur` is the misfit at a change of bow, and else 0."""
    if is_new:
        _leap(fingering, pitch, (1.0 - room) * blur if sureness else 0.0)
    fingering.doubted_hops = max(fingering.doubted_hops - 1, 0)
    doubt = (
        1.0 - between(sureness + ROOM_SURENESS * room, DOUBTED, SURE) if sureness and fingering.doubted_hops else 0.0
    )
    fingering.doubt += (_DOUBT_STEP if doubt > fingering.doubt else _BELIEF_STEP) * (doubt - fingering.doubt) + _NOTHING
    fingering.pitch = pitch + min(2.0 * room, 1.0) * (_without_warble(fingering, pitch) - pitch)
    intone(fingering.intonation, fingering.pitch, 1.0, 0.0)
    _find_step(fingering)


@realtime
def _leap(fingering: Fingering, pitch: float, blur: float) -> None:
    if abs(pitch - fingering.pitch) > FAR:
        fingering.doubt, fingering.doubted_hops = between(blur, 0.0, BLURRED_MISFIT), DOUBTED_HOPS
    fingering.smooth = fingering.lagging = fingering.origin = pitch
    fingering.smooth_speed, fingering.move_hops = 0.0, 0


@realtime
def _without_warble(fingering: Fingering, pitch: float) -> float:
    pull = pitch - fingering.smooth - WARBLE_DAMPING * fingering.smooth_speed
    fingering.smooth_speed += _WARBLE_TURN * pull + _NOTHING**2
    smooth = fingering.smooth + _WARBLE_TURN * fingering.smooth_speed
    fingering.smooth = min(max(smooth, pitch - WIDEST_WARBLE), pitch + WIDEST_WARBLE)
    return fingering.smooth


@realtime
def _find_step(fingering: Fingering) -> None:
    fingering.lagging += _SPEED_STEP * (fingering.pitch - fingering.lagging)
    speed, fingering.has_stepped = abs(fingering.pitch - fingering.lagging), False
    if speed > MOVING:
        fingering.top_speed = max(fingering.top_speed, speed) if fingering.move_hops else speed
        fingering.move_hops += 1
        return
    if 0 < fingering.move_hops < LONGEST_STEP_HOPS and fingering.top_speed > FINGERED:
        fingering.has_stepped = abs(fingering.pitch - fingering.origin) > LEAST_STEP
    fingering.origin += (1.0 if fingering.has_stepped else _ORIGIN_STEP) * (fingering.pitch - fingering.origin)
    fingering.move_hops = 0
