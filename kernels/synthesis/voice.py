"""One player on one part: the pitch, level and partials that follow it."""

from __future__ import annotations

import math

from rtsynth.kernels.base import realtime, smoothing_step
from rtsynth.kernels.controls import ARTICULATION, GLIDE_MS
from rtsynth.kernels.dsp.vectors import exponential
from rtsynth.kernels.parts import RESTRUCK, SLURRED, STRUCK, Part
from rtsynth.kernels.records import Float64, Int64, Record, Samples
from rtsynth.kernels.sizes import HOP_RATE_HZ
from rtsynth.kernels.synthesis import bank, intonation, timbre
from rtsynth.kernels.synthesis.bank import Oscillators
from rtsynth.kernels.synthesis.intonation import WIDEST_OCTAVES, Intonation, intone
from rtsynth.kernels.synthesis.table import Table
from rtsynth.kernels.synthesis.timbre import Timbre

LEVEL_MS = 2.0  # takes the edge off a note's start and end
SILENT = 1e-6  # RMS below which a voice stops
LEGATO_HOPS = round(0.08 * HOP_RATE_HZ)  # after a longer rest, a note does not glide from the last
LOWEST_HZ = 20.0
USUAL_HOPS = round(0.17 * HOP_RATE_HZ)  # a cycle of vibrato
USUAL_SHARE = 0.6  # a level that is further than this from the usual one is a note's start or its end
_LEVEL_STEP = smoothing_step(LEVEL_MS, HOP_RATE_HZ)
_FORGETTING = 1.0 - smoothing_step(500.0, HOP_RATE_HZ)  # a note that stays softer was no end after all


class Voice(Record):
    f0_hz: Float64
    level: Float64
    swell: Float64  # the gain that its vibrato gives it
    usual_rms: Float64  # of its note
    usual_hops: Int64
    note: Int64
    legato_hops: Int64
    oscillators: Oscillators
    intonation: Intonation
    timbre: Timbre


def prepare(voice: Voice, seed: int, player: int) -> None:
    timbre.prepare(voice.timbre, seed)
    bank.scatter(voice.oscillators, player)


@realtime
def is_idle(voice: Voice) -> bool:
    return not (voice.level or voice.legato_hops or voice.oscillators.sounding)


@realtime
def is_audible(pitch: float, top_hz: float) -> bool:
    return math.log2(LOWEST_HZ) < pitch < math.log2(top_hz)


@realtime
def follow_level(voice: Voice, level: float, sounds: bool) -> None:
    voice.level += _LEVEL_STEP * ((level if sounds else 0.0) - voice.level)
    if voice.level < SILENT:
        voice.level = 0.0
    if not sounds:
        voice.legato_hops = max(voice.legato_hops - 1, 0)


@realtime
def follow_usual_rms(voice: Voice, is_new: bool) -> None:
    """Call once the timbre has sounded."""
    rms = timbre.rms(voice.timbre)
    if is_new or USUAL_SHARE * rms > voice.usual_rms:
        voice.usual_rms, voice.usual_hops = rms, 1
    elif rms > USUAL_SHARE * voice.usual_rms:
        voice.usual_hops = min(voice.usual_hops + 1, USUAL_HOPS)
        voice.usual_rms += (rms - voice.usual_rms) / voice.usual_hops
    else:
        voice.usual_rms *= _FORGETTING


@realtime
def follow_note(voice: Voice, table: Table, part: Part, shift: float, vibrato_scale: float, control: Samples) -> None:
    """Move the voice's pitch on by one hop. `shift` is in octaves."""
    is_new = part.note != voice.note
    if is_new and part.entry in (STRUCK, SLURRED):
        voice.legato_hops = 0
    slurs = is_new and part.entry == SLURRED
    if voice.legato_hops == 0 or is_new:
        is_change = slurs or (voice.legato_hops > 0 and part.entry != RESTRUCK)
        timbre.begin(voice.timbre, table, is_change, voice.legato_hops == 0)
    if voice.legato_hops == 0:
        intonation.start(voice.intonation, part.origin if slurs else part.pitch)
    voice.legato_hops = LEGATO_HOPS
    voice.f0_hz = 2.0 ** (intone(voice.intonation, part.pitch, vibrato_scale, control[GLIDE_MS]) + shift)


@realtime
def follow_vibrato(voice: Voice, table: Table, added: float, vibrato_scale: float, control: Samples) -> None:
    """A flute or a voice swells with the vibrato that is heard: the player's own, and that `added`, in octaves."""
    vibrato = min(max(added + vibrato_scale * voice.intonation.vibrato, -WIDEST_OCTAVES), WIDEST_OCTAVES)
    swell = table.manner.vibrato_swell * control[ARTICULATION]
    voice.swell = exponential(swell * vibrato) if swell else 1.0
