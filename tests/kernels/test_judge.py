"""The parts of the trained judge, each against plain NumPy, and its shipped weights."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rtsynth.engine import weights
from rtsynth.engine.thresholds import THRESHOLDS
from rtsynth.kernels.analysis.pitch import judge, period
from rtsynth.kernels.analysis.pitch.features import FEATURES, REGISTER
from rtsynth.kernels.analysis.pitch.shortlist import PLACES
from rtsynth.kernels.dsp.vectors import largest
from tests.rigs.kernels import call, floats, new


@given(st.integers(1, PLACES), st.booleans(), st.integers(0, 1000))
def test_the_kernel_computes_the_network_that_was_trained(count, holds, seed):
    arrays = {**weights.load(weights.PITCH_MODEL), **THRESHOLDS._replace(lean=(0.5, 1.5)).arrays()}
    network, verdict = new(judge.Judge), new(judge.Verdict)
    rows = floats(0.6 * np.random.default_rng(seed).random((count, FEATURES)))
    weights.fill(network, arrays)
    call(judge.weigh, network, rows, holds, 0.5, verdict)

    def layer(name, inputs):
        return np.maximum(inputs @ arrays[name].T + arrays[f"{name}_bias"], 0)

    hidden = layer("first", rows)
    context = layer("context", np.r_[hidden.max(axis=0), hidden[0]])
    logits = np.full(judge.OUTCOMES, -np.inf)
    logits[:count] = layer("second", np.c_[hidden, np.tile(context, (count, 1))]) @ arrays["last"]
    logits[:count] += holds * (rows[:, REGISTER] - rows[0, REGISTER])
    logits[0] = logits[0] if holds else -np.inf
    logits[judge.REST :] = arrays["others"] @ context + arrays["others_bias"]
    odds = np.exp(logits - logits.max())
    np.testing.assert_allclose(verdict.chance, odds / odds.sum(), atol=1e-3)


@pytest.mark.parametrize("path", [weights.PITCH_MODEL, weights.CHORD_MODEL], ids=lambda path: path.stem)
def test_weights_are_plain_arrays_with_their_credit(path):
    arrays = dict(weights.load(path))
    assert "University of Iowa" in str(arrays.pop("credit"))
    assert all(values.dtype == np.float32 and np.isfinite(values).all() for values in arrays.values())


@pytest.mark.parametrize("value", [0.0, 1e-10, 0.3])
def test_a_flat_signal_gives_the_period_check_no_nan(value):
    assert np.isfinite(call(period.search, np.full(1000, value, np.float32), 100.0, 160)).all()


@given(st.floats(30, 300))
def test_cancelling_a_note_uncovers_the_one_beneath_it(lag):
    turns = 2 * np.pi * np.arange(2000) / lag
    mixed, rest = floats(np.sin(turns) + 0.3 * np.sin(1.5 * turns)), np.zeros(1200, np.float32)
    call(period.cancel, mixed, lag, rest)
    assert call(period.misfit_at, mixed, lag / 1.5, 600) > 0.5
    assert call(period.misfit_at, rest, lag / 1.5, 600) < 0.01


@given(st.lists(st.floats(0, 1e6, width=32), min_size=1, max_size=100))
def test_the_largest_magnitude_is_found(values):
    assert call(largest, floats(values)) == max(values)
