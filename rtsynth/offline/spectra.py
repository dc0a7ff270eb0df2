"""The engine's spectrum and peaks (`kernels.dsp.spectrum`), in windows centred on many moments of a recording."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from rtsynth.engine.compiling import announcing_compilation
from rtsynth.kernels.base import TINY, offline
from rtsynth.kernels.dsp import spectrum
from rtsynth.kernels.records import allocate

PADDING = 2  # bins this much finer than the window's own lose under 0.4 dB of a partial that falls between two
CLASH_HZ = 15.0  # the distance at which another pitch's harmonic counts for a third
FALL = 2.0  # a harmonic's power is expected to fall with its number to this power


class Spectra(NamedTuple):
    magnitude: np.ndarray  # [frame, bin]: a steady partial peaks at its amplitude
    bin_hz: float


class Peaks(NamedTuple):
    hz: np.ndarray  # [frame, peak]: rising, then zeros
    amplitude: np.ndarray


def spectra(samples: np.ndarray, rate_hz: float, centres: np.ndarray, window_s: float) -> Spectra:
    """Under a Hann window. `centres` are in samples, from 0 to their number; silence lies beyond the ends."""
    return _analysed(samples, rate_hz, centres, window_s, rate_hz / 2, PADDING, 0)[0]


def peaks(samples: np.ndarray, rate_hz: float, centres: np.ndarray, window_s: float, top_hz: float) -> Peaks:
    """Of the same spectra, up to `top_hz`. They are interpolated, so they need no padding."""
    return _analysed(samples, rate_hz, centres, window_s, top_hz, 1, spectrum.MAX_PEAKS)[1]


def _analysed(
    samples: np.ndarray, rate_hz: float, centres: np.ndarray, window_s: float, top_hz: float, padding: int, most: int
) -> tuple[Spectra, Peaks]:
    memory, half = allocate(spectrum.Spectrum), round(window_s * rate_hz / 2)
    spectrum.prepare(memory[0], np.hanning(2 * half), rate_hz, top_hz, padding, most)
    padded = np.pad(samples.astype(np.float32), half)
    starts = np.clip(centres, 0, samples.size).astype(np.int64)
    with announcing_compilation():
        magnitude, hz, amplitude = _measured(np.asarray(memory), padded, starts)
    return Spectra(magnitude, float(memory[0].bin_hz)), Peaks(hz, amplitude)


def at_harmonics(found: Spectra, frame: np.ndarray, f0_hz: np.ndarray, count: int) -> np.ndarray:
    """[pitch, harmonic]: the amplitude at each multiple of pitches in the given frames; 0 above the spectrum."""
    bins, last = (
        np.rint(np.outer(f0_hz, np.arange(1, count + 1)) / found.bin_hz).astype(int),
        found.magnitude.shape[1] - 1,
    )
    beside = [found.magnitude[frame[:, None], np.clip(bins + step, 0, last)] for step in (-1, 0, 1)]
    return np.where(bins <= last, np.max(beside, axis=0), 0)


def own_shares(f0_hz: np.ndarray, together_hz: np.ndarray, count: int) -> np.ndarray:
    """[pitch, harmonic]: its expected share of the power there. A row of `together_hz` is its chord, and zeros."""
    numbers = np.arange(1, count + 1)
    hz, total = np.outer(f0_hz, numbers), np.zeros((f0_hz.size, count))
    for other_hz in together_hz.T[..., None]:  # each pitch meets itself too
        nearest = np.rint(hz / other_hz.clip(1)).clip(1)
        total += (other_hz > 0) * nearest**-FALL * np.exp(-(((hz - nearest * other_hz) / CLASH_HZ) ** 2))
    return numbers**-FALL / (total + TINY)


def level_of(amplitudes: np.ndarray) -> np.ndarray:
    """The RMS of sines with these amplitudes, along the last axis."""
    return np.sqrt((amplitudes**2).sum(axis=-1) / 2)


@offline
def _measured(memory: np.ndarray, samples: np.ndarray, starts: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    state = memory[0]
    magnitude = np.zeros((starts.size, state.bins), np.float32)
    hz = np.zeros((starts.size, state.most_peaks), np.float32)
    amplitude = np.zeros((starts.size, state.most_peaks), np.float32)
    for frame in range(starts.size):
        spectrum.measure(state, samples[starts[frame] :])
        row, measured = magnitude[frame], state.magnitude
        for k in range(row.size):
            row[k] = measured[k]
        for k in range(state.peaks):
            hz[frame, k], amplitude[frame, k] = state.peak_hz[k], state.peak_amplitude[k]
    return magnitude, hz, amplitude
