"""Measuring sticks for how held notes move. Curves have a value for each millisecond."""

from __future__ import annotations

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import butter, fftconvolve, resample_poly, sosfiltfilt

from benchmarks.rigs.material import Example
from benchmarks.rigs.scoring import MS
from benchmarks.rigs.signals import RATE_HZ, Samples, Values
from rtsynth.instruments.notes import hz_to_note

HELD_MS, ENTRY_MS, EXIT_MS, CENTRE_MS = 450, 120, 60, 150
MOVED_SEMITONES, WIDEST_SEMITONES = 0.8, 1.4
LEVEL_MS, SWELL_MS = 20, 300
PERIODS, PER_PERIOD, FINER = 12, 256, 8
HIGHEST_HZ, BETWEEN = 7000, 0.32  # the stems hold nothing higher; and this far from a partial there is only noise
HALL_S, HALL_DB, FIRST_ECHO_S = 1.6, -3, 0.012

Span = tuple[int, int]


def held_notes(f0_hz: Values) -> list[Span]:
    """The middle of each labelled note that lasts HELD_MS."""
    keys, spans, start = hz_to_note(np.maximum(f0_hz, 1)), [], 0
    for now in range(1, keys.size):
        has_moved = now > start + CENTRE_MS and abs(keys[now] - keys[start:][:CENTRE_MS].mean()) > MOVED_SEMITONES
        if has_moved or not (f0_hz[now] and f0_hz[start]):
            if now - start >= HELD_MS and np.ptp(keys[start + ENTRY_MS : now - EXIT_MS]) < WIDEST_SEMITONES:
                spans.append((start + ENTRY_MS, now - EXIT_MS))
            start = now
    return spans


def level_db(sound: Samples) -> Values:
    power = np.square(sound[: sound.size // MS * MS], dtype=float).reshape(-1, MS).mean(axis=1)
    return 10 * np.log10(np.maximum(uniform_filter1d(power, LEVEL_MS), 1e-18))


def ripple(curve: Values, spans: list[Span], band_hz: tuple[float, float]) -> float:
    """Peak to peak within a band, in the note that is worse than three in four."""
    band = butter(2, band_hz, "bandpass", fs=1000, output="sos")
    found = [8**0.5 * sosfiltfilt(band, curve[start:end], padtype="even").std() for start, end in spans]
    return float(np.percentile(found or [np.nan], 75))


def slow_error_db(sound: Samples, played: Samples, spans: list[Span]) -> float:
    """The RMS difference between their swells, each against its note's own mean."""
    apart_db = level_db(sound) - level_db(played)
    swells_db = [uniform_filter1d(apart_db[start:end], SWELL_MS) for start, end in spans]
    return float(np.concatenate([swell - swell.mean() for swell in swells_db] or [[np.nan]]).std())


def hiss_db(stem: Example, spans: list[Span]) -> float:
    """The median power between the partials, against the whole. Time is warped to undo the vibrato."""
    size, shares = PERIODS * PER_PERIOD, []
    harmonic = np.arange(size // 2 + 1) / PERIODS
    for start, end in spans:
        fine = resample_poly(stem.sound[start * MS : end * MS].astype(float), FINER, 1, window=("kaiser", 12))
        pitch_hz = np.interp(np.arange(fine.size) / (FINER * MS), np.arange(end - start), stem.f0_hz[start:end])
        turns = np.cumsum(pitch_hz) / (FINER * RATE_HZ)
        even = np.interp(np.arange(1, turns[-1] - 1, 1 / PER_PERIOD), turns, fine)
        power = np.abs(np.fft.rfft(even[: even.size // size * size].reshape(-1, size) * np.blackman(size))) ** 2
        heard = (harmonic > 0.5) & (harmonic * stem.f0_hz[start] < HIGHEST_HZ)
        between = heard & (harmonic > 1) & (np.abs(harmonic - np.rint(harmonic)) > BETWEEN)
        shares.extend(power[:, between].mean(axis=1) / (power[:, heard].mean(axis=1) + 1e-30))
    return float(10 * np.log10(np.median(shares) + 1e-12))


def in_a_hall(sound: Samples) -> Samples:
    time_s = np.arange(round(HALL_S * RATE_HZ)) / RATE_HZ
    echoes = np.random.default_rng(0).normal(size=time_s.size) * 10 ** (-3 * time_s / HALL_S) * (time_s > FIRST_ECHO_S)
    wet = fftconvolve(sound, echoes)[: sound.size]
    return (sound + wet * 10 ** (HALL_DB / 20) * sound.std() / wet.std()).astype(np.float32)
