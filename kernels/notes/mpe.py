"""Frames to MPE as they come: a channel a voice, with pitch bend, pressure and brightness."""

from __future__ import annotations

import math

from rtsynth.kernels.base import realtime
from rtsynth.kernels.frame import Frame
from rtsynth.kernels.notes.channel import Channel, Outbox, Tone, begin, end, express
from rtsynth.kernels.notes.cutting import Cutter, Moment, hear, rest
from rtsynth.kernels.notes.protocol import NEUTRAL, TOP
from rtsynth.kernels.records import Array, Float64, Record, sized
from rtsynth.kernels.sizes import A4_HZ, A4_NOTE, MAX_VOICES, TRACKED_PARTIALS

BRIGHTEST_OCTAVES = 3.0  # from the fundamental to the centre of the partials
UNMEASURED = float(NEUTRAL)  # the brightness until the partials are known
SILENT = 1e-6


class Mpe(Record):
    cutters: Array[Cutter] = sized(MAX_VOICES)
    channels: Array[Channel] = sized(MAX_VOICES)


@realtime
def encode(mpe: Mpe, frame: Frame, reference_hz: float, outbox: Outbox) -> None:
    """Keys are counted from the player's A, `reference_hz`."""
    for voice in range(MAX_VOICES):
        cutter, channel = mpe.cutters[voice], mpe.channels[voice]
        channel.voice = voice
        if is_sounding(frame, voice):
            _follow(cutter, channel, tone_of(frame, voice), frame.misfit, reference_hz, outbox)
        else:
            _pause(cutter, channel, frame.time_s, outbox)


@realtime
def release(mpe: Mpe, outbox: Outbox) -> None:
    """End every note. Time may then start again."""
    for voice in range(MAX_VOICES):
        _pause(mpe.cutters[voice], mpe.channels[voice], math.inf, outbox)
        mpe.channels[voice].heard_s = 0.0


@realtime
def is_sounding(frame: Frame, voice: int) -> bool:
    return 0.0 < frame.f0_hz[voice] < math.inf


@realtime
def tone_of(frame: Frame, voice: int) -> Tone:
    total = moment = 0.0
    for k in range(TRACKED_PARTIALS):
        total += frame.partials[voice, k]
        moment += frame.partials[voice, k] * (k + 1.0)
    pitch = A4_NOTE + 12.0 * math.log2(Float64(frame.f0_hz[voice]) / A4_HZ)
    brightness = TOP * math.log2(max(moment / total, 1.0)) / BRIGHTEST_OCTAVES if total > 0.0 else UNMEASURED
    return Tone(frame.time_s, pitch, 20.0 * math.log10(max(frame.level[voice], SILENT)), brightness)


@realtime
def _follow(cutter: Cutter, channel: Channel, tone: Tone, misfit: float, reference_hz: float, outbox: Outbox) -> None:
    pitch = tone.pitch - 12.0 * math.log2(reference_hz / A4_HZ)
    is_cut = hear(cutter, Moment(tone.time_s, pitch, tone.level_db, Float64(misfit)))
    if is_cut and not (cutter.corrects and round(cutter.centre) == channel.key):
        first = Tone(max(cutter.began_s, channel.heard_s), tone.pitch, tone.level_db, tone.brightness)
        begin(channel, round(cutter.centre), first, tone.level_db, outbox)
    elif cutter.follows:
        express(channel, tone, outbox)


@realtime
def _pause(cutter: Cutter, channel: Channel, time_s: float, outbox: Outbox) -> None:
    rest(cutter, time_s)
    if not cutter.holds:
        end(channel, channel.heard_s, outbox)
