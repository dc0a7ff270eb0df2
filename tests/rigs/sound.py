"""Signals to play into the engine, and measurements of what comes out."""

import numpy as np
import yaml
from scipy import signal

from rtsynth.engine.processor import Processor
from rtsynth.kernels.frame import Frame
from rtsynth.kernels.sizes import HOP_RATE_HZ

RATE_HZ = 48000
FIVE_PARTIALS = (0, -3, -6, -9, -12)


def processor_with(folder, row=FIVE_PARTIALS, settings=None, rate_hz=RATE_HZ, **keys):
    return Processor(rate_hz, preset_file(folder, row, **keys), "violin", settings=settings)


def preset_file(folder, row=FIVE_PARTIALS, name="test", **keys):
    path = folder / f"{name}.yaml"
    path.write_text(yaml.safe_dump({"format": 2, "name": name, "partials": {"ordinary": {"A3": list(row)}}} | keys))
    return path


def times(seconds, rate_hz=RATE_HZ):
    return np.arange(round(seconds * rate_hz)) / rate_hz


def tone(f0_hz, seconds, levels_db=(0, -6, -10, -12), peak=0.1):
    """The pitch and each level may be a number or one for each sample."""
    phase = 2 * np.pi * np.cumsum(f0_hz + 0 * times(seconds)) / RATE_HZ
    return np.float32(peak * sum(10 ** (db / 20) * np.sin(k * phase) for k, db in enumerate(levels_db, 1)))


def hiss(seconds, level, seed=0):
    return np.float32(level * np.random.default_rng(seed).standard_normal(round(seconds * RATE_HZ)))


def quiet(seconds):
    return np.zeros(round(seconds * RATE_HZ), np.float32)


def held(f0_hz, seconds, level=0.1):
    frames = np.zeros(round(seconds * HOP_RATE_HZ), Frame)
    frames["f0_hz"][:, 0], frames["level"][:, 0] = f0_hz, level
    return frames


def part(sound, start_s, end_s=None):
    return sound[round(start_s * RATE_HZ) : end_s and round(end_s * RATE_HZ)]


def db(amplitude):
    return 20 * np.log10(amplitude + 1e-12)


def level_db(sound):
    return db(np.sqrt(np.mean(np.square(sound, dtype=float))))


def partials_db(sound, f0_hz, count=5):
    window, time_s = signal.windows.blackmanharris(len(sound)), np.arange(len(sound)) / RATE_HZ
    probes = np.exp(-2j * np.pi * f0_hz * np.outer(np.arange(1, count + 1), time_s))
    return db(np.abs(probes @ (sound * window)) * 2 / window.sum())


def cents(sound, reference_hz):
    """The pitch of a sine at each sample, from its zero crossings."""
    before = np.flatnonzero((sound[:-1] < 0) & (sound[1:] >= 0))
    crossings = before + sound[before] / (sound[before] - sound[before + 1]).astype(float)
    pitch = 1200 * np.log2(RATE_HZ / np.diff(crossings) / reference_hz)
    return np.interp(np.arange(len(sound)), (crossings[1:] + crossings[:-1]) / 2, pitch)


def swing(curve, rate_hz):
    """How far a curve moves each way at this rate."""
    return 10 ** (partials_db(curve - curve.mean(), rate_hz, 1)[0] / 20)


def click_db(sound):
    """The peak above 10 kHz, where the test presets have nothing, against the peak of the whole."""
    treble = signal.sosfilt(signal.butter(16, 10_000, "highpass", fs=RATE_HZ, output="sos"), sound)
    return db(np.abs(part(treble, 0.02)).max() / np.abs(sound).max())


def ringing(notes_hz, note_s=0.15, ring_s=0.08, levels_db=FIVE_PARTIALS):
    """A legato line in which each note rings on under the next ones, with this time constant."""
    time_s = times(note_s * len(notes_hz))
    since_s = time_s - note_s * np.arange(len(notes_hz))[:, None]
    gains = np.clip(since_s / 0.01, 0, 1) * np.exp(-np.maximum(since_s - note_s, 0) / ring_s)
    return np.float32(
        sum(gain * tone(hz, time_s.size / RATE_HZ, levels_db) for gain, hz in zip(gains, notes_hz, strict=True))
    )
