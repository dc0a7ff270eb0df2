"""What each pitch sounds like and where it comes from, in numbers that can be clustered."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from rtsynth.kernels.base import TINY
from rtsynth.offline.spectra import level_of
from rtsynth.streams.harmonics import COUNT, RATE_HZ, Harmonics

COEFFICIENTS = 21  # of the cepstrum: the paper's
SHAPE_HARMONICS = 10  # higher ones are mostly noise, or another player's
FLOOR = 0.01  # of a pitch's own amplitude: a log scale begins here
SHAPE_TRUST, SIDE_TRUST = 2, 4  # powers of a harmonic's own share. A stranger spoils the side most
SIDE_WEIGHT = 1.5  # against each kind of timbre, which can prefer registers to players
LEAST_SHAPE_SPREAD = 1.0  # 3 dB on each harmonic: less than one real instrument varies
LEAST_SIDE_SPREAD = 0.08  # players 4 dB apart; a room alone moves the notes of one player about half as far


class Features(NamedTuple):
    """A row for each pitch."""

    cepstrum: np.ndarray  # the uniform discrete cepstrum: formants, which stay put when the pitch moves
    shape: np.ndarray  # the log level of each low harmonic: a clarinet's weak even ones move with the pitch
    trust: np.ndarray  # in each of those
    side: np.ndarray  # each microphone's share
    level: np.ndarray  # RMS, of all the microphones together

    def pick(self, which: np.ndarray) -> Features:
        return Features(*(values[which] for values in self))


def features_of(stretches: Iterable[Harmonics], channels: int) -> Features:
    nothing = Harmonics(np.zeros(0), np.zeros((0, COUNT, channels)), np.zeros((0, COUNT)))
    columns = zip(_in_stretch(nothing), *map(_in_stretch, stretches), strict=True)
    return Features(*(np.concatenate(column) for column in columns))


def cepstrum(found: Features) -> np.ndarray:
    return _standard(found.cepstrum)


def shape(found: Features) -> np.ndarray:
    """A harmonic that another pitch covers counts as average."""
    usual = (found.trust * found.shape).sum(axis=0, dtype=float) / (found.trust.sum(axis=0, dtype=float) + TINY)
    return _standard(found.trust * (found.shape - usual), LEAST_SHAPE_SPREAD)


def side(found: Features) -> np.ndarray:
    return _standard(found.side, LEAST_SIDE_SPREAD)


def fused(found: Features, side_weight: float = SIDE_WEIGHT) -> np.ndarray:
    """Each kind of feature has a set spread, except a side that hardly varies, as in mono."""
    return np.hstack([cepstrum(found), shape(found), side_weight * side(found)])


def _standard(values: np.ndarray, least_spread: float = FLOOR) -> np.ndarray:
    spread = max(np.sqrt(values.var(axis=0, dtype=float).sum()), least_spread)
    return ((values - values.mean(axis=0, dtype=float)) / spread).astype(np.float32)


def _in_stretch(found: Harmonics) -> Features:
    amplitude = np.linalg.norm(found.amplitude, axis=2)
    level = level_of(amplitude * np.sqrt(found.own))
    heights = np.log1p(amplitude / (FLOOR * np.sqrt(2) * level[:, None] + TINY))
    angles = (2 * np.pi / RATE_HZ * np.outer(found.f0_hz, np.arange(1, COUNT + 1))).astype(np.float32)
    owned = (heights * found.own).astype(np.float32)
    cosines = np.transpose([(owned * np.cos(order * angles)).sum(axis=1) for order in range(COEFFICIENTS)])
    sides = (found.own[..., None] ** SIDE_TRUST * found.amplitude).sum(axis=1) + TINY
    low = heights[:, :SHAPE_HARMONICS], found.own[:, :SHAPE_HARMONICS] ** SHAPE_TRUST
    columns = cosines, *low, sides / sides.sum(axis=1, keepdims=True), level
    return Features(*(column.astype(np.float32) for column in columns))
