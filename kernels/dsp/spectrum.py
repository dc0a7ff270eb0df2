"""One analysis window that ends now: its magnitude spectrum, and the peaks that protrude from it."""

from __future__ import annotations

import math

import numpy as np
from numpy import uint16

from rtsynth.kernels.base import TINY, realtime
from rtsynth.kernels.dsp import fft
from rtsynth.kernels.dsp.fft import MAX_SIZE, Fft, power_spectrum
from rtsynth.kernels.dsp.vectors import energy, largest
from rtsynth.kernels.records import Array, Float32, Float64, Int64, Record, Samples, UInt32, sized

MAX_PEAKS = 96
MOST_SUMMITS = MAX_SIZE // 4  # every other bin
PROTRUSION = 1.1  # times the mean of the valleys beside it; little, as two periods barely part the partials
FAINTEST = 0.02  # times the strongest peak: a Hamming window's side lobes lie just below


class Spectrum(Record):
    window: Array[Float32] = sized(MAX_SIZE)
    magnitude: Array[Float32] = sized(MAX_SIZE // 2)  # a steady partial peaks at its amplitude
    peak_hz: Array[Float32] = sized(MAX_PEAKS)  # rising
    peak_amplitude: Array[Float32] = sized(MAX_PEAKS)
    summits: Array[uint16] = sized(MOST_SUMMITS)  # bins
    # As wide as a magnitude, so that a comparison is stored as it comes.
    is_summit: Array[UInt32] = sized(MAX_SIZE // 2)
    fft: Fft
    peaks: Int64
    most_peaks: Int64
    length: Int64
    bins: Int64
    bin_hz: Float64
    strongest: Float64
    power: Float64  # the sum of the squared amplitudes of all that the spectrum holds
    bandwidth: Float64  # in bins: how widely the window spreads one partial's power


def prepare(
    spectrum: Spectrum, window: np.ndarray, rate_hz: float, top_hz: float, padding: float, most_peaks: int = MAX_PEAKS
) -> None:
    """`window` has an even length; the FFT is at least `padding` times as long, where it can be."""
    size = min(MAX_SIZE, 1 << math.ceil(math.log2(padding * window.size)))
    fft.prepare(spectrum.fft, size)
    spectrum.window[: window.size] = 2 * window / window.sum()
    spectrum.bandwidth = size * (window**2).sum() / window.sum() ** 2
    spectrum.most_peaks = most_peaks  # the lowest ones
    spectrum.length, spectrum.bin_hz = window.size, rate_hz / size
    spectrum.bins = min(size // 2, round(top_hz / spectrum.bin_hz))


def leaning_window(samples: float, peak: float, pedestal: float = 0.0) -> np.ndarray:
    """A Hann window that peaks at this share of the way into the past, and starts from `pedestal` at the present."""
    length = 2 * round(samples / 2)
    start = math.asin(math.sqrt(pedestal)) / math.pi
    return np.sin(np.pi * np.interp((np.arange(length) + 0.5) / length, [0, peak, 1], [start, 0.5, 1])) ** 2


@realtime
def measure(spectrum: Spectrum, samples: Samples) -> None:
    measure_magnitudes(spectrum, samples)
    pick_peaks(spectrum, spectrum.magnitude[: spectrum.bins], spectrum.strongest)


@realtime
def measure_magnitudes(spectrum: Spectrum, samples: Samples) -> None:
    magnitude = spectrum.magnitude[: spectrum.bins]
    power_spectrum(spectrum.fft, samples, spectrum.window[: spectrum.length], magnitude)
    for k in range(magnitude.size):
        magnitude[k] = math.sqrt(magnitude[k])
    spectrum.power = energy(magnitude) / spectrum.bandwidth
    spectrum.strongest = largest(magnitude)


@realtime
def pick_peaks(spectrum: Spectrum, magnitude: Samples, strongest: float) -> None:
    """Keep the lowest summits that stand out."""
    spectrum.peaks = 0
    for index in range(find_summits(spectrum, magnitude, FAINTEST * strongest)):
        if spectrum.peaks == spectrum.most_peaks:
            return
        summit = Int64(spectrum.summits[index])
        if _protrudes(magnitude, summit):
            offset, amplitude = vertex(magnitude[summit - 1], magnitude[summit], magnitude[summit + 1])
            spectrum.peak_hz[spectrum.peaks] = (summit + offset) * spectrum.bin_hz
            spectrum.peak_amplitude[spectrum.peaks] = amplitude
            spectrum.peaks += 1


@realtime
def find_summits(spectrum: Spectrum, magnitude: Samples, least: float) -> int:
    """List in `spectrum.summits` the bins above `least` and their neighbours, and return how many there are.

    Nothing here branches on the spectrum, whose ups and downs no processor can predict.
    """
    inner, floor, count = magnitude.size - 2, Float32(least), np.uint64(0)
    for k in range(inner):
        top = magnitude[k + 1]
        spectrum.is_summit[k] = (top > floor) & (top > magnitude[k]) & (top >= magnitude[k + 2])
    spectrum.is_summit[max(inner, 0)] = False
    for pair in range((inner + 1) // 2):  # of which one at most is a summit
        lower, upper = spectrum.is_summit[2 * pair], spectrum.is_summit[2 * pair + 1]
        spectrum.summits[count] = 2 * pair + 1 + upper
        count += lower | upper
    return Int64(count)


@realtime
def vertex(below: float, top: float, above: float) -> tuple[float, float]:
    """Of the parabola through a summit and its neighbours: how many bins above the summit it lies, and its height."""
    rise = np.maximum(top - below, Float32(TINY))  # kept apart, or a flat top's sum could round to 0
    offset = Float32(0.5) * (above - below) / (rise + (top - above))
    return offset, top - Float32(0.25) * (below - above) * offset


@realtime
def _protrudes(magnitude: Samples, summit: int) -> bool:
    """Walk down both slopes toward the valleys, only as far as it takes to tell."""
    left, right, last = summit - 1, summit + 1, magnitude.size - 1
    while True:
        left_falls = magnitude[max(left - 1, 0)] < magnitude[left]
        right_falls = (right < last) & (magnitude[min(right + 1, last)] <= magnitude[right])
        left, right = left - left_falls, right + right_falls
        if magnitude[summit] > PROTRUSION * 0.5 * (magnitude[left] + magnitude[right]):
            return True
        if not (left_falls | right_falls):
            return False
