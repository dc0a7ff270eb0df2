"""Notice that a JACK device has gone. Its server goes on calling the stream, so PortAudio never tells.

This runs as a small process of its own, because libjack frees every client in a process when a server restarts.
"""

from __future__ import annotations

import ctypes
import ctypes.util
import os
import subprocess
import sys
import threading
from collections.abc import Iterable
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

GONE = 3  # the exit status; any other means that the watch itself failed
NO_START_SERVER = 1
LEAVING_S = 1.0  # a client that is killed instead can stall the server
_ON_CLIENT = ctypes.CFUNCTYPE(None, ctypes.c_char_p, ctypes.c_int, ctypes.c_void_p)


class JackWatch:
    def __init__(self, names: Iterable[str], options: dict[str, Any]) -> None:
        command = [sys.executable, "-I", __file__, *names]
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **options
        )

    @property
    def gone(self) -> bool:
        return self._process.poll() == GONE

    def close(self) -> None:
        with suppress(subprocess.TimeoutExpired):
            self._process.communicate(timeout=LEAVING_S)
        self._process.kill()
        self._process.wait()


def _watch(names: list[bytes]) -> None:
    """Exit with GONE when a client of one of these names leaves, and with 0 when the parent does."""
    jack = ctypes.CDLL(ctypes.util.find_library("jack") or "libjack64")
    jack.jack_client_open.restype = ctypes.c_void_p
    status: SimpleQueue[int] = SimpleQueue()

    def await_parent() -> None:
        sys.stdin.read()
        status.put(0)
        threading.Event().wait(LEAVING_S)
        os._exit(0)  # the main thread is still waiting for a stalled server

    threading.Thread(target=await_parent, daemon=True).start()
    client = ctypes.c_void_p(jack.jack_client_open(b"watch-rtsynth", NO_START_SERVER, None))
    if not client:
        os._exit(0)

    @_ON_CLIENT
    def on_client(name: bytes, arrived: int, _: int) -> None:
        if name in names and not arrived:
            status.put(GONE)

    jack.jack_set_client_registration_callback(client, on_client, None)
    jack.jack_activate(client)  # with no process callback, it takes no part in the audio cycle
    outcome = status.get()
    threading.Timer(LEAVING_S / 2, os._exit, [outcome]).start()  # closing waits for a stalled server
    jack.jack_client_close(client)
    os._exit(outcome)


if __name__ == "__main__":
    _watch([os.fsencode(name) for name in sys.argv[1:]])
