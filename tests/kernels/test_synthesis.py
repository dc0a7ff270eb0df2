"""The oscillator bank, the noise and the limiter."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rtsynth.kernels.sizes import HOP, HOP_RATE_HZ, MAX_HOP, MAX_PARTIALS, NOISE_TAPS
from rtsynth.kernels.synthesis import bank, limiter, noise
from tests.rigs.kernels import call, floats, new, rms

RATE_HZ = 48000


def played(hops, leaps=False, rate_hz=RATE_HZ):
    """The bank's sound for a pitch and a list of amplitudes each hop."""
    state, out = new(bank.Bank), np.zeros((len(hops), rate_hz // HOP_RATE_HZ), np.float32)
    bank.prepare(state, rate_hz, out.shape[1])
    bank.scatter(voice := new(bank.Oscillators), 0)
    for (f0_hz, amplitudes), row in zip(hops, out, strict=True):
        call(bank.render, state, voice, float(f0_hz), floats(amplitudes), 0 * floats(amplitudes), leaps, row)
    return out.ravel()


def test_a_held_note_is_one_unbroken_sine():
    out = played([(441.3, [0.5])] * HOP_RATE_HZ)
    expected = 0.5 * np.sin(2 * np.pi * 441.3 * np.arange(1, out.size + 1) / RATE_HZ)
    np.testing.assert_allclose(out[HOP:], expected[HOP:], atol=1e-3)


def test_every_partial_sounds_at_its_amplitude_and_nothing_else_does():
    amplitudes = 1 / np.arange(1, MAX_PARTIALS + 1)
    out = played([(100, amplitudes)] * 76)[HOP:]  # ten periods
    expected = np.zeros(out.size // 2 + 1)
    expected[10 * np.arange(1, MAX_PARTIALS + 1)] = amplitudes
    np.testing.assert_allclose(2 * np.abs(np.fft.rfft(out)) / out.size, expected, atol=1e-4)


@given(st.lists(st.floats(60, 1000), min_size=2, max_size=20), st.booleans())
def test_the_phase_never_jumps_however_the_pitch_moves(pitches_hz, leaps):
    out = played([(pitches_hz[0], [1])] + [(hz, [1]) for hz in pitches_hz], leaps)
    assert np.abs(np.diff(out[HOP:])).max() < 1.01 * 2 * np.pi * max(pitches_hz) / RATE_HZ


def test_amplitudes_ramp_across_the_hop_and_a_dropped_partial_fades():
    out = played([(440, [1]), (440, [0.25]), (440, []), (440, [])])
    count = np.arange(1, out.size + 1)
    envelope = np.interp(count / HOP, range(5), [0, 1, 0.25, 0, 0])
    np.testing.assert_allclose(out, envelope * np.sin(2 * np.pi * 440 * count / RATE_HZ), atol=1e-4)


@pytest.mark.parametrize("rate_hz", [12000, 24000, 48000])
def test_a_partial_fades_gradually_and_is_gone_before_nyquist(rate_hz):
    shares = np.linspace(0.3, 0.6, 61)
    levels = np.array([rms(played([(share * rate_hz / 2, [0, 1])] * 20, rate_hz=rate_hz)[HOP:]) for share in shares])
    assert levels[0] == pytest.approx(np.sqrt(0.5), rel=0.02)
    assert not levels[shares > 0.48].any()
    assert np.abs(np.diff(levels)).max() < 0.06


def limited(samples):
    state = new(limiter.Limiter)
    limiter.prepare(state, RATE_HZ)
    return np.array([call(limiter.limited, state, float(sample)) for sample in samples])


@given(st.lists(st.floats(-1e6, 1e6), min_size=1))
def test_nothing_passes_the_ceiling(samples):
    assert np.abs(limited(samples)).max() <= limiter.CEILING + 1e-9


def test_the_limiter_leaves_sound_under_the_ceiling_alone():
    samples = 0.97 * np.sin(np.arange(1000) / 10)
    np.testing.assert_array_equal(limited(samples), samples)


@given(
    st.lists(st.tuples(st.floats(-1.5, 1.5, width=32), st.floats(-0.5, 0.5, width=32)), min_size=1), st.integers(1, 9)
)
def test_a_pair_is_limited_as_its_louder_channel_would_be_in_blocks_of_any_size(pairs, size):
    middle, side = np.ascontiguousarray(floats(pairs).T)
    expected = limited(np.abs(middle) + np.abs(side))
    limiter.prepare(state := new(limiter.Limiter), RATE_HZ)
    for start in range(0, middle.size, size):
        call(limiter.limit, state, middle[start : start + size], side[start : start + size])
    np.testing.assert_allclose(np.abs(middle) + np.abs(side), expected, atol=1e-6)


@pytest.mark.parametrize("count", [1, 11, 32, 59, 64, MAX_HOP])
def test_the_noise_filter_is_a_plain_convolution_at_any_hop(count):
    state, rng = new(noise.Noise), np.random.default_rng(count)
    taps, white = rng.standard_normal(NOISE_TAPS), rng.standard_normal(state.white.size)
    state.taps[noise.APART : -noise.APART], state.white[:] = taps, white
    call(noise._filter, state, count)
    np.testing.assert_allclose(state.filtered[:count], np.correlate(white, taps)[:count], atol=1e-3)


def test_the_limiter_recovers_gradually_and_fully():
    gain = limited([4.0] + [0.5] * (RATE_HZ // 4))[1:] / 0.5
    assert gain[0] < 0.25
    assert gain[-1] == 1
    assert 0 <= np.diff(gain).min() <= np.diff(gain).max() < 1e-3
