"""Where a phrase is played and heard: a body, a microphone, a room and its noise, all made up."""

from __future__ import annotations

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft
from scipy.signal import ellip, iirpeak, lfilter, oaconvolve, sosfilt

from training.material.notes import MS, RATE_HZ

EQUALISER_HZ = np.geomspace(30, 20000, 16)
ROOM_BANDS_HZ = (500, 2000, 6000)
ROOM_BAND_DECAYS = np.array([1.1, 1.0, 0.7, 0.4])  # air and walls take the treble first
EARLY_REFLECTIONS = 8
FULL_HZ = 16000  # a recording that reaches this high lacks no partial that the tracker reads
LONGEST_ROOM_S = 1.6  # what is later lies 40 dB down or more


def heard_in(audio: np.ndarray, wet_db: float | None, rng: np.random.Generator, coloured: bool = True) -> np.ndarray:
    """Through another body and microphone, in a room with this much reflected sound, or in none."""
    response = np.ones(1, np.float32)
    if coloured:
        response = _equaliser(rng)
        if rng.random() < 0.5:
            response = oaconvolve(response, _body(rng))
    if wet_db is not None:
        response = oaconvolve(response, _room(wet_db, rng))
    heard = oaconvolve(audio, response.astype(np.float32))[: audio.size]
    return heard / (heard.std() + 1e-9)


def hiss(size: int, rng: np.random.Generator) -> np.ndarray:
    """From white noise to rumble, at unit RMS."""
    hz = np.fft.rfftfreq(padded := next_fast_len(size, True), 1 / RATE_HZ)
    tilt = (1 + hz / rng.choice([40, 200, 1000])) ** -rng.choice([0, 0.5, 1, 1.5])
    noise = irfft(rfft(rng.standard_normal(padded, np.float32)) * tilt.astype(np.float32))[:size]
    return noise / noise.std()


def knocks(size: int, rng: np.random.Generator) -> np.ndarray:
    """Fingers, feet and a bow that lands: a few short bursts that peak near 1."""
    gain = np.zeros(size, np.float32)
    for start in rng.integers(size, size=rng.integers(1, 12)):
        burst = gain[start:][: 100 * MS]
        burst += rng.random() * np.exp(-np.arange(burst.size) / (rng.uniform(1, 20) * MS))
    return gain * hiss(size, rng)


def applause(size: int, rng: np.random.Generator) -> np.ndarray:
    """From a few pairs of hands to a full house, or drums, at unit RMS. Each kind of clap has its own resonance."""
    sound, per_s = np.zeros(size), np.exp(rng.uniform(np.log(2), np.log(200)))
    for _ in range(rng.integers(1, 5)):
        decay = np.exp(rng.uniform(np.log(1), np.log(15))) * MS
        clap = rng.standard_normal(int(4 * decay)) * np.exp(-np.arange(int(4 * decay)) / decay)
        clap = lfilter(*iirpeak(np.exp(rng.uniform(np.log(150), np.log(3000))), rng.uniform(0.4, 4), RATE_HZ), clap)
        hits, count = np.zeros(size), 1 + int(per_s * size / RATE_HZ)
        hits[rng.integers(size, size=count)] = rng.normal(0, 1, count)
        sound += oaconvolve(hits, clap / np.linalg.norm(clap))[:size]
    return sound / sound.std()


def narrowed(audio: np.ndarray, top_hz: float) -> np.ndarray:
    """As if it had been recorded at twice this rate."""
    return sosfilt(ellip(8, 0.5, 80, 0.93 * top_hz, output="sos", fs=RATE_HZ), audio)


def widened(audio: np.ndarray, top_hz: float, rng: np.random.Generator) -> np.ndarray:
    """With partials above `top_hz` too: the sums of those in the octave below it, at about that octave's level."""
    if top_hz > FULL_HZ:
        return audio
    upper = sosfilt(ellip(4, 1, 50, top_hz / 2, "highpass", output="sos", fs=RATE_HZ), audio)
    added = sosfilt(ellip(4, 1, 70, top_hz, "highpass", output="sos", fs=RATE_HZ), np.abs(upper))
    return audio + rng.uniform(0.4, 1.5) * added


def _equaliser(rng: np.random.Generator, taps: int = 1024) -> np.ndarray:
    """Of minimum phase, so that it delays no onset."""
    gains_db = rng.normal(0, 4, EQUALISER_HZ.size) + rng.normal(0, 1.5) * np.log2(EQUALISER_HZ / 1000)
    log_gain = np.interp(np.fft.rfftfreq(2 * taps, 1 / RATE_HZ), EQUALISER_HZ, gains_db) * np.log(10) / 20
    cepstrum = irfft(log_gain)[:taps] * np.r_[1, np.full(taps - 1, 2)]
    return irfft(np.exp(rfft(cepstrum, 2 * taps)))[:taps]


def _body(rng: np.random.Generator) -> np.ndarray:
    """Dense resonances, across which vibrato sweeps each partial."""
    decay = rng.uniform(1, 8) * MS
    ring = rng.standard_normal(int(5 * decay)) * np.exp(-np.arange(int(5 * decay)) / decay)
    return np.r_[1, rng.uniform(0.2, 0.9) * ring / np.linalg.norm(ring)]


def _room(wet_db: float, rng: np.random.Generator) -> np.ndarray:
    decay_s = np.exp(rng.uniform(np.log(0.25), np.log(2.6)))
    time_s = np.arange(size := next_fast_len(int(min(decay_s, LONGEST_ROOM_S) * RATE_HZ), True)) / RATE_HZ
    band = np.searchsorted(ROOM_BANDS_HZ, np.fft.rfftfreq(size, 1 / RATE_HZ))
    bands = irfft(
        rfft(rng.standard_normal(size, np.float32)) * (band == np.arange(ROOM_BAND_DECAYS.size)[:, None]), size
    )
    tail = (bands * 10 ** (-3 * time_s / (decay_s * ROOM_BAND_DECAYS[:, None])).astype(np.float32)).sum(axis=0)
    tail *= np.clip((time_s - rng.uniform(0.002, 0.02)) / rng.uniform(0.002, 0.03), 0, 1)
    tail /= np.linalg.norm(tail[: size // 2]) * 1.5  # most of an instrument's power lies in the slower bands
    tail[rng.integers(2 * MS, 50 * MS, EARLY_REFLECTIONS)] += rng.normal(0, rng.uniform(0, 0.3), EARLY_REFLECTIONS)
    return np.r_[1, 10 ** (wet_db / 20) * tail[1:]]
