"""Ensembles mixed from the corpus's quartets and close stems, with each player's labelled pitch."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.signal import fftconvolve, resample_poly

from benchmarks.rigs.material import recording
from benchmarks.rigs.signals import RATE_HZ as STEM_RATE_HZ
from rtsynth.files.audio import read_audio

PARTS = ("violin", "clarinet", "saxophone", "bassoon")
RATE_HZ = 44100
STEP_S = 0.01
APART_DB = 4.0  # between the level ratios of neighbours
ROOM_S, ROOM_DB = 0.6, -10.0  # reverberation time, and the echoes' level
MIX_RMS = 0.06


class Player(NamedTuple):
    sound: np.ndarray
    f0_hz: np.ndarray  # every STEP_S; 0 in a rest

    def faster(self, times: int, over: int) -> Player:
        """And so higher, which takes a part across the one above it."""
        steps = np.arange(self.f0_hz.size * over // times) * times // over
        return Player(resample_poly(self.sound, over, times), self.f0_hz[steps] * times / over)

    def first(self, seconds: float) -> Player:
        return Player(self.sound[: round(seconds * RATE_HZ)], self.f0_hz[: round(seconds / STEP_S)])


class Ensemble(NamedTuple):
    sound: np.ndarray  # [sample, channel]
    f0_hz: np.ndarray  # [step, player]

    def rows(self) -> np.ndarray:
        step, player = np.nonzero(self.f0_hz)
        return np.column_stack([STEP_S * step, self.f0_hz[step, player]])


def read_quartet(folder: Path) -> list[Player]:
    labels = np.genfromtxt(folder / "pitches.csv", delimiter=",", names=True)
    lead = round(labels["time_s"][0] / STEP_S)
    recordings = [read_audio(folder / f"{part}.flac") for part in PARTS]
    return [
        Player(resample_poly(sound, RATE_HZ, rate_hz), np.pad(labels[part], (lead, 0)))
        for part, (sound, rate_hz) in zip(PARTS, recordings, strict=True)
    ]


def read_stems(folder: Path) -> list[Player]:
    """From the top part down, all at one level."""
    stems = [recording(path, path.with_suffix(".csv")) for path in sorted(folder.glob("*.flac"))]
    return [
        Player(resample_poly(stem.sound, RATE_HZ, STEM_RATE_HZ), stem.f0_hz[:: round(1000 * STEP_S)]) for stem in stems
    ]


def mixed(players: Sequence[Player], stereo: bool, random: np.random.Generator) -> Ensemble:
    """Dry in mono. In stereo they stand in any order, in a room that differs for each player and microphone."""
    size, steps = min(player.sound.size for player in players), min(player.f0_hz.size for player in players)
    sounds = [player.sound[:size] for player in players]
    if stereo:
        sides = 10 ** (APART_DB * (random.permutation(len(players)) - (len(players) - 1) / 2) / 40)
        channels = [
            np.sum([side**sign * _in_a_room(sound, random) for sound, side in zip(sounds, sides, strict=True)], axis=0)
            for sign in (1, -1)
        ]
    else:
        channels = [np.sum(sounds, axis=0)]
    sound = np.transpose(channels)
    return Ensemble(MIX_RMS * sound / sound.std(), np.column_stack([player.f0_hz[:steps] for player in players]))


def _in_a_room(sound: np.ndarray, random: np.random.Generator) -> np.ndarray:
    tail = random.standard_normal(round(ROOM_S * RATE_HZ)) * np.geomspace(1, 1e-3, round(ROOM_S * RATE_HZ))
    return sound + 10 ** (ROOM_DB / 20) * fftconvolve(sound, tail / np.linalg.norm(tail))[: sound.size]
