"""The main thread's part in a performance: start the stream, watch it, and end it gently."""

from __future__ import annotations

import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rtsynth.errors import RtsynthError
from rtsynth.live.devices import Route
from rtsynth.live.stream import Stream, buffered_s, duplex

if TYPE_CHECKING:
    from rtsynth.core import Core

POLL_S = 0.05
STALL_POLLS = 60  # three seconds with no callback: longer than a sleeping device takes to wake
FADE_S = 0.1  # the core's fade, with room to spare


def perform(core: Core, route: Route, rate_hz: int, block: int | None, preset: str, midi_status: str) -> None:
    """Play until Ctrl-C or SIGTERM."""
    with _stop_signals() as stop_asked, duplex(core, route, rate_hz, block) as stream:
        print(f"Playing {route} as {preset}: {_describe(stream, block)}. {midi_status} Ctrl-C stops.", flush=True)
        alive = _watch(core, stop_asked)
        core.fade_out()
        time.sleep(FADE_S + buffered_s(stream))
        counters = core.counters()
        print(summary(counters.samples / rate_hz, counters.dropouts, route.input_device.is_jack), flush=True)
        if not alive:
            raise RtsynthError(
                f'"{route.input_device.name}" stopped answering. Check its cable or audio server, and start again.'
            )


def summary(played_s: float, dropouts: int, on_jack: bool = False) -> str:
    minutes, seconds = divmod(round(played_s), 60)
    length = f"{minutes} min {seconds} s" if minutes else f"{played_s:.1f} s"
    cure = "give the JACK server a larger period" if on_jack else "use a larger --block"
    advice = f" If you heard clicks, {cure}." if dropouts else ""
    return f"Played {length} with {dropouts} dropout{'s' * (dropouts != 1)}.{advice}"


def _describe(stream: Stream, asked_block: int | None) -> str:
    blocks = f"blocks of {stream.blocksize}" if stream.blocksize else "the server's blocks"
    if asked_block and not stream.blocksize:
        blocks += " (--block is ignored on JACK)"
    delay = f", {1000 * buffered_s(stream):.1f} ms in the device's buffers" if buffered_s(stream) else ""
    return f"{stream.samplerate:g} Hz, {blocks}{delay}"


def _watch(core: Core, stop_asked: Callable[[], bool]) -> bool:
    """Wait for the player to stop (True) or for the callbacks to cease (False)."""
    periods, idle_polls = 0, 0
    while not stop_asked() and idle_polls < STALL_POLLS:
        time.sleep(POLL_S)
        before, periods = periods, core.counters().periods
        idle_polls = idle_polls + 1 if periods == before else 0
    return idle_polls < STALL_POLLS


@contextmanager
def _stop_signals() -> Iterator[Callable[[], bool]]:
    """Note a request to stop instead of raising it, so that a second Ctrl-C cannot cut the fade short."""
    received: list[int] = []
    previous = {
        number: signal.signal(number, lambda number, _: received.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield lambda: bool(received)
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
