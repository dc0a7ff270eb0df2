"""From the voices that are heard, and the keys that are held, to the parts that are played."""

from __future__ import annotations

import math

from rtsynth.kernels.arranging.centre import Centre, choose_degree, follow
from rtsynth.kernels.arranging.harmony import RETUNE_STEP, Harmony, harmonise, interval
from rtsynth.kernels.arranging.keyboard import Bow, Finger, follow_bow, play_key
from rtsynth.kernels.arranging.keys import Keys
from rtsynth.kernels.arranging.register import Range, fit
from rtsynth.kernels.arranging.scales import nearest_degree
from rtsynth.kernels.base import realtime
from rtsynth.kernels.controls import (
    HARMONY_1,
    HARMONY_2,
    HARMONY_LEVEL,
    KEY,
    KEYBOARD,
    KEYBOARD_BOW,
    REGISTER,
    SCALE,
    SNAP,
)
from rtsynth.kernels.frame import Frame
from rtsynth.kernels.parts import FIRST_HARMONY, FIRST_KEY, LEAD, PARTS, UNHEARD, Part
from rtsynth.kernels.records import Array, Bool, Float64, Int64, Record, Samples, sized
from rtsynth.kernels.sizes import A4_NOTE, HARMONY_VOICES, HOP_RATE_HZ, KEY_VOICES, MAX_VOICES
from rtsynth.kernels.synthesis.table import Lineup

BUSY_HOPS = round(0.3 * HOP_RATE_HZ)  # after the last control is turned off, all that it started has faded by then
STRING_LEADS_HOPS = 2 * HOP_RATE_HZ  # through a rest this long, harmony waits for the string rather than join the keys
_ARRIVED = 1e-9  # octaves


class Line(Record):
    centre: Centre
    correction: Float64
    degree: Int64
    note: Int64
    sounded: Bool


class Arranger(Record):
    parts: Array[Part] = sized(PARTS)
    lines: Array[Line] = sized(MAX_VOICES)
    harmonies: Array[Harmony] = sized(HARMONY_VOICES)
    fingers: Array[Finger] = sized(KEY_VOICES)
    bow: Bow
    range: Range
    octaves: Float64  # of the register
    note_0: Float64  # the pitch of MIDI note 0, in octaves
    busy_hops: Int64
    string_hops: Int64
    tune: Int64  # the part that is harmonised...
    tune_note: Int64  # ...and its note
    held_keys: Int64


@realtime
def arrange(
    arranger: Arranger, frame: Frame, keys: Keys, control: Samples, lineup: Lineup, reference_hz: float
) -> None:
    """Fill `parts`."""
    fit(arranger.range, lineup, control[REGISTER] > 0.0)
    top = _copy_string(arranger, frame, arranger.range.octaves[LEAD])
    has_layers = lineup.is_named[1] + lineup.is_named[2] > 0
    if control[SNAP] or control[HARMONY_1] or control[HARMONY_2] or control[KEYBOARD] or has_layers:
        arranger.busy_hops = BUSY_HOPS
    if arranger.busy_hops == 0:
        return
    arranger.busy_hops -= 1
    arranger.note_0 = math.log2(reference_hz) - A4_NOTE / 12.0
    for voice in range(MAX_VOICES):
        _snap(arranger, voice, control)
    follow_bow(arranger.bow, frame, top)
    is_bowed = _play_keys(arranger, keys, control[KEYBOARD] == KEYBOARD_BOW)
    for voice in range(MAX_VOICES):
        arranger.parts[voice].sounds &= not is_bowed
    arranger.string_hops = 0 if is_bowed else STRING_LEADS_HOPS if top != UNHEARD else max(arranger.string_hops - 1, 0)
    _harmonise(arranger, keys, top if arranger.string_hops else _top_key(arranger, keys), control, lineup)


