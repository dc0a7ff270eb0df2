"""The main thread's part in a performance: start the stream, watch it, and end it gently."""

from __future__ import annotations

import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from rtsynth.live.devices import Route
from rtsynth.live.show import Show
from rtsynth.live.stream import Stream, buffered_s, duplex

POLL_S = 0.05
STALL_POLLS = 60  # three seconds with no callback: longer than a sleeping device takes to wake
FADE_S = 0.1  # the core's fade, with room to spare


def perform(
    show: Show,
    route: Route,
    rate_hz: int,
    block: int | None,
    *,
    record: Path | None = None,
    midi_status: str = "",
    front: Callable[[Show], None] | None = None,
) -> None:
    """Play until `show.stop()`, Ctrl-C or SIGTERM. `front` gets this thread, and must return on `show.stopping`."""
    core = show.core
    with _stop_signals(show), show.pumping(), duplex(core, route, rate_hz, block) as stream:
        show.update(opened=f"{route}: {_describe(stream, block)}", connected=True, latency_ms=1000 * buffered_s(stream))
        show.say(f"Playing {route} as {core.preset.name}: {_describe(stream, block)}. {midi_status} Ctrl-C stops.")
        (front or _wait)(show)
        core.fade_out()
        time.sleep(FADE_S + buffered_s(stream))
        counters = core.counters()
        print(summary(counters.samples / rate_hz, counters.dropouts, route.input_device.is_jack), flush=True)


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


def _wait(show: Show) -> None:
    while not show.stopping:
        time.sleep(POLL_S)


@contextmanager
def _stop_signals(show: Show) -> Iterator[None]:
    """Note a request to stop instead of raising it, so that a second Ctrl-C cannot cut the fade short."""
    previous = {number: signal.signal(number, lambda *_: show.stop()) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
