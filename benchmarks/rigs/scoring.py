"""The measuring sticks. A pitch track here is the Hz known at each millisecond, and 0 for none."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import next_fast_len
from scipy.ndimage import uniform_filter1d
from scipy.signal import hilbert

from benchmarks.rigs.signals import RATE_HZ, Samples, Values

MS = RATE_HZ // 1000
RIGHT_CENTS = 50
WRONG_CENTS = 100
HOLD_MS = 20  # so that passing through the pitch does not count
RECENT_MS = range(-10, 101, 2)  # a pitch played this long ago is late, not wrong; labels may lag a little
SILENT = 1e-4


def cents(one_hz: Values, other_hz: Values | float) -> Values:
    """The distance either way, which is huge if either is silent."""
    return np.abs(1200 * np.log2(np.maximum(one_hz, 1e-3) / np.maximum(other_hz, 1e-6)))


def runs(flags: np.ndarray) -> np.ndarray:
    """[run, (start, stop)] of the stretches that are true."""
    return np.flatnonzero(np.diff(np.r_[0, flags, 0])).reshape(-1, 2)


def is_playing(sound: Samples, quiet_db: float, over_ms: int = 20) -> np.ndarray:
    """For each millisecond: whether the level is above `quiet_db`, against the loud playing."""
    power = uniform_filter1d(np.square(sound, dtype=float).reshape(-1, MS).mean(axis=1), over_ms)
    return np.asarray(power > np.percentile(power, 90) * 10 ** (quiet_db / 10))


def held(estimates_hz: np.ndarray, hop: int, samples: int) -> Values:
    """The track of estimates that each become known at the end of their hop."""
    return np.append(0.0, estimates_hz)[np.arange(MS // 2, samples, MS) // hop]


def sine_pitch(sound: Samples) -> Values:
    """The track of a lone sine."""
    analytic = hilbert(sound.astype(np.float64), next_fast_len(sound.size))[: sound.size].reshape(-1, MS)
    turns = np.angle((analytic[:, 1:] * analytic[:, :-1].conj()).sum(axis=1)) / (2 * np.pi)
    return np.where(np.abs(analytic).mean(axis=1) > SILENT, np.maximum(turns * RATE_HZ, 1.0), 0.0)


def settling_ms(heard_hz: Values, played_hz: Values, note_ms: int) -> Values:
    """For each note after the first, the time until it is heard and held; infinite if it never is."""
    right = (cents(heard_hz, played_hz) < RIGHT_CENTS).reshape(-1, note_ms)[1:]
    stays = sliding_window_view(right, HOLD_MS, axis=1).min(axis=2)
    return np.where(stays.any(axis=1), stays.argmax(axis=1), np.inf)


def right_pct(heard_hz: Values, played_hz: Values, allowance_ms: int) -> float:
    """The share of labelled time whose pitch is heard `allowance_ms` later."""
    labelled = np.flatnonzero(played_hz[:-allowance_ms])
    return 100 * float(np.mean(cents(heard_hz[labelled + allowance_ms], played_hz[labelled]) < RIGHT_CENTS))


def wrong_pct(heard_hz: Values, played_hz: Values) -> float:
    """The share of labelled time with a pitch that nobody played lately."""
    labelled = np.flatnonzero(played_hz)
    recent = (played_hz.take(labelled - lag, mode="clip") for lag in RECENT_MS)
    nearest = np.min([cents(heard_hz[labelled], hz) for hz in recent], axis=0)
    return 100 * float(np.mean((heard_hz[labelled] > 0) & (nearest > WRONG_CENTS)))
