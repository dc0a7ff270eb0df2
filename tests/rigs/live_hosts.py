"""Playing through a plug-in host on a private JACK server."""

import subprocess

import numpy as np
import pytest

from tests.rigs.jack import PLAYER_INPUT, wait_until
from tests.rigs.sound import cents, part, partials_db, quiet, tone

NOTE = np.r_[quiet(0.1), tone(440, 0.9)]
SINE_PROGRAM, FULL_BEND = [0xC0, 8], [0xE0, 127, 127]
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "encoding": "utf-8"}


def wire(interface, *patterns):
    """To the host's ports that match: its sound in, its sound out and its MIDI in."""
    import jack

    def connect():
        try:
            (sound_in,), (sound_out,), (midi_in,) = map(interface.client.get_ports, patterns)
            ours = interface.inputs[PLAYER_INPUT - 1], interface.outputs[0], interface.pedals
            for port, theirs in zip(ours, (sound_in, sound_out, midi_in), strict=True):
                if not port.is_connected_to(theirs):
                    port.connect(theirs)
        except (ValueError, jack.JackError):  # not there, or not active yet
            return False
        return True

    wait_until(connect, "the host's ports", 30)
    wait_until(lambda: interface.play(NOTE).any(), "the host's sound", 30)


def heard_partials_db(interface):
    levels_db = partials_db(part(interface.play(NOTE)[0], 0.5, 0.9), 440)
    return levels_db - levels_db[0]


def assert_a_bent_sine(interface):
    assert np.median(cents(part(interface.play(NOTE)[0], 0.5), 440)) == pytest.approx(200, abs=2)
