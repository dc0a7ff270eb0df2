"""The benchmarks' measuring sticks, on signals whose answer is known."""

import numpy as np
import pytest

from benchmarks.latency import settling_ms, sine_pitch
from benchmarks.signals import NOTE_SAMPLES, RATE_HZ, steps


@pytest.mark.parametrize("source", ["violin", "cello"])
@pytest.mark.parametrize("delay_ms", [3, 12])
def test_a_known_delay_is_measured(source, delay_ms):
    _, f0_hz = steps(source, 4)
    late = np.sin(2 * np.pi * np.cumsum(np.roll(f0_hz, delay_ms * RATE_HZ // 1000)) / RATE_HZ)
    assert np.median(settling_ms(sine_pitch(late), f0_hz)) == pytest.approx(delay_ms, abs=1.5)


def test_silence_and_a_wrong_octave_are_missed_notes():
    _, f0_hz = steps("violin", 1)
    heard_hz = f0_hz * np.repeat([1, 0, 2, 1], NOTE_SAMPLES)
    assert list(settling_ms(heard_hz, f0_hz)) == [np.inf, np.inf, 0]
