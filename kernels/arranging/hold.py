"""The frame that is arranged: the newest, unless `freeze` has caught a note or a new analysis is still finding it."""

from __future__ import annotations

import math

from rtsynth.kernels.arranging.centre import CYCLE_HOPS, Centre, follow
from rtsynth.kernels.base import realtime, smoothing_step
from rtsynth.kernels.frame import Frame, copy_frame, note_count
from rtsynth.kernels.records import Array, Bool, Float32, Float64, Int64, Record, Samples, sized
from rtsynth.kernels.sizes import HOP_RATE_HZ, MAX_VOICES

KEPT_HOPS = 2 * CYCLE_HOPS  # a centre is sure once the pitch has crossed it and come back
SHORTEST_HOPS = round(0.1 * HOP_RATE_HZ)  # a briefer note is an attack or a blip, and is never caught
LEVEL_HOPS = round(0.17 * HOP_RATE_HZ)  # a cycle of the usual vibrato. A note is caught after two...
SWELLING_GAIN = 1.1  # ...unless its level in the second is this much higher than in the first...
PATIENCE_HOPS = HOP_RATE_HZ  # ...and by now in any case
USUAL_SHARE = 0.4  # of its greatest level: anything softer is its start or its end
GLIDE_MS = 25.0  # to the centre and the usual level, about as quickly as the vibrato was moving
_GLIDE_STEP = Float32(smoothing_step(GLIDE_MS, HOP_RATE_HZ))


class Hold(Record):
    frame: Frame
    pitches_hz: Array[Array[Float32]] = sized(MAX_VOICES, KEPT_HOPS)  # the note's, by its hop
    levels: Array[Array[Float32]] = sized(MAX_VOICES, KEPT_HOPS)
    centre: Centre
    centre_hz: Array[Float32] = sized(MAX_VOICES)
    usual_level: Array[Float32] = sized(MAX_VOICES)
    notes: Int64
    note_hops: Int64
    held_hops: Int64  # for this long `frame` stays as it is, while a new analysis finds the note
    is_frozen: Bool


@realtime
def take(hold: Hold, frame: Frame, freeze: bool) -> None:
    """Bring `hold.frame` up to date."""
    if hold.held_hops:
        hold.held_hops -= 1
        return
    notes = note_count(frame)
    if freeze and not hold.is_frozen and is_ripe(hold, notes != hold.notes):
        _catch(hold)
    elif not freeze and hold.is_frozen:
        hold.is_frozen, hold.notes = False, 0
    if hold.is_frozen:
        _glide(hold)
        return
    copy_frame(frame, hold.frame)
    hold.notes, hold.note_hops = notes, hold.note_hops + 1 if notes and notes == hold.notes else 0
    for voice in range(MAX_VOICES):
        hold.pitches_hz[voice, hold.note_hops % KEPT_HOPS] = frame.f0_hz[voice]
        hold.levels[voice, hold.note_hops % KEPT_HOPS] = frame.level[voice]


@realtime
def is_ripe(hold: Hold, is_over: bool) -> bool:
    """Whether the note has settled enough to be caught."""
    if is_over or hold.note_hops < 2 * LEVEL_HOPS:
        return is_over and hold.note_hops >= SHORTEST_HOPS
    now = before = 0.0
    for voice in range(MAX_VOICES):
        for age in range(LEVEL_HOPS):
            now += _at(hold, hold.levels[voice], age)
            before += _at(hold, hold.levels[voice], age + LEVEL_HOPS)
    return now < SWELLING_GAIN * before or hold.note_hops >= PATIENCE_HOPS


@realtime
def _catch(hold: Hold) -> None:
    frame, hold.is_frozen = hold.frame, True
    frame.misfit = frame.sureness = frame.rest_chance = frame.stroke = 0.0
    for voice in range(MAX_VOICES):
        hold.centre_hz[voice] = hold.usual_level[voice] = 0.0
        if frame.f0_hz[voice] > 0.0:
            hold.usual_level[voice] = _usual_level(hold, hold.levels[voice])
            hold.centre_hz[voice] = centre_hz(hold, hold.pitches_hz[voice])


@realtime
def _usual_level(hold: Hold, levels: Samples) -> float:
    greatest = total = count = 0.0
    for age in range(min(hold.note_hops, CYCLE_HOPS)):
        greatest = max(greatest, _at(hold, levels, age))
    for age in range(min(hold.note_hops, CYCLE_HOPS)):
        if _at(hold, levels, age) >= USUAL_SHARE * greatest:
            total, count = total + _at(hold, levels, age), count + 1.0
    return total / count


@realtime
def centre_hz(hold: Hold, pitches_hz: Samples) -> float:
    """In the middle of a slide there is no centre, so that is caught where it is."""
    oldest = min(hold.note_hops, KEPT_HOPS - 1)
    for age in range(oldest, -1, -1):
        semitones = 12.0 * math.log2(max(_at(hold, pitches_hz, age), 1.0))
        follow(hold.centre, semitones, age == oldest)
    return 2.0 ** ((hold.centre.settled if abs(hold.centre.settled - semitones) < 1.0 else semitones) / 12.0)


@realtime
def _glide(hold: Hold) -> None:
    frame, power = hold.frame, 0.0
    for voice in range(MAX_VOICES):
        frame.f0_hz[voice] += _GLIDE_STEP * (hold.centre_hz[voice] - frame.f0_hz[voice])
        frame.level[voice] += _GLIDE_STEP * (hold.usual_level[voice] - frame.level[voice])
        power += frame.level[voice] ** 2
    frame.input_level = math.sqrt(power)


@realtime
def _at(hold: Hold, values: Samples, age: int) -> float:
    return Float64(values[(hold.note_hops - age) % KEPT_HOPS])
