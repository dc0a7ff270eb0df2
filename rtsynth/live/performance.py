"""A performance as every thread sees it: what the engine hears, how the stream is doing, and what there is to say."""

from __future__ import annotations

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from rtsynth.engine.shared_state import SharedState
from rtsynth.kernels.lockfree import rings
from rtsynth.kernels.sizes import A4_HZ

if TYPE_CHECKING:
    from rtsynth.engine.processor import Processor

PUMP_S = 0.002  # adds little to the delay of MIDI out
METER_S = 0.02  # faster than a screen is redrawn
METER_FALL_S = 0.15  # a peak outlasts a redraw
CLIP_LEVEL = 0.99  # converters stop a little short of 1
CLIP_HOLD_S = 2.0  # long enough for a player to look up
KEPT_MESSAGES = 100


@dataclass(frozen=True)
class Status:
    opened: str = ""
    connected: bool = False
    has_input: bool = True
    input_peak: float = 0.0  # linear, recent
    output_peak: float = 0.0
    clipped: bool = False  # the input, lately
    load: float = 0.0  # the callback's share of a period
    dropouts: int = 0
    latency_ms: float = 0.0  # the device's buffers, where it reports them, and the engine's hop
    played_s: float = 0.0
    recording: str = ""  # the take's name, while it is being written
    advice: str = ""  # about the source and the voices
    place: str = ""  # in the score, if one is followed


class Performance:
    """Any thread may use it. Make it before other threads use `processor`, which it moves into shared memory."""

    def __init__(self, processor: Processor, reference_hz: float | None = None) -> None:
        self.reference_hz = reference_hz or A4_HZ  # the player's A
        self.wants_take = False  # any thread may change it, and the recorder follows
        self.processor, self.shared = processor, SharedState()
        processor.move_to(self.shared.records)
        processor.set_reference(self.reference_hz)
        self.tap = self.shared.records[0].tap
        self.messages: deque[str] = deque(maxlen=KEPT_MESSAGES)
        self.on_message: Callable[[str], None] = print_line
        self.stopping = False
        self._subscribers: list[Callable[[np.ndarray], None]] = []
        self._status, self._updating = Status(), threading.Lock()
        self._metered_at, self._clipped_at = time.monotonic(), -math.inf

    def subscribe(self, listener: Callable[[np.ndarray], None]) -> None:
        """`listener` gets each new batch of frames (see `kernels.frame`), on the pump's thread."""
        self._subscribers.append(listener)

    def say(self, text: str) -> None:
        self.messages.append(text)
        self.on_message(text)

    def toggle_take(self) -> None:
        self.wants_take = not self.wants_take

    def stop(self) -> None:
        """Takes no lock, so a signal handler may call it."""
        self.stopping = True

    def status(self) -> Status:
        counters = self.processor.counters()
        return replace(self._status, dropouts=counters.dropouts, played_s=counters.samples / self.processor.rate_hz)

    def update(self, **fields: Any) -> None:
        """Change these fields of the status."""
        with self._updating:
            self._status = replace(self._status, **fields)

    def pump(self) -> None:
        """Hand the newest frames to the subscribers, and move the meters."""
        frames = self.processor.drain_frames()
        for listener in tuple(self._subscribers) if len(frames) else ():
            try:
                listener(frames)
            except Exception as error:  # whatever it was, the music and the other subscribers go on
                self._subscribers.remove(listener)
                self.say(f"A display or MIDI output stopped ({error!r}). The music goes on; restart to get it back.")
        if time.monotonic() - self._metered_at >= METER_S:
            self._meter()

    @contextmanager
    def pumping(self) -> Iterator[None]:
        self._meter()  # loads compiled code before there is sound to keep up with
        with repeating(self.pump, PUMP_S):
            yield

    def _meter(self) -> None:
        readings, before, now = rings.drain(self.tap.readings), self._status, time.monotonic()
        kept, self._metered_at = math.exp((self._metered_at - now) / METER_FALL_S), now
        heard, played = (min(float(readings[name].max(initial=0)), 1.0) for name in ("input_peak", "output_peak"))
        if heard >= CLIP_LEVEL:
            self._clipped_at = now
        period_s = float(readings["period_s"].sum())
        load = float(readings["busy_s"].sum()) / period_s if period_s else before.load * kept
        self.update(
            input_peak=max(heard, kept * before.input_peak),
            output_peak=max(played, kept * before.output_peak),
            clipped=now - self._clipped_at < CLIP_HOLD_S,
            load=load + kept * (before.load - load),
        )


def print_line(text: str) -> None:
    with suppress(OSError):  # a closed terminal or pipe must not stop the music
        print(f"{text}\n", end="", flush=True)


@contextmanager
def repeating(job: Callable[[], None], period_s: float) -> Iterator[None]:
    """Run `job` again and again on a thread of its own, until the block ends."""
    stop = threading.Event()

    def repeat() -> None:
        while not stop.wait(period_s):
            job()

    thread = threading.Thread(target=repeat, name=job.__name__, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
