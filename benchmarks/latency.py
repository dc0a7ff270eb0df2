"""How long after a change of note the audio output has the new pitch. No sound card is included."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import hilbert

import rtsynth
from benchmarks.peers import AUBIO_HOP, aubio_yin
from benchmarks.signals import NOTE_SAMPLES, RATE_HZ, Samples, Values, steps
from benchmarks.table import table

RIGHT_CENTS = 50
HOLD_SAMPLES = RATE_HZ // 50  # right for 20 ms, so that passing through the pitch does not count
SMOOTHING_SAMPLES = RATE_HZ // 1000  # centred, so it moves a change by half a millisecond at most
SILENT = 1e-3
AUBIO_WINDOWS = {"violin": (512, 1024), "cello": (2048, 4096)}  # the shortest that reaches the range, and the next


def run(seconds: float) -> str:
    rows = []
    for source, windows in AUBIO_WINDOWS.items():
        sound, f0_hz = steps(source, seconds)
        output = rtsynth.Engine(rate=RATE_HZ, preset="sine", source=source).process(sound)
        heard = {"rtsynth, audio output": sine_pitch(output)}
        heard |= {f"aubio yinfast {window}, estimate": _aubio_pitch(sound, window) for window in windows}
        rows += [[source, name, *_figures(settling_ms(pitch_hz, f0_hz))] for name, pitch_hz in heard.items()]
    title = f"Note change: time until within {RIGHT_CENTS} cents of the new note and staying there"
    return table(title, ["Source", "Tracker", "Median (ms)", "90th percentile (ms)", "Notes missed"], rows)


def sine_pitch(sound: Samples) -> Values:
    """The frequency of a lone sine at every sample, and 0 where it is silent."""
    analytic = hilbert(sound.astype(np.float64))
    turns = np.append(0, analytic[1:] * analytic[:-1].conj())
    smoothed = np.convolve(turns, np.ones(SMOOTHING_SAMPLES), "same")
    return np.where(np.abs(analytic) > SILENT, np.angle(smoothed) * RATE_HZ / (2 * np.pi), 0.0)


def settling_ms(heard_hz: Values, played_hz: Values) -> Values:
    """For each note after the first, the time until it is heard and held; infinite if it never is."""
    right = np.abs(1200 * np.log2(np.maximum(heard_hz, 1.0) / played_hz)) < RIGHT_CENTS
    held = sliding_window_view(right.reshape(-1, NOTE_SAMPLES)[1:], HOLD_SAMPLES, axis=1).min(axis=2)
    return np.where(held.any(axis=1), held.argmax(axis=1) * 1000 / RATE_HZ, np.inf)


def _aubio_pitch(sound: Samples, window: int) -> Values:
    """Each estimate holds from the end of the hop that gave it."""
    track = aubio_yin(window)
    estimates = [float(track(hop)[0]) for hop in sound.reshape(-1, AUBIO_HOP)]
    return np.repeat([0.0, *estimates[:-1]], AUBIO_HOP)


def _figures(times_ms: Values) -> list[str]:
    median, slow = np.percentile(times_ms, [50, 90], method="higher")
    return [f"{median:.1f}", f"{slow:.1f}", f"{np.isinf(times_ms).sum()} of {times_ms.size}"]
