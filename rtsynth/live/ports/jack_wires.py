"""What RtMidi does not tell about JACK: that the server has gone, or that a connection has."""

from __future__ import annotations

import ctypes
import ctypes.util
import sys
import threading
from contextlib import suppress
from ctypes import POINTER, c_char_p, c_int, c_void_p
from functools import cache
from itertools import count, takewhile

SEARCH_S = 0.25
NO_START_SERVER = 1  # JackNoStartServer
_SIGNATURES = {
    "jack_client_open": (c_void_p, [c_char_p, c_int, c_void_p]),
    "jack_client_close": (c_int, [c_void_p]),
    "jack_on_shutdown": (None, [c_void_p, c_void_p, c_void_p]),
    "jack_port_by_name": (c_void_p, [c_void_p, c_char_p]),
    "jack_port_get_all_connections": (POINTER(c_char_p), [c_void_p, c_void_p]),
    "jack_free": (None, [c_void_p]),
}


@cache
def _libjack() -> ctypes.CDLL:
    jack = ctypes.CDLL(ctypes.util.find_library("jack") or "libjack.so.0")
    for name, (result, arguments) in _SIGNATURES.items():
        function = getattr(jack, name)
        function.restype, function.argtypes = result, arguments
    return jack


def _c_library() -> ctypes.CDLL:
    return ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)


class JackSearch(threading.Thread):
    """Lives until a server answers. A failed try takes up to 12 ms, for which RtMidi would hold up every thread."""

    def __init__(self) -> None:
        super().__init__(daemon=True)
        self._stopping = threading.Event()
        self.start()

    def run(self) -> None:
        while not self._stopping.wait(SEARCH_S):
            with suppress(OSError):
                return JackWires(ends_with_server=False).close()

    def stop(self) -> None:
        self._stopping.set()
        self.join()


class JackWires:
    """A client with no ports, never activated, so it costs the audio nothing. Raises OSError without a server."""

    def __init__(self, ends_with_server: bool) -> None:
        self._jack = _libjack()
        self._client = self._jack.jack_client_open(b"rtsynth-midi-watch", NO_START_SERVER, None)
        if not self._client:
            raise OSError("no JACK server answers")
        if ends_with_server:
            # The whole process, by C's _exit(0). Closing cancels JACK's thread, and if that were in Python just then,
            # the interpreter's lock would never be released.
            self._jack.jack_on_shutdown(self._client, ctypes.cast(_c_library()._exit, c_void_p), None)

    def connections(self, port_name: str) -> list[str]:
        port = self._jack.jack_port_by_name(self._client, port_name.encode())
        names = port and self._jack.jack_port_get_all_connections(self._client, port)
        if not names:
            return []
        found = [name.decode(errors="replace") for name in takewhile(bool, (names[n] for n in count()))]
        self._jack.jack_free(names)
        return found

    def close(self) -> None:
        self._jack.jack_client_close(self._client)
