"""The long show's watch on the audio thread, and its replay."""

import ctypes
import sys
import time

import numpy as np
import pytest
import soundfile

from benchmarks.rigs.jack_client import CALLBACK
from benchmarks.rigs.replay import least_times_ns
from benchmarks.rigs.signals import BLOCK, RATE_HZ
from rtsynth.kernels.callback import Host
from rtsynth.kernels.records import allocate


@pytest.mark.skipif(sys.platform != "linux", reason="the counters are Linux's")
def test_a_callback_that_sleeps_is_told_from_one_that_computes():
    from benchmarks.rigs.audit import Watch, tallies, watched

    def serve(inputs, outputs, count, *_):
        if count == BLOCK:
            time.sleep(0.05)
        else:
            until_s = time.thread_time() + 0.05
            while time.thread_time() < until_s:
                pass
        return 7

    slow, watch, host = CALLBACK(serve), allocate(Watch), allocate(Host)
    host[0].rate_hz = BLOCK / 0.02
    wrapper = watched(ctypes.cast(slow, ctypes.c_void_p).value, watch)
    assert [CALLBACK(wrapper.address)(0, 0, count, 0, 0, host.ctypes.data) for count in (BLOCK, BLOCK + 1)] == [7, 7]
    engine, idle = tallies(watch).values()
    assert (engine["periods"], engine["wall_overruns"], engine["processor_overruns"]) == (2, 2, 1)
    assert (engine["waits"] > 0, idle["waits"], idle["periods"]) == (True, 0, 2)


@pytest.mark.posix("clock_gettime")
def test_a_replay_times_every_period_and_sends_the_messages_due(tmp_path):
    soundfile.write(tmp_path / "take.wav", np.zeros((RATE_HZ // 10, 2)), RATE_HZ)
    sent = set()
    times_ns = least_times_ns(tmp_path / "take.wav", "erhu", lambda n: sent.add(n) or (0xB0, 1, n % 128), 1000)
    assert (times_ns.size, times_ns.all(), len(sent)) == (37, True, 96)
