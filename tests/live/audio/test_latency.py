"""`rtsynth latency`: finding a delay, and measuring a known one on a private JACK server."""

import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rtsynth import RtsynthError
from rtsynth.live.audio.devices import Device, Route
from rtsynth.live.audio.loopback import engine_delays_s, find_delay, probe_sound
from tests.rigs.jack import BLOCK, Interface, jack_server

needs_jack = pytest.mark.skipif(not shutil.which("jackd"), reason="needs jackd")
CARD = Device(0, "card", "ALSA", 2, 2, 8000)
ROUTE = Route(CARD, 2, CARD, (1,))
SOUND = probe_sound(8000)
NOISE = np.random.default_rng(1).standard_normal(SOUND.size)


@given(delay=st.integers(0, 7999), gain=st.sampled_from([-1, 0.05, 100]))
def test_a_delay_is_found_through_noise_inversion_and_clipping(delay, gain):
    assert find_delay(np.clip(gain * np.roll(SOUND, delay) + 3e-4 * NOISE + 0.1, -1, 1), 8000, ROUTE) == delay


@pytest.mark.parametrize("heard", [0 * NOISE, NOISE, 1e-4 * SOUND, np.sin(np.arange(SOUND.size))])
def test_silence_noise_leakage_and_a_tone_are_no_cable(heard):
    with pytest.raises(RtsynthError, match="cable from output 1 to input 2"):
        find_delay(heard, 8000, ROUTE)


def test_a_wandering_delay_is_not_reported():
    with pytest.raises(RtsynthError, match="unsteady"):
        find_delay(np.insert(SOUND, np.repeat(np.arange(4000, 15000, 1600), 64), 0), 8000, ROUTE)


def test_the_engines_share_is_longer_for_low_strings():
    violin_s, cello_s = (np.median(engine_delays_s(48000, source)) for source in ("violin", "cello"))
    assert 1 / 750 < violin_s < cello_s < 0.05


class Looped(Interface):
    """A cable from output 1 to input 2, `delay` samples long."""

    def __init__(self, server, delay):
        super().__init__(server)
        self.cable, self.peak = np.zeros(delay, np.float32), 0

    def _process(self, frames):
        super()._process(frames)
        line = np.concatenate([self.cable, self.outputs[0].get_array()])
        self.inputs[1].get_array()[:], self.cable = line[:frames], line[frames:]
        self.peak = max(self.peak, np.abs(line).max())


def measure(server, channel):
    command = [sys.executable, "-m", "rtsynth", "latency", "--device", "interface", "--in", str(channel)]
    return subprocess.run(command, env=server.environment, capture_output=True, text=True, timeout=120)


@needs_jack
def test_a_known_delay_is_measured_at_a_safe_level():
    with jack_server() as server, Looped(server, 1000) as interface:
        done, unplugged = measure(server, 2), measure(server, 1)
    assert f"({1000 + BLOCK} samples)" in done.stdout, done  # JACK closes a loop with one block
    trip_ms, engine_ms, total_ms = map(float, re.findall(r"([\d.]+) ms  ", done.stdout))
    assert total_ms == pytest.approx(trip_ms + engine_ms, abs=0.11)
    assert 0.01 < interface.peak < 0.07
    assert unplugged.returncode == 1
    assert unplugged.stderr.startswith("The test sound did not come back.")
