"""The guard, against a loop and against players, as peaks a hop."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from native import howl
from rtsynth.kernels.sizes import HOP_RATE_HZ
from tests.rigs.kernels import call, new

CEILING = 0.98


def gains(played):
    return heard_through(played, 0.0, 0.03)[0]


def heard_through(played, loop_gain, delay_s):
    guard, delay = new(howl.Guard), round(delay_s * HOP_RATE_HZ)
    out, allowed = np.zeros(delay + len(played)), np.ones(len(played))
    for hop, level in enumerate(played):
        heard = min(level + loop_gain * out[hop], 1.0)
        allowed[hop] = call(howl.allowed_gain, guard)
        out[hop + delay] = allowed[hop] * min(heard, CEILING)
        call(howl.watch, guard, heard, out[hop + delay])
    return allowed, out


@pytest.mark.parametrize("loop_gain", [1.5, 4.0, 30.0])
@pytest.mark.parametrize("delay_s", [0.03, 0.12, 0.22])
def test_a_howl_is_muted_for_good_before_it_has_been_loud_for_long(loop_gain, delay_s):
    allowed, out = heard_through(np.full(15 * HOP_RATE_HZ, 0.01), loop_gain, delay_s)
    assert not allowed[-3 * HOP_RATE_HZ :].any()
    assert np.sum(out > howl.PINNED) < 2 * HOP_RATE_HZ


@given(st.floats(0.05, 2.0), st.floats(0.05, 1.5))
def test_no_even_rhythm_at_full_scale_is_muted(note_s, rest_s):
    time_s = np.arange(8 * HOP_RATE_HZ) / HOP_RATE_HZ
    assert gains(1.0 * (time_s % (note_s + rest_s) < note_s)).all()


def test_a_clipping_player_gets_one_short_dip_and_a_loud_one_none():
    assert 0 < np.sum(gains(np.ones(15 * HOP_RATE_HZ)) < 1) < 0.4 * HOP_RATE_HZ
    assert gains(np.full(5 * HOP_RATE_HZ, 0.8)).min() == 1
