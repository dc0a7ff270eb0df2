"""From the gesture's lanes to one hop of sound."""

from __future__ import annotations

import math

from rtsynth.kernels.base import realtime
from rtsynth.kernels.controls import (
    BEND,
    HARMONY_1,
    PLAYERS,
    TRANSPOSE,
    TUNING,
    VIBRATO_DEPTH,
    VIBRATO_RATE_HZ,
    VIBRATO_SCALE,
)
from rtsynth.kernels.frame import Frame
from rtsynth.kernels.parts import LANES, LEAD, STAND_OF_LANE, UNHEARD, Part, copy_part
from rtsynth.kernels.records import Array, Bool, Float32, Float64, Int64, Record, Samples, sized
from rtsynth.kernels.sizes import CROSS_FADE_HOPS, HOP_RATE_HZ, MAX_PARTIALS, MAX_PLAYERS, STANDS, TRACKED_PARTIALS
from rtsynth.kernels.synthesis import bank, section, stand, timbre, voice
from rtsynth.kernels.synthesis.bank import Bank, render
from rtsynth.kernels.synthesis.bus import Bus
from rtsynth.kernels.synthesis.section import Section, apart, remembered, seat, stray
from rtsynth.kernels.synthesis.stand import Stand
from rtsynth.kernels.synthesis.table import Lineup, Table, table_of
from rtsynth.kernels.synthesis.timbre import Tone
from rtsynth.kernels.synthesis.voice import Voice, follow_level, follow_note, follow_vibrato, is_audible, is_idle


class Synth(Record):
    bank: Bank
    stands: Array[Stand] = sized(STANDS)
    real: Array[Float32] = sized(MAX_PARTIALS)
    imaginary: Array[Float32] = sized(MAX_PARTIALS)
    no_partials: Array[Float32] = sized(TRACKED_PARTIALS)
    fade_hops: Int64
    vibrato_turns: Float64
    is_legato: Bool  # gathers over the voices, each hop
    section: Section
    voices: Array[Voice] = sized(MAX_PLAYERS * LANES)  # by player, then lane


def prepare(synth: Synth, rate_hz: float, hop_samples: int) -> None:
    bank.prepare(synth.bank, rate_hz, hop_samples)
    section.prepare(synth.section)
    for number, each_stand in enumerate(synth.stands):
        stand.prepare(each_stand, number, rate_hz, hop_samples)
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
    synth: Synth, lanes: Array[Part], frame: Frame, scratch: float, lineup: Lineup, control: Samples, buses: Array[Bus]
) -> None:
    """Put each stand's hop on its bus. `scratch` is the gain of the frame's stroke."""
    synth.fade_hops, synth.is_legato = max(synth.fade_hops - 1, 0), False
    synth.vibrato_turns = (synth.vibrato_turns + control[VIBRATO_RATE_HZ] / HOP_RATE_HZ) % 1.0
    tail_hops = 0
    for number in range(STANDS):
        tail_hops += synth.stands[number].body.tail_hops
    seat(synth.section, int(control[PLAYERS]), tail_hops == 0)
    for index in range(LANES if synth.section.size > 1 else 0):
        copy_part(lanes[index], remembered(synth.section, index, Int64(0)))
    for player in range(synth.section.size):
        _play_lanes(synth, player, lanes, frame, lineup, control)
        for number in range(STANDS):
            stand.place(synth.stands[number], synth.section.players[player], buses[number])
    stroke = scratch * _stroke_noise(lineup.tables[LEAD], frame.stroke, synth.is_legato)
    synth.stands[LEAD].noise_power += stroke**2
    for number in range(STANDS):
        stand.finish(synth.stands[number], table_of(lineup, number), synth.section.size > 1, control, buses[number])


@realtime
def _play_lanes(synth: Synth, player: int, lanes: Array[Part], frame: Frame, lineup: Lineup, control: Samples) -> None:
    """Stands that have the lead's preset share its noise too."""
    seated = synth.section.players[player]
    is_there = player == 0 or (seated.presence > 0.0 and seated.late_hops < synth.section.hops)
    for index in range(LANES):
        each, number = synth.voices[player * LANES + index], STAND_OF_LANE[index]
        part = remembered(synth.section, index, seated.late_hops) if player else lanes[index]
        sounds = part.sounds and is_there
        if not sounds and is_idle(each):
            continue
        if _follow(synth, player, index, part, sounds, lineup, control):
            timbre.listen(each.timbre, synth.no_partials[:] if part.heard == UNHEARD else frame.partials[part.heard])
        synth.is_legato |= each.legato_hops > 0
        if each.level or each.oscillators.sounding:
            own, noisy = synth.stands[number], synth.stands[number if lineup.is_named[number] else LEAD]
            stand.clear_desk(own)
            _play(synth, each, part, table_of(lineup, number), control, own.desk[: own.hop_samples])
            noisy.noise_power += (seated.gain * each.level) ** 2 * each.timbre.noise_share
            noisy.level = max(noisy.level, each.level)


@realtime
def _follow(synth: Synth, player: int, index: int, part: Part, sounds: bool, lineup: Lineup, control: Samples) -> bool:
    """Whether it sounds: a part that the arranger has added is silent outside the audible range."""
    each, number = synth.voices[player * LANES + index], STAND_OF_LANE[index]
    if player:
        away, vibrato_scale = stray(synth.section, player, index, each.intonation, control), 0.0
    else:
        away, vibrato_scale = control[VIBRATO_DEPTH] * math.sin(math.tau * synth.vibrato_turns), control[VIBRATO_SCALE]
        if number != LEAD and lineup.is_named[number] and not control[HARMONY_1 + number - 1]:
            away += apart(synth.section, index)
    shift, table = away + control[BEND] + control[TRANSPOSE] + control[TUNING], table_of(lineup, number)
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
    voice.follow_usual_rms(each, leaps)
    render(synth.bank, each.oscillators, each.f0_hz, synth.real[:count], synth.imaginary[:count], leaps, out)


@realtime
def _stroke_noise(table: Table, stroke: float, is_legato: bool) -> float:
    """The RMS of the noise that speaks for playing with no pitch."""
    return (
        table.noise_between * stroke if is_legato else max(table.noise_attack * stroke, min(stroke, table.first_sound))
    )