@realtime
def _copy_string(arranger: Arranger, frame: Frame, octaves: int) -> int:
    """Returns the highest voice that sounds, or UNHEARD."""
    top, sounded = UNHEARD, False
    for voice in range(MAX_VOICES):
        sounded |= arranger.parts[voice].sounds
    gap = octaves - arranger.octaves
    arranger.octaves = arranger.octaves + RETUNE_STEP * gap if sounded and abs(gap) > _ARRIVED else octaves
    for voice in range(MAX_VOICES):
        part = arranger.parts[voice]
        part.sounds, part.level, part.note = frame.f0_hz[voice] > 0.0, frame.level[voice], frame.note[voice]
        if part.sounds:
            part.pitch, part.heard = math.log2(Float64(frame.f0_hz[voice])) + arranger.octaves, voice
            part.weight = 1.0
            top = voice if top == UNHEARD or frame.f0_hz[voice] > frame.f0_hz[top] else top
    return top


@realtime
def _snap(arranger: Arranger, voice: int, control: Samples) -> None:
    """The correction holds through a slide, which therefore keeps its shape."""
    line, part = arranger.lines[voice], arranger.parts[voice]
    is_new = not line.sounded or part.note != line.note
    line.sounded, line.note = part.sounds and arranger.busy_hops > 0, part.note
    if part.sounds:
        follow(line.centre, 12.0 * (part.pitch - arranger.octaves - arranger.note_0), is_new)
        line.degree = choose_degree(line.centre, int(control[SCALE]), Float64(control[KEY]))
        line.correction += (1.0 if is_new else RETUNE_STEP) * (line.centre.note - line.centre.settled - line.correction)
        part.pitch += control[SNAP] * line.correction / 12.0


@realtime
def _play_keys(arranger: Arranger, keys: Keys, may_bow: bool) -> bool:
    """True if they take the string's place."""
    arranger.held_keys = 0
    for index in range(KEY_VOICES):
        arranger.held_keys += keys.slots[index].is_held
    bowed = arranger.held_keys if may_bow else 0
    for index in range(KEY_VOICES):
        part = arranger.parts[FIRST_KEY + index]
        play_key(arranger.fingers[index], keys, keys.slots[index], arranger.bow, bowed, arranger.note_0, part)
    return bowed > 0


@realtime
def _top_key(arranger: Arranger, keys: Keys) -> int:
    """The part of the highest key that is held. With none, that of the last, while it fades."""
    top = UNHEARD
    for index in range(KEY_VOICES):
        if keys.slots[index].is_held and (top == UNHEARD or keys.slots[index].note > keys.slots[top].note):
            top = index
    tune = FIRST_KEY + top if top != UNHEARD else arranger.tune
    return tune if tune >= FIRST_KEY and arranger.parts[tune].sounds else UNHEARD


@realtime
def _harmonise(arranger: Arranger, keys: Keys, tune: int, control: Samples, lineup: Lineup) -> None:
    """A stand with a preset of its own and no interval doubles the tune. The register moves the string alone."""
    before, arranger.tune = arranger.tune, tune
    if tune == UNHEARD:
        for index in range(HARMONY_VOICES):
            arranger.parts[FIRST_HARMONY + index].sounds = False
        return
    part, scale, gain = arranger.parts[tune], int(control[SCALE]), control[HARMONY_LEVEL]
    is_new, arranger.tune_note = tune != before or part.note != arranger.tune_note, part.note
    if tune < MAX_VOICES:
        degree = arranger.lines[tune].degree
    else:
        degree = nearest_degree(scale, keys.slots[tune - FIRST_KEY].note - Float64(control[KEY]))
    for index in range(HARMONY_VOICES):
        steps, harmony, stand = int(control[HARMONY_1 + index]), arranger.harmonies[index], 1 + index
        octaves = arranger.range.octaves[stand] - arranger.range.octaves[LEAD] if tune < MAX_VOICES else 0
        is_on, semitones = steps != 0 or lineup.is_named[stand] > 0, interval(scale, degree, steps) + 12.0 * octaves
        harmonise(harmony, part, is_new, is_on, semitones, gain, arranger.parts[FIRST_HARMONY + index])
