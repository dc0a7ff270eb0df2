"""The main thread's part in a performance: start the stream, watch it, and end it gently."""

from __future__ import annotations

import math
import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from rtsynth.live import system
from rtsynth.live.audio import portaudio
from rtsynth.live.audio.devices import Route, feedback_warning
from rtsynth.live.audio.recovery import kept_running
from rtsynth.live.audio.report import delay_warning, describe
from rtsynth.live.audio.sound_card import buffered_s, open_first
from rtsynth.live.audio.standby import Orders
from rtsynth.live.performance import Performance, print_line
from rtsynth.live.recording.recorder import duration, recording

POLL_S = 0.05
FADE_S = 0.1  # the engine's fade, with room to spare
WARNING_S = 3.0  # to read a warning and press Ctrl-C
STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]


def run_performance(
    performance: Performance,
    route: Route,
    rate_hz: int,
    block: int | None,
    *,
    record: Path | None = None,
    stereo: bool = False,
    midi_status: str = "",
    front: Callable[[Performance], None] | None = None,
) -> None:
    """Play until `performance.stop()`, Ctrl-C or SIGTERM.

    `front` gets this thread, and must return on `performance.stopping`.
    """
    with _stop_signals(performance), system.when_the_console_closes(performance.stop), portaudio.quiet():
        if warning := feedback_warning(route):
            performance.say(warning)
            _wait(performance, WARNING_S)
        if performance.stopping:
            return
        orders = Orders(route, rate_hz, block, portaudio.list_devices())
        with recording(performance, record, stereo), performance.pumping():
            _play(performance, orders, midi_status, front or _wait)
            played, timing = performance.status(), performance.processor.timing()
            print_line(
                f"{summary(played.played_s, played.dropouts, route.input_device.is_jack)} "
                f"The engine's slowest block took {1000 * timing.worst_s:.2f} ms; {timing.overruns} overran."
            )


def _play(performance: Performance, orders: Orders, midi_status: str, front: Callable[[Performance], None]) -> None:
    stream, route, notes = open_first(performance.processor.link, orders.route, orders.rate_hz, orders.block)
    orders = replace(orders, route=replace(route, fallback=None))
    settings, fade_s = describe(stream, route, orders.block), FADE_S + buffered_s(stream)
    performance.update(opened=f"{orders.route}: {settings}", connected=True, has_input=route.has_input)
    with kept_running(performance, stream, orders):
        take = performance.status().recording
        parts = (f"{settings}.", delay_warning(stream, route), midi_status, take and f'Recording to "{take}".')
        performance.say(
            f"Playing {route} as {performance.processor.lineup_name}: {' '.join(filter(None, parts))} Ctrl-C stops."
        )
        for note in notes:
            performance.say(note)
        try:
            front(performance)
        except Exception as error:  # whatever broke the display, the music and the take go on
            performance.on_message = print_line
            performance.say(f"The dashboard stopped ({error!r}). The music goes on; Ctrl-C stops.")
            _wait(performance)
        performance.stop()
        performance.processor.mute()
        time.sleep(fade_s)


def summary(played_s: float, dropouts: int, on_jack: bool = False) -> str:
    cure = "give the JACK server a larger period" if on_jack else "use a larger --block"
    advice = f" If you heard clicks, {cure}." if dropouts else ""
    return f"Played {duration(played_s)} with {dropouts} dropout{'s' * (dropouts != 1)}.{advice}"


def _wait(performance: Performance, seconds: float = math.inf) -> None:
    deadline = time.monotonic() + seconds
    while not performance.stopping and time.monotonic() < deadline:
        time.sleep(POLL_S)


@contextmanager
def _stop_signals(performance: Performance) -> Iterator[None]:
    """Note a request to stop instead of raising it, so that a second Ctrl-C cannot cut the fade short."""
    previous = {number: signal.signal(number, lambda *_: performance.stop()) for number in STOP_SIGNALS}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
