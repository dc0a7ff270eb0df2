"""What differs between Linux, macOS and Windows in live play. What differs by audio system is in `audio/hosts.py`."""

from __future__ import annotations

import ctypes
import faulthandler
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

NO_ASIO = "RTSYNTH_NO_ASIO"  # a faulty ASIO driver can crash any program that so much as lists it
CLOSING_EVENTS = (2, 5, 6)  # of a Windows console: closed, logged off, shut down
STUCK_S = 15.0  # a stalled JACK server holds each call for a few seconds
CLOSING_S = 4.5  # Windows allows five
PRIORITY_REFUSED = (
    "Real-time priority was refused, so other programs can cause clicks. "
    'Join the "audio" group, give it "rtprio 95" in /etc/security/limits.d, and log in again.'
)
PORTAUDIO_CURE = {"linux": "Install it with `sudo apt install libportaudio2` or `sudo dnf install portaudio`."}
MIDI_CURE = {"linux": "Run `sudo modprobe snd-seq`, or start JACK."}.get(sys.platform, "Restart the MIDI service.")


def apart_from_the_terminal() -> dict[str, Any]:
    """Options for a child that must outlast Ctrl-C and a closed terminal, until the performance dismisses it."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW}
    return {"start_new_session": True}


def end_if_stuck() -> None:
    """End this child process unless it calls again within STUCK_S, so that it cannot outlive its parent by more.

    A call into a driver may never return, and may keep the interpreter's lock. This timer runs in C and needs none.
    """
    faulthandler.dump_traceback_later(STUCK_S, exit=True)


def choose_portaudio() -> None:
    """Call before sounddevice is imported. On Windows it then loads the build that has ASIO."""
    if sys.platform == "win32" and not os.environ.get(NO_ASIO):
        os.environ.setdefault("SD_ENABLE_ASIO", "1")


@contextmanager
def when_the_console_closes(stop: Callable[[], None]) -> Iterator[None]:
    """Windows sends no signal for this, and ends the process as soon as the handler returns."""
    ended = threading.Event()

    def handle(event: int) -> bool:
        if event in CLOSING_EVENTS:
            stop()
            ended.wait(CLOSING_S)
        return event in CLOSING_EVENTS

    if sys.platform == "win32":
        _handlers.append(ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_ulong)(handle))
        ctypes.windll.kernel32.SetConsoleCtrlHandler(_handlers[-1], True)
    try:
        yield
    finally:
        ended.set()


_handlers: list[object] = []  # Windows keeps their addresses


def realtime_is_refused() -> bool:
    """Whether this user may not have a real-time thread. Only Linux asks for a permission."""
    allowed = threading.Event()

    def attempt() -> None:
        with suppress(OSError):
            if sys.platform == "linux":
                os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(1))  # of this thread alone, which then ends
            allowed.set()

    thread = threading.Thread(target=attempt)
    thread.start()
    thread.join()
    return not allowed.is_set()
