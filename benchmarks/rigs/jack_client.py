"""A process that plays a phrase on jackd, through the engine or only copying it, and counts its periods.

python -m benchmarks.rigs.jack_client rtsynth|pass-through PHRASE.npy
"""

from __future__ import annotations

import ctypes
import json
import shutil
import signal
import subprocess
import sys
from queue import SimpleQueue
from typing import Any

import numba
import numpy as np
from numba import carray, types

from benchmarks.rigs.settings import UnavailableError
from benchmarks.rigs.signals import RATE_HZ, Samples
from rtsynth.engine.callback_link import Link
from rtsynth.engine.processor import Processor
from rtsynth.errors import RtsynthError
from rtsynth.kernels.callback import _DROPOUT_FLAGS, Host
from rtsynth.live.audio import portaudio
from rtsynth.live.audio.devices import choose_route
from rtsynth.live.audio.sound_card import duplex

BLOCKS = (64, 128)  # the servers' periods

_FLOATS = types.CPointer(types.float32)
SIGNATURE = types.intc(types.uintp, types.uintp, types.ulong, types.voidptr, types.ulong, types.voidptr)
_COPYING = types.intc(_FLOATS, _FLOATS, *SIGNATURE.args[2:])
CALLBACK = ctypes.CFUNCTYPE(
    ctypes.c_int, ctypes.c_size_t, ctypes.c_size_t, ctypes.c_ulong, ctypes.c_void_p, ctypes.c_ulong, ctypes.c_void_p
)


def require_jack() -> None:
    try:
        import jack  # noqa: F401

        portaudio.load()
    except (ImportError, OSError, RtsynthError):
        raise UnavailableError("it needs PortAudio, jackd and JACK-Client, which `make bench` installs") from None
    if not shutil.which("jackd"):
        raise UnavailableError("it needs jackd (sudo apt install jackd2)")


def ask(player: subprocess.Popen) -> list[int]:
    player.send_signal(signal.SIGUSR1)
    return next_reading(player)


def next_reading(player: Any) -> list[int]:
    if not (line := player.stdout.readline()):
        raise RtsynthError("A JACK client stopped early. Check that `jackd -d dummy` runs here.")
    return json.loads(line)


def _pass_through(inputs: Any, outputs: Any, count: int, times: Any, flags: int, user_data: Any) -> int:
    host = carray(user_data, 1, Host)[0]
    for n in range(np.int64(count)):
        for channel in range(host.output_count):
            outputs[n * host.output_count + channel] = inputs[n]
    host.periods += 1
    host.samples += np.int64(count)
    host.dropouts += (flags & _DROPOUT_FLAGS) != 0
    return 0


class _FedLink:
    """Its callback hears a looped phrase in place of the driver's silence. A feeding client could itself be late."""

    def __init__(self, link: Link, client: str, phrase: Samples) -> None:
        self.route, self.count_gaps, self.state_address = link.route, link.count_gaps, link.state_address
        self._phrase, self._copying = phrase, numba.cfunc(_COPYING)(_pass_through)
        serve = CALLBACK(link.callback_address if client == "rtsynth" else self._copying.address)
        first, width, loop = phrase.ctypes.data, phrase.itemsize, phrase.size - max(BLOCKS)

        def fed(inputs: int, outputs: int, count: int, times: Any, flags: int, user_data: Any) -> int:
            position = carray(user_data, 1, Host)[0].samples % loop
            return serve(first + width * position, outputs, count, times, flags, user_data)

        self._fed = numba.cfunc(SIGNATURE)(fed)

    @property
    def callback_address(self) -> int:
        return self._fed.address


def _play(client: str, phrase: Samples) -> None:
    """Print the periods due, served and late: once playing, and then at each SIGUSR1, until SIGTERM."""
    import jack

    signals = {signal.SIGUSR1, signal.SIGTERM, signal.SIGINT}
    asked: SimpleQueue[int] = SimpleQueue()
    for number in signals:
        signal.signal(number, lambda number, _: asked.put(number))
    processor, clock = Processor(RATE_HZ, "erhu", "violin"), jack.Client("clock", no_start_server=True)
    with duplex(_FedLink(processor.link, client, phrase), choose_route(portaudio.list_devices(), 1, "system"), RATE_HZ):
        asked.put(signal.SIGUSR1)
        while asked.get() == signal.SIGUSR1:
            due, counters = clock.last_frame_time // clock.blocksize, processor.counters()
            print(json.dumps([due, counters.periods, counters.dropouts]), flush=True)
    clock.close()


if __name__ == "__main__":
    _play(sys.argv[1], np.load(sys.argv[2]))
