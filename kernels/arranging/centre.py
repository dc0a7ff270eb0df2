"""Where a note lies under its vibrato, and which note of the scale that is. Pitches are in semitones.

The centre is midway between the highest and lowest pitch of the last cycle of vibrato. Unlike a mean, that stands
still at any rate and depth. While it moves, the player is sliding, and nothing is decided.
"""

from __future__ import annotations

import math

from rtsynth.kernels.arranging.scales import nearest_degree, pitch_of
from rtsynth.kernels.base import realtime, smoothing_step
from rtsynth.kernels.records import Array, Bool, Float64, Int64, Record, sized
from rtsynth.kernels.sizes import HOP_RATE_HZ

CYCLE_HOPS = round(0.25 * HOP_RATE_HZ)  # of the slowest vibrato
LANDING_HOPS = round(0.025 * HOP_RATE_HZ)  # a note's first pitches are rough, and say nothing of its vibrato
LANDING_SPEED = 10.0 / HOP_RATE_HZ  # a young note that moves faster has not landed

# Three signs of a new note that the tracker has slurred from the last. No vibrato from 4 Hz up gives any of them.
JUMP, JUMP_HOPS = 0.5, round(0.008 * HOP_RATE_HZ)
REST_HOPS = round(0.06 * HOP_RATE_HZ)  # the pitch rests this long away from where it was...
MOVE_HOPS = round(0.03 * HOP_RATE_HZ)  # ...before the finger moved
LEAST_STEP, REST_SHARE = 0.25, 0.12  # the rest's range against the step, or a semitone: a vibrato's crest is rounder
FINGERED_STEP, FINGERED_HOPS = 0.5, round(0.032 * HOP_RATE_HZ)  # a briefer rest will do after a finger's whole step...
PLAIN_HOPS = (round(0.07 * HOP_RATE_HZ), round(0.11 * HOP_RATE_HZ))  # ...from a note that was plain for this long
FINGERED_SHARE = 0.15  # both rests' deviations against the step: vibrato gives 0.17, and more over a longer time

HALF_CYCLE_HOPS, CALM_SHARE = CYCLE_HOPS // 2, 0.4  # any half cycle of a vibrato reaches half as far as the whole
STEADY_DEPTH = 0.2  # a wider band is one note only if the pitch has crossed it and come back
SLIDE_MS, SLIDE_LAG = 30.0, 0.02  # a centre this far ahead of its recent self moves at 2/3 of a semitone a second
LOYALTY = 0.5  # another degree must be this much nearer: the border moves by a quarter of a semitone
YOUNG_LOYALTY = 0.15  # or this much, while the degree rests on little more than where the finger landed
_SLIDE_STEP = smoothing_step(SLIDE_MS, HOP_RATE_HZ)


class Centre(Record):
    # Newest first from `newest`, and twice over so that any span is in one piece.
    pitches: Array[Float64] = sized(2 * CYCLE_HOPS)
    newest: Int64
    span: Int64  # how many belong to this note
    hops: Int64  # since the note began
    lagging: Float64
    settled: Float64  # the centre when it last stood still
    doubt: Float64  # how far off that may be, until a whole cycle has been heard
    note: Float64  # of the scale
    left: Float64  # the centre before a slur, whose degree then has no claim on the new one
    has_left: Bool
    is_new: Bool


@realtime
def follow(centre: Centre, pitch: float, is_new: bool) -> None:
    speed = 0.0 if is_new else abs(pitch - centre.pitches[centre.newest])
    centre.newest = (centre.newest - 1) % CYCLE_HOPS
    centre.pitches[centre.newest] = centre.pitches[centre.newest + CYCLE_HOPS] = pitch
    centre.hops, centre.is_new = 0 if is_new else centre.hops + 1, is_new
    centre.has_left &= not is_new
    _trim(centre, pitch)
    middle, depth = _band(centre, 0, centre.span)
    centre.lagging += (1.0 if centre.span == 1 else _SLIDE_STEP) * (middle - centre.lagging)
    is_moving = abs(middle - centre.lagging) > SLIDE_LAG or (centre.span < REST_HOPS and speed > LANDING_SPEED)
    if not is_moving and (depth < STEADY_DEPTH or _has_come_back(centre, middle, depth)):
        centre.settled, centre.doubt = middle, depth if centre.span < CYCLE_HOPS else 0.0
        centre.is_new |= centre.has_left and abs(middle - centre.left) > JUMP
        centre.has_left &= centre.hops < LANDING_HOPS


