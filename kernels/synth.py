"""From one frame of voices to one hop of sound."""

from __future__ import annotations

import math

from numpy import float32, float64, int64

from . import bank
from .bank import BANK, audible_partials, render
from .base import TINY, Samples, State, realtime, record, smoothing_step
from .sizes import HOP_RATE_HZ, MAX_PARTIALS, MAX_VOICES
from .table import look_up
from .vectors import clear, energy

LEVEL_MS = 2.0  # takes the edge off a note's start and end
SILENT = 1e-6  # RMS below which a voice stops
_LEVEL_STEP = smoothing_step(LEVEL_MS, HOP_RATE_HZ)

VOICE = record(bank=BANK, shape=(float32, MAX_PARTIALS), f0_hz=float64, level=float64, note=int64)
SYNTH = record(voices=(VOICE, MAX_VOICES))


def prepare(synth: State, rate_hz: float, hop_samples: int) -> None:
    for voice in synth.voices:
        bank.prepare(voice.bank, rate_hz, hop_samples)


@realtime
def synthesise(synth: State, frame: State, table: State, gain: float, out: Samples) -> None:
    clear(out)
    for index in range(MAX_VOICES):
        voice = synth.voices[index]
        voice.level += _LEVEL_STEP * (frame.level[index] - voice.level)
        if voice.level < SILENT:
            voice.level = 0.0
        if frame.f0_hz[index] > 0.0:
            voice.f0_hz = frame.f0_hz[index]
        if voice.level or voice.bank.sounding:
            shape = voice.shape[: min(audible_partials(voice.bank, voice.f0_hz), table.partial_count)]
            look_up(table, voice.f0_hz, voice.level, shape)
            scale = float32(gain * voice.level * math.sqrt(2.0 / (energy(shape) + TINY)))
            for k in range(shape.size):
                shape[k] *= scale
            render(voice.bank, voice.f0_hz, shape, frame.note[index] != voice.note, out)
            voice.note = frame.note[index]
