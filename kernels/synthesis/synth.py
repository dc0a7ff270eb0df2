"""From one frame of voices to one hop of sound."""

from __future__ import annotations

import math

from numpy import float32, float64, int64

from rtsynth.kernels.base import Samples, State, realtime, record, smoothing_step
from rtsynth.kernels.controls import (
    BEND,
    FREEZE,
    GLIDE_MS,
    TRANSPOSE,
    TUNING,
    VIBRATO_DEPTH,
    VIBRATO_RATE_HZ,
    VIBRATO_SCALE,
)
from rtsynth.kernels.controls import NOISE as NOISE_GAIN
from rtsynth.kernels.dsp.vectors import clear
from rtsynth.kernels.frame import FRAME, copy_frame, note_count
from rtsynth.kernels.sizes import HOP_RATE_HZ, MAX_HOP, MAX_PARTIALS, MAX_VOICES
from rtsynth.kernels.synthesis import bank, body, intonation, life, timbre
from rtsynth.kernels.synthesis.bank import BANK, render
from rtsynth.kernels.synthesis.body import BODY, resound
from rtsynth.kernels.synthesis.intonation import INTONATION, intone
from rtsynth.kernels.synthesis.noise import NOISE, add_noise
from rtsynth.kernels.synthesis.timbre import TIMBRE

LEVEL_MS = 2.0  # takes the edge off a note's start and end
SILENT = 1e-6  # RMS below which a voice stops
CROSS_FADE_HOPS = round(0.05 * HOP_RATE_HZ)  # between presets
FREEZABLE_HOPS = round(0.1 * HOP_RATE_HZ)  # a freeze waits until the note is past its attack
LEGATO_HOPS = round(0.08 * HOP_RATE_HZ)  # after a longer rest, a note does not glide from the last
_LEVEL_STEP = smoothing_step(LEVEL_MS, HOP_RATE_HZ)

VOICE = record(
    bank=BANK, timbre=TIMBRE, intonation=INTONATION, f0_hz=float64, level=float64, note=int64, legato_hops=int64
)
SYNTH = record(
    voices=(VOICE, MAX_VOICES),
    noise=NOISE,
    body=BODY,
    real=(float32, MAX_PARTIALS),
    imaginary=(float32, MAX_PARTIALS),
    hiss=(float32, MAX_HOP),
    frame=FRAME,  # the newest, or the one that is frozen
    notes=int64,
    note_hops=int64,
    fade_hops=int64,
    held_hops=int64,  # for this long `frame` stays as it is, while a new analysis finds the note
    vibrato_turns=float64,
)


def prepare(synth: State, rate_hz: float, hop_samples: int) -> None:
    body.prepare(synth.body, rate_hz)
    for index, voice in enumerate(synth.voices):
        life.prepare(voice.timbre.life, index)
        bank.prepare(voice.bank, rate_hz, hop_samples)


@realtime
def change_preset(synth: State) -> None:
    synth.fade_hops = CROSS_FADE_HOPS
    for index in range(MAX_VOICES):
        timbre.start_cross_fade(synth.voices[index].timbre)


@realtime
def synthesise(synth: State, frame: State, table: State, control: Samples, out: Samples) -> None:
    _take(synth, frame, control[FREEZE] > 0.5)
    synth.fade_hops = max(synth.fade_hops - 1, 0)
    synth.vibrato_turns = (synth.vibrato_turns + control[VIBRATO_RATE_HZ] / HOP_RATE_HZ) % 1.0
    vibrato = control[VIBRATO_DEPTH] * math.sin(math.tau * synth.vibrato_turns)
    shift = vibrato + control[BEND] + control[TRANSPOSE] + control[TUNING]
    clear(out)
    noise_power, is_legato, sounds = 0.0, False, False
    for index in range(MAX_VOICES):
        voice = synth.voices[index]
        _follow(voice, table, synth.frame, index, shift, control)
        is_legato |= voice.legato_hops > 0
        if voice.level or voice.bank.sounding:
            _play(synth, index, table, control, out)
            noise_power += voice.level**2 * (table.noise_sustain**2 + voice.timbre.life.entry_noise**2)
            sounds = True
    hiss, stroke = synth.hiss[: out.size], _stroke_noise(table, synth.frame.stroke, is_legato)
    clear(hiss)
    add_noise(synth.noise, table.noise_taps[:], control[NOISE_GAIN] * math.sqrt(noise_power + stroke**2), hiss)
    resound(synth.body, table, sounds or synth.noise.level > 0.0, out, hiss)


@realtime
def _play(synth: State, index: int, table: State, control: Samples, out: Samples) -> None:
    voice, fade = synth.voices[index], synth.fade_hops / CROSS_FADE_HOPS
    count = timbre.shape(voice.timbre, table, fade, voice.f0_hz, voice.level, voice.bank.top_hz, control)
    real, imaginary = synth.real[:count], synth.imaginary[:count]
    life.shimmer(voice.timbre.life, control[NOISE_GAIN], voice.timbre.amplitudes[:count], real, imaginary)
    render(voice.bank, voice.f0_hz, real, imaginary, synth.frame.note[index] != voice.note, out)
    voice.note = synth.frame.note[index]


@realtime
def _stroke_noise(table: State, stroke: float, is_legato: bool) -> float:
    """The RMS of the noise that speaks for playing with no pitch."""
    return (
        table.noise_between * stroke if is_legato else max(table.noise_attack * stroke, min(stroke, table.first_sound))
    )


@realtime
def _take(synth: State, frame: State, freeze: bool) -> None:
    if synth.held_hops:
        synth.held_hops -= 1
    elif not (freeze and synth.note_hops >= FREEZABLE_HOPS):
        copy_frame(frame, synth.frame)
        notes = note_count(frame)
        synth.notes, synth.note_hops = notes, synth.note_hops + 1 if notes and notes == synth.notes else 0


@realtime
def _follow(voice: State, table: State, frame: State, index: int, shift: float, control: Samples) -> None:
    """Move the voice's pitch and level on by one hop. `shift` is in octaves."""
    sounds = frame.f0_hz[index] > 0.0
    voice.level += _LEVEL_STEP * ((frame.level[index] if sounds else 0.0) - voice.level)
    if voice.level < SILENT:
        voice.level = 0.0
    if not sounds:
        voice.legato_hops = max(voice.legato_hops - 1, 0)
        return
    played = math.log2(float64(frame.f0_hz[index]))
    if voice.legato_hops == 0 or frame.note[index] != voice.note:
        life.begin(voice.timbre.life, table.change if voice.legato_hops else table.attack)
    if voice.legato_hops == 0:
        intonation.start(voice.intonation, played)
        timbre.start(voice.timbre)
    voice.legato_hops = LEGATO_HOPS
    voice.f0_hz = 2.0 ** (intone(voice.intonation, played, control[VIBRATO_SCALE], control[GLIDE_MS]) + shift)
    timbre.listen(voice.timbre, frame.partials[index])