@realtime
def _trim(centre: Centre, pitch: float) -> None:
    """Keep in `span` only what belongs to this note: neither the one before, nor the scoop into it."""
    has_jumped = centre.hops >= LANDING_HOPS and abs(pitch - centre.pitches[centre.newest + JUMP_HOPS]) > JUMP
    if has_jumped:
        centre.hops = 0
    if has_jumped or (centre.hops >= LANDING_HOPS and (_has_stepped(centre) or _has_fingered(centre))):
        centre.span, centre.left, centre.has_left = 0, centre.settled, True
    centre.span = 1 if centre.hops < LANDING_HOPS else min(centre.span + 1, CYCLE_HOPS)
    if centre.span > HALF_CYCLE_HOPS:
        middle, depth = _band(centre, 0, HALF_CYCLE_HOPS)
        if max(depth, CALM_SHARE * STEADY_DEPTH) < CALM_SHARE * _band(centre, 0, centre.span)[1]:
            centre.span, centre.lagging = HALF_CYCLE_HOPS, middle
            centre.left, centre.has_left = centre.settled, True


@realtime
def choose_degree(centre: Centre, scale: int, key_note: float) -> int:
    """The nearest degree, but the one that it has unless another is clearly nearer."""
    pitch = centre.settled - key_note
    nearest, held = nearest_degree(scale, pitch), nearest_degree(scale, centre.note - key_note)
    gain = abs(pitch - pitch_of(scale, held)) - abs(pitch - pitch_of(scale, nearest))
    loyalty = LOYALTY if centre.hops > HALF_CYCLE_HOPS else YOUNG_LOYALTY
    is_in_scale = abs(key_note + pitch_of(scale, held) - centre.note) < LEAST_STEP
    degree = held if is_in_scale and not centre.is_new and gain < loyalty + 2.0 * centre.doubt else nearest
    centre.note = key_note + pitch_of(scale, degree)
    return degree


@realtime
def _has_stepped(centre: Centre) -> bool:
    if centre.span <= REST_HOPS + MOVE_HOPS:
        return False
    now, reach = _band(centre, 0, REST_HOPS)
    before, _ = _band(centre, REST_HOPS + MOVE_HOPS, centre.span)
    return abs(now - before) > LEAST_STEP and 2.0 * reach < REST_SHARE * min(abs(now - before), 1.0)


@realtime
def _has_fingered(centre: Centre) -> bool:
    """By mean and deviation, since a hall makes the pitch of a quick note jitter."""
    plain_hops = min(centre.span - FINGERED_HOPS - MOVE_HOPS, PLAIN_HOPS[1])
    if plain_hops < PLAIN_HOPS[0]:
        return False
    now, deviation = _scatter(centre, 0, FINGERED_HOPS)
    before, deviation_before = _scatter(centre, FINGERED_HOPS + MOVE_HOPS, plain_hops)
    step = abs(now - before)
    return step > FINGERED_STEP and deviation + deviation_before < FINGERED_SHARE * step * plain_hops / PLAIN_HOPS[0]


@realtime
def _scatter(centre: Centre, first_hops_ago: int, hops: int) -> tuple[float, float]:
    """The mean of these pitches, and their deviation from it."""
    total = squares = 0.0
    for pitch in centre.pitches[centre.newest + first_hops_ago :][:hops]:
        total, squares = total + pitch, squares + pitch * pitch
    return total / hops, math.sqrt(max(squares / hops - (total / hops) ** 2, 0.0))


@realtime
def _has_come_back(centre: Centre, middle: float, depth: float) -> bool:
    side, visits = 0.0, 0
    for index in range(centre.newest, centre.newest + centre.span):
        away = centre.pitches[index] - middle
        if abs(away) > 0.5 * depth and away * side <= 0.0:
            side, visits = away, visits + 1
    return visits > 2


@realtime
def _band(centre: Centre, first_hops_ago: int, last_hops_ago: int) -> tuple[float, float]:
    """The middle of the pitches in this time, and how far they reach each way."""
    lowest = highest = centre.pitches[centre.newest + first_hops_ago]
    for index in range(centre.newest + first_hops_ago, centre.newest + last_hops_ago):
        lowest, highest = min(lowest, centre.pitches[index]), max(highest, centre.pitches[index])
    return 0.5 * (highest + lowest), 0.5 * (highest - lowest)
