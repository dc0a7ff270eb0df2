"""The keys' parts: sounding by themselves, or bowed by the string."""

from __future__ import annotations

import math

from rtsynth.kernels.arranging.keys import UNSENT, Key, Keys, bent_note
from rtsynth.kernels.base import realtime, smoothing_step
from rtsynth.kernels.frame import Frame
from rtsynth.kernels.notes.channel import LOUDEST_DB, SOFTEST_DB
from rtsynth.kernels.notes.protocol import TOP
from rtsynth.kernels.parts import BY_TIMING, SLURRED, STRUCK, UNHEARD, Part
from rtsynth.kernels.records import Bool, Float64, Int64, Record
from rtsynth.kernels.sizes import HOP_RATE_HZ, MAX_VOICES
from rtsynth.kernels.synthesis import intonation
from rtsynth.kernels.synthesis.intonation import Intonation, intone

HARDEST_LEVEL = 0.2  # RMS at full velocity or breath, so that a loud chord of four clears the limiter
FULL_PRESSURE_GAIN = 2.0  # aftertouch swells a note by up to 6 dB
EXPRESSION_MS = 8.0  # joins a controller's steps
BEND_MS = 4.0
RELEASE_MS = 15.0
RELEASED = 1e-4  # RMS
CLEARING_HOPS = 6  # when even the spare voices are sounding, one has this long to fall by 35 dB before it is reused
_EXPRESSION_STEP, _BEND_STEP, _RELEASE_STEP = (
    smoothing_step(ms, HOP_RATE_HZ) for ms in (EXPRESSION_MS, BEND_MS, RELEASE_MS)
)


class Finger(Record):
    stamp: Int64
    strokes: Int64
    clearing_hops: Int64
    gain: Float64
    pitch: Float64


class Bow(Record):
    intonation: Intonation
    vibrato: Float64  # in octaves
    level: Float64
    strokes: Int64
    heard: Int64
    note: Int64
    sounds: Bool


@realtime
def follow_bow(bow: Bow, frame: Frame, top: int) -> None:
    """What the string gives to the keys: all its level, and its `top` voice's vibrato and strokes."""
    sounded, bow.sounds = bow.sounds, top != UNHEARD
    if not bow.sounds:
        return
    played, power = math.log2(Float64(frame.f0_hz[top])), 0.0
    if not sounded:
        intonation.start(bow.intonation, played)
    if not sounded or (top == bow.heard and frame.note[top] != bow.note):
        bow.strokes += 1
    for voice in range(MAX_VOICES):
        power += frame.level[voice] ** 2 if frame.f0_hz[voice] > 0.0 else 0.0
    bow.heard, bow.note, bow.level = top, frame.note[top], math.sqrt(power)
    bow.vibrato = played - intone(bow.intonation, played, 0.0, 0.0)


@realtime
def play_key(finger: Finger, keys: Keys, key: Key, bow: Bow, bowed: int, note_0: float, part: Part) -> None:
    """`bowed` is how many keys share the bow, or 0. `note_0` is the pitch of MIDI note 0, in octaves."""
    is_new, part.is_released, part.is_added = key.stamp != finger.stamp, not key.is_held, True
    if not key.is_held:
        part.level *= 1.0 - _RELEASE_STEP
        part.sounds &= part.level > RELEASED
        return
    if is_new and _must_clear(finger, part):
        return
    gain = 1.0 / math.sqrt(bowed) if bowed else _level(keys, key)
    finger.gain += (1.0 if is_new else _EXPRESSION_STEP) * (gain - finger.gain) + RELEASED**4
    finger.pitch += (1.0 if is_new else _BEND_STEP) * (note_0 + bent_note(keys, key) / 12.0 - finger.pitch)
    part.pitch, part.level, part.heard, part.sounds = finger.pitch, finger.gain, UNHEARD, True
    part.weight = finger.gain if bowed else 1.0
    if is_new:
        slurs = key.slurs_from != UNSENT
        part.note, part.entry = part.note + 1, SLURRED if slurs or (bowed and bow.sounds) else STRUCK
        part.origin = note_0 + key.slurs_from / 12.0 if slurs else finger.pitch
    elif bowed and finger.strokes != bow.strokes:
        part.note, part.entry = part.note + 1, BY_TIMING
    if bowed:
        part.pitch, part.level = finger.pitch + bow.vibrato, finger.gain * bow.level
        part.heard, part.sounds = bow.heard, bow.sounds
    finger.stamp, finger.strokes = key.stamp, bow.strokes


@realtime
def _must_clear(finger: Finger, part: Part) -> bool:
    finger.clearing_hops = CLEARING_HOPS if part.sounds else max(finger.clearing_hops - 1, 0)
    part.sounds = False
    return finger.clearing_hops > 0


@realtime
def _level(keys: Keys, key: Key) -> float:
    """Breath rules once it has been sent. In an MPE zone pressure does, on the scale on which MIDI out sends it."""
    own = keys.channels[key.channel]
    breath = own.breath if own.breath != UNSENT else keys.channels[own.manager].breath
    if breath != UNSENT:
        return HARDEST_LEVEL * (breath / TOP) ** 2
    if own.manager != key.channel:
        force = key.pressure if key.is_pressed else key.velocity
        return 10.0 ** ((SOFTEST_DB + (LOUDEST_DB - SOFTEST_DB) * force / TOP) / 20.0)
    return HARDEST_LEVEL * (key.velocity / TOP) ** 2 * FULL_PRESSURE_GAIN ** (key.pressure / TOP)
