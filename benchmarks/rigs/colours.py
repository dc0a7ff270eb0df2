"""The same playing made harder: other tone colours, levels and rooms. The pitch stays as it was."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.signal import butter, fftconvolve, sosfilt

from benchmarks.rigs.material import PLAYING_RMS, Example, at_level
from benchmarks.rigs.scoring import MS
from benchmarks.rigs.signals import RATE_HZ

ROOM_DECAY_S = 0.6  # to fall by 60 dB
FIRST_ECHO_MS = 5


def thin(note: Example) -> Example:
    """One note with its fundamental 30 dB down."""
    partial = np.fft.rfftfreq(note.sound.size, 1 / RATE_HZ) / note.hz
    spectrum = np.fft.rfft(note.sound) * _gain(np.interp(partial, [1.3, 1.7], [-30, 0]))
    return replace(note, sound=at_level(np.fft.irfft(spectrum, note.sound.size)))


def rough(take: Example) -> Example:
    """Tones halfway between the partials, 20 dB down, as under a slow, light bow."""
    turns = np.cumsum(np.repeat(take.f0_hz, MS)) / RATE_HZ
    return replace(take, sound=at_level(take.sound * (1 + 0.2 * np.cos(np.pi * turns))))


def stage(take: Example) -> Example:
    """A room's echoes 10 dB, and dull noise 15 dB, under the player."""
    random, time_s = np.random.default_rng(0), np.arange(int(ROOM_DECAY_S * RATE_HZ)) / RATE_HZ
    room = random.standard_normal(time_s.size) * _gain(-60 * time_s / ROOM_DECAY_S)
    room[: FIRST_ECHO_MS * MS] = 0
    echoes = at_level(fftconvolve(take.sound, room)[: take.sound.size], PLAYING_RMS * _gain(-10))
    noise = at_level(_filtered(random.standard_normal(take.sound.size), 500, "low"), PLAYING_RMS * _gain(-15))
    return replace(take, sound=take.sound + echoes + noise)


def dull(take: Example) -> Example:
    return replace(take, sound=at_level(_filtered(take.sound, 400, "low")))


def bright(take: Example) -> Example:
    return replace(take, sound=at_level(_filtered(take.sound, 2000, "high")))


def quiet(take: Example) -> Example:
    return replace(take, sound=at_level(take.sound, _gain(-48)))


def clipped(take: Example) -> Example:
    return replace(take, sound=at_level(take.sound, _gain(-3)).clip(-1, 1))


def _filtered(sound: np.ndarray, corner_hz: float, kind: str) -> np.ndarray:
    return sosfilt(butter(1, corner_hz, kind, fs=RATE_HZ, output="sos"), sound)


def _gain(db: Any) -> Any:
    return 10 ** (db / 20)
