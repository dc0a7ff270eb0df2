"""Carry live MIDI to the engine. Presets load on a thread of their own, so that no pedal waits for one."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rtsynth.automation import Controller
from rtsynth.live.midi import MidiInput
from rtsynth.midi import newest

if TYPE_CHECKING:
    from rtsynth.core import Core

MESSAGE_POLL_S = 0.002  # well inside the smoothing of a control
PROGRAM_POLL_S = 0.01  # well inside the cross-fade between presets


@contextmanager
def listening(core: Core, midi: MidiInput) -> Iterator[None]:
    """Obey `midi` until the block ends."""
    if not midi.clients:
        yield
        return
    programs: deque[int] = deque()
    controller = Controller(core, on_program=programs.append)

    def obey() -> None:
        for message in newest(midi.take()):
            controller.handle(message)

    def load_newest_usable() -> None:
        asked = [programs.popleft() for _ in range(len(programs))]
        for number in dict.fromkeys(reversed(asked)):
            if controller.load_program(number):
                break

    with _repeating(load_newest_usable, PROGRAM_POLL_S), _repeating(obey, MESSAGE_POLL_S):
        yield


@contextmanager
def _repeating(job: Callable[[], None], period_s: float) -> Iterator[None]:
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
