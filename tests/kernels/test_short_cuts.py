"""The analysis's quick ways give what the plain ones would."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rtsynth.kernels.analysis import bands
from rtsynth.kernels.analysis.pitch import candidates, period
from rtsynth.kernels.dsp import powers, recent, spectrum
from rtsynth.kernels.sizes import HOP
from tests.rigs.kernels import call, floats, new

RATE_HZ = 48000


@given(st.floats(-120, 120, width=32))
def test_powers_and_logarithms_are_exact_to_a_few_roundings(exponent):
    power = np.float32(2.0**exponent)
    assert call(powers.exp2, exponent) == pytest.approx(power, rel=5e-7, abs=0)
    assert call(powers.log2, power) == pytest.approx(exponent, rel=2e-7, abs=5e-7)


def protruding(heights):
    """The summits that a walk from valley to valley keeps."""
    found, k, last = [], 0, len(heights) - 1
    while k < last:
        left = heights[k]
        while k < last and heights[k + 1] > heights[k]:
            k += 1
        summit = k
        while k < last and heights[k + 1] <= heights[k]:
            k += 1
        if 0 < summit < last and heights[summit] > spectrum.PROTRUSION * 0.5 * (left + heights[k]):
            found.append(summit)
    return found


@given(st.lists(st.integers(20, 28), min_size=1, max_size=60))
def test_peaks_are_those_of_a_walk_through_every_bin(heights):
    state = new(spectrum.Spectrum)
    state.bin_hz, state.most_peaks = 1.0, spectrum.MAX_PEAKS
    call(spectrum.pick_peaks, state, floats(heights), float(max(heights)))
    assert list(state.peak_hz[: state.peaks]) == pytest.approx(protruding(heights), abs=0.501)


@given(st.floats(20, 700), st.integers(100, 900))
def test_the_misfits_of_kin_are_those_of_each_alone(lag, span):
    samples, found = floats(np.random.default_rng(span).standard_normal(4096)), np.zeros(4, np.float32)
    call(period.kin_misfits, samples, lag, span, found)
    alone = [call(period.misfit_at, samples, lag * ratio, span) for ratio in (1, 1 / 2, 1 / 3, 2)]
    np.testing.assert_allclose(found, alone, atol=1e-5)


@pytest.mark.parametrize("lowest_hz", [30.0, 190.0])
def test_spectra_that_were_put_off_are_those_measured_on_time(lowest_hz):
    rng = np.random.default_rng(0)
    heard, eager, lazy = new(bands.Bands), new(candidates.Candidates), new(candidates.Candidates)
    bands.prepare(heard, RATE_HZ, lowest_hz)
    for state in (eager, lazy):
        candidates.prepare(state, RATE_HZ, lowest_hz, 2000.0)
    for hop, is_wanted in zip(floats(rng.standard_normal((400, HOP))), rng.random(400) < 0.15, strict=True):
        call(bands.take_in, heard, hop, 1.0)
        call(candidates.propose, eager, heard, True)
        call(candidates.propose, lazy, heard, bool(is_wanted))
        if is_wanted:
            np.testing.assert_array_equal(lazy.hz, eager.hz)
            for window, age in enumerate(candidates.LOOK_BACK):
                found, expected = (recent.earlier.py_func(state.recent[window], age) for state in (lazy, eager))
                np.testing.assert_array_equal(found, expected)


@pytest.mark.parametrize("most", [0, 1, spectrum.MAX_PEAKS])
def test_no_more_peaks_are_kept_than_there_is_room_for(most):
    seen = new(spectrum.Spectrum)
    spectrum.prepare(seen, np.hanning(2048), 48000, 24000, 1, most)
    call(spectrum.measure, seen, np.random.default_rng(0).standard_normal(2048, np.float32))
    assert seen.peaks == most
