"""Work an engine's controls from MIDI: message by message, or from a file's timeline."""

from __future__ import annotations

import logging
from collections import deque
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

import numpy as np

from rtsynth.errors import RtsynthError
from rtsynth.instruments.library import preset_names
from rtsynth.midi import Message, Move, Program, Silence, interpret

if TYPE_CHECKING:
    from rtsynth.core import Core


class Controller:
    """Carries out MIDI messages. `on_program`, if given, takes the slow work of `load_program` off the caller."""

    def __init__(self, core: Core, on_program: Callable[[int], object] | None = None) -> None:
        self._core, self._at_rest = core, dict(core.values)
        self._on_program = on_program or self.load_program
        self._programs = preset_names()  # fixed now, so that a file saved during a show renumbers nothing
        self._complaints: set[str] = set()

    def handle(self, message: Message) -> None:
        for action in interpret(message, self._at_rest):
            match action:
                case Move(control, value):
                    self._core.set(control, value)
                case Silence():
                    self._core.silence()
                case Program(number):
                    self._on_program(number)

    def load_program(self, number: int) -> bool:
        """Cross-fade to a preset. If it is missing or faulty, say so once, change nothing and return False."""
        try:
            if number > len(self._programs):
                raise RtsynthError(f"There are only {len(self._programs)} presets. See `rtsynth presets`.")
            self._core.set_preset(self._programs[number - 1])
        except RtsynthError as error:
            complaint = f"Ignored program {number}: {error}"
            if complaint not in self._complaints:
                self._complaints.add(complaint)
                logging.getLogger(__name__).warning("%s", complaint)
            return False
        return True


class Automation:
    """Runs a core, and hands it each message just before the sample at that message's time in seconds."""

    def __init__(self, core: Core, timeline: Iterable[tuple[float, Message]]) -> None:
        self._core, self._controller = core, Controller(core)
        self._due = deque((round(time_s * core.rate_hz), message) for time_s, message in timeline)
        self._position = 0

    def process(self, block: np.ndarray) -> np.ndarray:
        """As `Core.process`, with the same result however the input is cut into blocks."""
        pieces, done = [], 0
        while self._due and self._due[0][0] < self._position + len(block):
            sample, message = self._due.popleft()
            pieces.append(self._core.process(block[done : sample - self._position]))
            done = sample - self._position
            self._controller.handle(message)
        self._position += len(block)
        return np.concatenate([*pieces, self._core.process(block[done:])])
