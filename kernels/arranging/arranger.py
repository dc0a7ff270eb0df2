"""From the voices that are heard, and the keys that are held, to the parts that are played."""

from __future__ import annotations

import math

from numpy import bool_, float64, int64

from rtsynth.kernels.arranging.centre import CENTRE, choose_degree, follow
from rtsynth.kernels.arranging.harmony import HARMONY, RETUNE_STEP, harmonise, interval
from rtsynth.kernels.arranging.keyboard import BOW, FINGER, follow_bow, play_key
from rtsynth.kernels.arranging.scales import nearest_degree
from rtsynth.kernels.base import Samples, State, realtime, record
from rtsynth.kernels.controls import HARMONY_1, HARMONY_2, HARMONY_LEVEL, KEY, KEYBOARD, KEYBOARD_BOW, SCALE, SNAP
from rtsynth.kernels.parts import FIRST_HARMONY, FIRST_KEY, PART, PARTS, UNHEARD
from rtsynth.kernels.sizes import A4_NOTE, HARMONY_VOICES, HOP_RATE_HZ, KEY_VOICES, MAX_VOICES

BUSY_HOPS = round(0.3 * HOP_RATE_HZ)  # after the last control is turned off, all that it started has faded by then
STRING_LEADS_HOPS = 2 * HOP_RATE_HZ  # through a rest this long, harmony waits for the string rather than join the keys
_ARRIVED = 1e-9  # octaves

LINE = record(centre=CENTRE, correction=float64, degree=int64, note=int64, sounded=bool_)
ARRANGER = record(
    parts=(PART, PARTS),
    lines=(LINE, MAX_VOICES),
    harmonies=(HARMONY, HARMONY_VOICES),
    fingers=(FINGER, KEY_VOICES),
    bow=BOW,
    octaves=float64,  # of the register
    note_0=float64,  # the pitch of MIDI note 0, in octaves
    busy_hops=int64,
    string_hops=int64,
    tune=int64,  # the part that is harmonised...
    tune_note=int64,  # ...and its note
    held_keys=int64,
)


@realtime
def arrange(arranger: State, frame: State, keys: State, control: Samples, octaves: int, reference_hz: float) -> None:
    """Fill `parts`. `octaves` shifts the string's own notes."""
    top = _copy_string(arranger, frame, octaves)
    if control[SNAP] or control[HARMONY_1] or control[HARMONY_2] or control[KEYBOARD]:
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
    _harmonise(arranger, keys, top if arranger.string_hops else _top_key(arranger, keys), control)


@realtime
def _copy_string(arranger: State, frame: State, octaves: int) -> int:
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
            part.pitch, part.heard = math.log2(float64(frame.f0_hz[voice])) + arranger.octaves, voice
            part.weight = 1.0
            top = voice if top == UNHEARD or frame.f0_hz[voice] > frame.f0_hz[top] else top
    return top


@realtime
def _snap(arranger: State, voice: int, control: Samples) -> None:
    """The correction holds through a slide, which therefore keeps its shape."""
    line, part = arranger.lines[voice], arranger.parts[voice]
    is_new = not line.sounded or part.note != line.note
    line.sounded, line.note = part.sounds and arranger.busy_hops > 0, part.note
    if part.sounds:
        follow(line.centre, 12.0 * (part.pitch - arranger.octaves - arranger.note_0), is_new)
        line.degree = choose_degree(line.centre, int(control[SCALE]), float64(control[KEY]))
        line.correction += (1.0 if is_new else RETUNE_STEP) * (line.centre.note - line.centre.settled - line.correction)
        part.pitch += control[SNAP] * line.correction / 12.0


@realtime
def _play_keys(arranger: State, keys: State, may_bow: bool) -> bool:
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
def _top_key(arranger: State, keys: State) -> int:
    """The part of the highest key that is held. With none, that of the last, while it fades."""
    top = UNHEARD
    for index in range(KEY_VOICES):
        if keys.slots[index].is_held and (top == UNHEARD or keys.slots[index].note > keys.slots[top].note):
            top = index
    tune = FIRST_KEY + top if top != UNHEARD else arranger.tune
    return tune if tune >= FIRST_KEY and arranger.parts[tune].sounds else UNHEARD


@realtime
def _harmonise(arranger: State, keys: State, tune: int, control: Samples) -> None:
    before, arranger.tune = arranger.tune, tune
    if tune == UNHEARD:
        for index in range(HARMONY_VOICES):
            arranger.parts[FIRST_HARMONY + index].sounds = False
        return
    part, scale = arranger.parts[tune], int(control[SCALE])
    is_new, arranger.tune_note = tune != before or part.note != arranger.tune_note, part.note
    if tune < MAX_VOICES:
        degree = arranger.lines[tune].degree
    else:
        degree = nearest_degree(scale, keys.slots[tune - FIRST_KEY].note - float64(control[KEY]))
    for index in range(HARMONY_VOICES):
        semitones, gain = interval(scale, degree, int(control[HARMONY_1 + index])), control[HARMONY_LEVEL]
        harmonise(arranger.harmonies[index], part, is_new, semitones, gain, arranger.parts[FIRST_HARMONY + index])
