"""The main thread's part in a performance: start the stream, watch it, and end it gently."""

from __future__ import annotations

import math
import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from rtsynth.live import portaudio
from rtsynth.live.devices import Route, feedback_warning
from rtsynth.live.recorder import duration, recording
from rtsynth.live.recovery import kept_running
from rtsynth.live.show import Show, print_line
from rtsynth.live.standby import Orders
from rtsynth.live.stream import Stream, buffered_s, open_stream

POLL_S = 0.05
FADE_S = 0.1  # the core's fade, with room to spare
WARNING_S = 3.0  # to read a warning and press Ctrl-C
STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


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
    with _stop_signals(show), portaudio.quiet():
        if warning := feedback_warning(route):
            show.say(warning)
            _wait(show, WARNING_S)
        if show.stopping:
            return
        orders = Orders(route, rate_hz, block, portaudio.list_devices())
        with recording(show, record), show.pumping():
            _play(show, orders, midi_status, front or _wait)
            played, timing = show.status(), show.core.timing()
            print_line(
                f"{summary(played.played_s, played.dropouts, route.input_device.is_jack)} "
                f"The engine's slowest block took {1000 * timing.worst_s:.2f} ms; {timing.overruns} overran."
            )


def _play(show: Show, orders: Orders, midi_status: str, front: Callable[[Show], None]) -> None:
    stream = open_stream(show.core, orders.route, orders.rate_hz, orders.block)
    settings, fade_s = _describe(stream, orders.block), FADE_S + buffered_s(stream)
    show.update(opened=f"{orders.route}: {settings}", connected=True)
    with kept_running(show, stream, orders):
        take = show.status().recording
        parts = (f"{settings}.", midi_status, take and f'Recording to "{take}".', "Ctrl-C stops.")
        show.say(f"Playing {orders.route} as {show.core.preset.name}: {' '.join(filter(None, parts))}")
        try:
            front(show)
        except Exception as error:  # whatever broke the display, the music and the take go on
            show.on_message = print_line
            show.say(f"The dashboard stopped ({error!r}). The music goes on; Ctrl-C stops.")
            _wait(show)
        show.stop()
        show.core.fade_out()
        time.sleep(fade_s)


def summary(played_s: float, dropouts: int, on_jack: bool = False) -> str:
    cure = "give the JACK server a larger period" if on_jack else "use a larger --block"
    advice = f" If you heard clicks, {cure}." if dropouts else ""
    return f"Played {duration(played_s)} with {dropouts} dropout{'s' * (dropouts != 1)}.{advice}"


def _describe(stream: Stream, asked_block: int | None) -> str:
    blocks = f"blocks of {stream.blocksize}" if stream.blocksize else "the server's blocks"
    if asked_block and not stream.blocksize:
        blocks += " (--block is ignored on JACK)"
    delay = f", {1000 * buffered_s(stream):.1f} ms in the device's buffers" if buffered_s(stream) else ""
    return f"{stream.samplerate:g} Hz, {blocks}{delay}"


def _wait(show: Show, seconds: float = math.inf) -> None:
    deadline = time.monotonic() + seconds
    while not show.stopping and time.monotonic() < deadline:
        time.sleep(POLL_S)


@contextmanager
def _stop_signals(show: Show) -> Iterator[None]:
    """Note a request to stop instead of raising it, so that a second Ctrl-C cannot cut the fade short."""
    previous = {number: signal.signal(number, lambda *_: show.stop()) for number in STOP_SIGNALS}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
