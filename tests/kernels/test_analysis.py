"""The measuring units, each alone: FFT, peaks, WGCDV, resampler, input ring and level."""

import numpy as np
import pytest
import scipy.fft
from hypothesis import given
from hypothesis import strategies as st

from rtsynth.kernels.analysis import level
from rtsynth.kernels.analysis.pitch import wgcdv
from rtsynth.kernels.dsp import fft, history, resampler, spectrum
from rtsynth.kernels.sizes import HOP, HOP_RATE_HZ
from tests.rigs.kernels import call, cents, floats, new, rms

RATE_HZ = 48000


@pytest.mark.parametrize("filled", [1.0, 0.375])
@pytest.mark.parametrize("size", [2**n for n in range(4, fft.MAX_SIZE.bit_length())])
def test_the_fft_matches_scipy(size, filled):
    state, power = new(fft.Fft), np.zeros(size // 2, np.float32)
    fft.prepare(state, size)
    window = floats(np.hamming(int(filled * size)))
    for samples in floats(np.random.default_rng(size).standard_normal((2, size))):  # the second finds used state
        call(fft.power_spectrum, state, samples, window, power)
        expected = np.abs(scipy.fft.rfft(samples[: window.size].astype(float) * window, size))[:-1]
        np.testing.assert_allclose(np.sqrt(power), expected, atol=2e-6 * expected.max())


def peaks_of(samples):
    state = new(spectrum.Spectrum)
    spectrum.prepare(state, np.hamming(samples.size), RATE_HZ, 20000.0, 2.0)
    call(spectrum.measure, state, floats(samples))
    return state.peak_hz[: state.peaks].copy(), state.peak_amplitude[: state.peaks].copy()


@given(st.floats(200, 3000))
def test_peaks_are_the_partials_and_not_their_side_lobes(f0_hz):
    partials_hz, amplitudes = f0_hz * np.arange(1, 5), np.array([0.2, 0.5, 0.1, 0.05])
    found_hz, found = peaks_of(amplitudes @ np.sin(2 * np.pi * np.outer(partials_hz, np.arange(2048)) / RATE_HZ))
    np.testing.assert_allclose(found_hz, partials_hz, atol=1.5)
    np.testing.assert_allclose(found, amplitudes, rtol=0.05)


def test_silence_has_no_peaks_and_noise_no_more_than_fit():
    assert peaks_of(np.zeros(2048))[0].size == 0
    found_hz, _ = peaks_of(np.random.default_rng(0).standard_normal(2048))
    assert found_hz.size == spectrum.MAX_PEAKS
    assert np.all(np.diff(found_hz) > 0)


def elected(peak_hz):
    state, winners_hz = new(wgcdv.Wgcdv), np.full(3, np.nan, np.float32)
    wgcdv.prepare(state, 60.0, 2000.0)
    call(wgcdv.elect, state, floats(peak_hz), np.ones(len(peak_hz), np.float32), winners_hz)
    return winners_hz


@pytest.mark.parametrize("partials", [(1, 2, 3, 4, 5), (2, 3, 4, 5), (3, 4, 5, 6), (1, 3, 5, 7)])
@given(f0_hz=st.floats(65, 1900))
def test_wgcdv_finds_the_fundamental_even_where_it_is_missing(partials, f0_hz):
    assert abs(cents(elected(f0_hz * np.array(partials))[0], f0_hz)) < 1


def test_a_lone_peak_elects_itself_and_nothing_else():
    assert elected([440.0]) == pytest.approx([440.0, 0, 0])


@pytest.mark.parametrize("peak_hz", [[], [30.0], [9000.0]])
def test_wgcdv_elects_nothing_without_a_divisor_in_range(peak_hz):
    assert not elected(peak_hz).any()


def resampled_sine(hz, rate_hz):
    """The settled output, and the rate that it runs at."""
    hop_samples, hops = round(rate_hz / HOP_RATE_HZ), 40
    state, out = new(resampler.Resampler), np.zeros((hops, HOP), np.float32)
    resampler.prepare(state, hop_samples)
    sine = floats(np.sin(2 * np.pi * hz * np.arange(hops * hop_samples) / rate_hz))
    for hop, row in zip(sine.reshape(hops, -1), out, strict=True):
        call(resampler.resample, state, hop, row)
    return out[4:].ravel(), rate_hz * HOP / hop_samples


@pytest.mark.parametrize("rate_hz", [8000, 11025, 22050, 44100, 48000, 88200, 96000, 176400, 192000])
def test_a_resampled_sine_is_the_same_sine(rate_hz):
    out, inner_rate_hz = resampled_sine(1000.0, rate_hz)
    phase = 2 * np.pi * 1000.0 * np.arange(out.size) / inner_rate_hz
    basis = np.column_stack([np.sin(phase), np.cos(phase)])
    fit = np.linalg.lstsq(basis, out, rcond=None)[0]
    assert np.hypot(*fit) == pytest.approx(1, abs=0.01)
    assert rms(out - basis @ fit) < 1e-3


@pytest.mark.parametrize("rate_hz", [96000, 192000])
def test_ultrasound_does_not_fold_into_the_analysis(rate_hz):
    assert rms(resampled_sine(45000.0, rate_hz)[0]) < 1e-3


def test_the_past_is_contiguous_across_the_wrap():
    state = new(history.History)
    samples = floats(np.arange(history.LENGTH + 37 * HOP))
    for hop in samples.reshape(-1, HOP):
        call(history.append, state, hop[::-1].copy())
    np.testing.assert_array_equal(history.past.py_func(state), samples[::-1][: history.LENGTH])


@pytest.mark.parametrize("f0_hz", [65.41, 196.0, 1318.5], ids=["C2", "G3", "E6"])
def test_the_level_does_not_ripple_at_the_pitch(f0_hz):
    numbers = np.arange(1, 9)
    saw = floats((1 / numbers) @ np.sin(2 * np.pi * f0_hz * np.outer(numbers, np.arange(4000)) / RATE_HZ))
    levels = np.array([call(level.whole_period_rms, saw[start:], RATE_HZ / f0_hz) for start in range(0, 2000, 7)])
    assert np.abs(20 * np.log10(levels / np.sqrt(np.sum(0.5 / numbers**2)))).max() < 0.05
