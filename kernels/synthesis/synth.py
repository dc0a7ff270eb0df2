"""From the gesture's lanes to one hop of sound."""

from __future__ import annotations

import math

from rtsynth.kernels.base import realtime
from rtsynth.kernels.controls import (
    BEND,
    NOISE,
    PLAYERS,
    TRANSPOSE,
    TUNING,
    VIBRATO_DEPTH,
    VIBRATO_RATE_HZ,
    VIBRATO_SCALE,
)
from rtsynth.kernels.dsp.vectors import add, clear, ramp
from rtsynth.kernels.frame import Frame
from rtsynth.kernels.parts import LANES, UNHEARD, Part, copy_part
from rtsynth.kernels.records import Array, Bool, Float32, Float64, Int64, Record, Samples, sized
from rtsynth.kernels.sizes import CROSS_FADE_HOPS, HOP_RATE_HZ, MAX_HOP, MAX_PARTIALS, MAX_PLAYERS, TRACKED_PARTIALS
from rtsynth.kernels.synthesis import bank, body, section, timbre, voice
from rtsynth.kernels.synthesis.bank import Bank, render
from rtsynth.kernels.synthesis.body import Body, resound
from rtsynth.kernels.synthesis.noise import Noise, add_noise
from rtsynth.kernels.synthesis.section import Player, Section, remembered, seat, stray
from rtsynth.kernels.synthesis.table import Table
from rtsynth.kernels.synthesis.timbre import Tone
from rtsynth.kernels.synthesis.voice import Voice, follow_level, follow_note, follow_vibrato, is_audible, is_idle


class Synth(Record):
    bank: Bank
    noise: Noise
    body: Body
    real: Array[Float32] = sized(MAX_PARTIALS)
    imaginary: Array[Float32] = sized(MAX_PARTIALS)
    hiss: Array[Float32] = sized(MAX_HOP)
    desk: Array[Float32] = sized(MAX_HOP)  # one player of a section
    side: Array[Float32] = sized(MAX_HOP)  # the section's
    no_partials: Array[Float32] = sized(TRACKED_PARTIALS)
    fade_hops: Int64
    vibrato_turns: Float64
    noise_power: Float64  # these three gather over the voices, each hop
    is_legato: Bool
    sounds: Bool
    section: Section
    voices: Array[Voice] = sized(MAX_PLAYERS * LANES)  # by player, then lane


