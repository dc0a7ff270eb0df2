"""The MIDI processes end when the performance has, whatever their library is doing."""

import subprocess
import sys

import pytest

from tests.rigs import jack
from tests.rigs.jack import running

# A C function that never returns, and keeps the interpreter's lock.
STUCK = """
import ctypes, sys
from unittest.mock import MagicMock
from rtsynth.live import system
from rtsynth.live.ports import {module} as child
system.STUCK_S = 1.0
def stick(*_):
    print("stuck", flush=True)
    ctypes.PyDLL(None).sleep(1000)
port = MagicMock(**{{"refresh.return_value": {{}}, "status.return_value": {{}}, "systems.drain.return_value": []}})
port.has_lost_a_sender.return_value = False
port.forward = sys.stdin.read
setattr(port, "{method}", stick)
child.Writer = child.Reader = lambda *_: port
child.preload = lambda: None
child.main()
"""


@pytest.mark.posix("the C library's sleep")
@pytest.mark.parametrize(
    ("module", "method"),
    [("output_process", "forward"), ("output_process", "close"), ("input_process", "close")],
)
def test_a_child_that_is_stuck_in_its_library_still_ends(module, method):
    command = [sys.executable, "-c", STUCK.format(module=module, method=method), "[]"]
    with running(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as child:
        assert "stuck" in child.stdout.read()
        assert child.wait(20) == 1


def test_the_rig_gives_up_on_a_child_that_says_nothing(monkeypatch):
    monkeypatch.setattr(jack, "PATIENCE_S", 0.5)
    with running([sys.executable, "-c", "import time; time.sleep(100)"], stdout=subprocess.PIPE) as child:
        with pytest.raises(TimeoutError):
            child.stdout.readline()
        assert child.wait(20) != 0
