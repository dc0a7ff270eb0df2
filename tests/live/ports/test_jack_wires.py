"""A MIDI process ends with its JACK server."""

import shutil
import subprocess
import sys

import pytest

from tests.rigs.jack import jack_server, running

# PyDLL keeps the interpreter's lock through a call, as RtMidi does.
STUCK = """
import ctypes
from rtsynth.live.ports.jack_wires import JackWires
wires = JackWires(ends_with_server=True)
print(flush=True)
while True:
    ctypes.PyDLL(None).sleep(100)
"""


@pytest.mark.skipif(not shutil.which("jackd"), reason="needs jackd")
def test_even_while_python_cannot_run():
    with jack_server() as server:
        command = [sys.executable, "-c", STUCK]
        with running(command, env=server.environment, stdout=subprocess.PIPE) as child:
            child.stdout.readline()
            server.process.terminate()
            assert child.wait(20) == 0