def prepare(synth: Synth, rate_hz: float, hop_samples: int) -> None:
    body.prepare(synth.body, rate_hz)
    bank.prepare(synth.bank, rate_hz, hop_samples)
    section.prepare(synth.section)
    for index, (each, seed) in enumerate(zip(synth.voices, section.voice_numbers().tolist(), strict=True)):
        voice.prepare(each, seed, index // LANES)


@realtime
def change_preset(synth: Synth) -> None:
    synth.fade_hops = CROSS_FADE_HOPS
    for index in range(MAX_PLAYERS * LANES):
        if not is_idle(synth.voices[index]):
            timbre.start_cross_fade(synth.voices[index].timbre)


@realtime
def synthesise(
    synth: Synth, lanes: Array[Part], frame: Frame, scratch: float, table: Table, control: Samples, out: Samples
) -> int:
    """`scratch` is the gain of the frame's stroke. Returns how many samples of `synth.side` it has filled."""
    synth.fade_hops = max(synth.fade_hops - 1, 0)
    synth.vibrato_turns = (synth.vibrato_turns + control[VIBRATO_RATE_HZ] / HOP_RATE_HZ) % 1.0
    synth.noise_power, synth.is_legato, synth.sounds = 0.0, False, False
    seat(synth.section, int(control[PLAYERS]), synth.body.tail_hops == 0)
    side = synth.side[: out.size if synth.section.size > 1 else 0]
    clear(out)
    clear(side)
    for index in range(LANES if side.size else 0):
        copy_part(lanes[index], remembered(synth.section, index, Int64(0)))
    for player in range(synth.section.size):
        desk = synth.desk[: out.size] if side.size else out
        clear(desk)
        _play_lanes(synth, player, lanes, frame, table, control, desk)
        if side.size:
            _place(synth.section.players[player], desk, out, side)
    hiss, stroke = synth.hiss[: out.size], scratch * _stroke_noise(table, frame.stroke, synth.is_legato)
    clear(hiss)
    add_noise(synth.noise, table.noise_taps[:], control[NOISE] * math.sqrt(synth.noise_power + stroke**2), hiss)
    resound(synth.body, table, synth.sounds or synth.noise.level > 0.0, out, side, hiss)
    return side.size


@realtime
def _play_lanes(
    synth: Synth, player: int, lanes: Array[Part], frame: Frame, table: Table, control: Samples, out: Samples
) -> None:
    seated = synth.section.players[player]
    is_there = player == 0 or (seated.presence > 0.0 and seated.late_hops < synth.section.hops)
    for index in range(LANES):
        each = synth.voices[player * LANES + index]
        part = remembered(synth.section, index, seated.late_hops) if player else lanes[index]
        sounds = part.sounds and is_there
        if sounds or not is_idle(each):
            if _follow(synth, player, index, part, sounds, table, control):
                timbre.listen(
                    each.timbre, synth.no_partials[:] if part.heard == UNHEARD else frame.partials[part.heard]
                )
            synth.is_legato |= each.legato_hops > 0
        if each.level or each.oscillators.sounding:
            _play(synth, each, part, table, control, out)
            synth.noise_power += (seated.gain * each.level) ** 2 * each.timbre.noise_share
            synth.sounds = True


@realtime
def _follow(synth: Synth, player: int, index: int, part: Part, sounds: bool, table: Table, control: Samples) -> bool:
    """Whether it sounds: a part that the arranger has added is silent outside the audible range."""
    each = synth.voices[player * LANES + index]
    if player:
        away, vibrato_scale = stray(synth.section, player, index, each.intonation, control), 0.0
    else:
        away, vibrato_scale = control[VIBRATO_DEPTH] * math.sin(math.tau * synth.vibrato_turns), control[VIBRATO_SCALE]
    shift = away + control[BEND] + control[TRANSPOSE] + control[TUNING]
    sounds = sounds and (not part.is_added or is_audible(part.pitch + shift - away, synth.bank.top_hz))
    follow_level(each, part.level, sounds)
    if sounds:
        follow_note(each, table, part, shift, vibrato_scale, control)
        follow_vibrato(each, table, away, vibrato_scale, control)
    return sounds


@realtime
def _play(synth: Synth, each: Voice, part: Part, table: Table, control: Samples, out: Samples) -> None:
    level, fade = each.level * each.swell, synth.fade_hops / CROSS_FADE_HOPS
    tone = Tone(each.f0_hz, level, part.effort or level, part.damped, fade, synth.bank.top_hz)
    count = timbre.sound(each.timbre, table, tone, control, synth.real[:], synth.imaginary[:])
    leaps, each.note = part.note != each.note, part.note
    render(synth.bank, each.oscillators, each.f0_hz, synth.real[:count], synth.imaginary[:count], leaps, out)


@realtime
def _place(player: Player, desk: Samples, middle: Samples, side: Samples) -> None:
    """By level alone, so that the mono sum has no comb."""
    ramp(desk, player.old_gain, player.gain)
    add(desk, middle)
    ramp(desk, player.old_side, player.side)
    add(desk, side)


@realtime
def _stroke_noise(table: Table, stroke: float, is_legato: bool) -> float:
    """The RMS of the noise that speaks for playing with no pitch."""
    return (
        table.noise_between * stroke if is_legato else max(table.noise_attack * stroke, min(stroke, table.first_sound))
    )
