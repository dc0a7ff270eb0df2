"""Work an engine's controls and keys from MIDI: message by message, or from a file's timeline."""

from __future__ import annotations

import logging
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from rtsynth.errors import RtsynthError
from rtsynth.instruments.library import programs
from rtsynth.midi.decoder import Decoder, Keys, Move, Program, Silence
from rtsynth.midi.messages import Message, MidiMap

if TYPE_CHECKING:
    from rtsynth.engine.processor import Processor

Cue = Message | Callable[[], None]


class Programs:
    """Presets by program number: a set list, or else every preset."""

    def __init__(
        self, processor: Processor, set_list: Sequence[str] = (), say: Callable[[str], None] | None = None
    ) -> None:
        self.names = dict(enumerate(set_list, 1)) or programs()  # fixed now: a file saved later renumbers nothing
        self._processor, self._say = processor, say or logging.getLogger(__name__).warning
        self._absent = (
            f"There are only {len(set_list)} in the set list."
            if set_list
            else "No preset has that number. See `rtsynth presets`."
        )
        self._complaints: set[str] = set()

    def load(self, number: int, song: str = "") -> bool:
        """Cross-fade to a preset. If it is missing or faulty, say so once, change nothing and return False."""
        try:
            if number not in self.names:
                raise RtsynthError(self._absent)
            self._processor.set_preset(self.names[number], song)
        except RtsynthError as error:
            complaint = f"Ignored program {number}: {error}"
            if complaint not in self._complaints:
                self._complaints.add(complaint)
                self._say(complaint)
            return False
        return True


class Controller:
    """Carries out MIDI messages at once, with the standard map unless it is given another."""

    def __init__(self, processor: Processor, midi_map: MidiMap | None = None) -> None:
        self._processor, self._programs = processor, Programs(processor)
        self._decoder = Decoder(processor.values, midi_map)

    def handle(self, message: Message) -> None:
        for action in self._decoder.interpret(message, self._processor.values["keyboard"]):
            match action:
                case Move(control, value):
                    self._processor.set(control, value)
                case Silence():
                    self._processor.silence()
                case Program(number):
                    self._programs.load(number)
                case Keys():
                    self._processor.send_keys(message)


class Automation:
    """Runs a processor, and carries out each cue just before the sample at that cue's time in seconds."""

    def __init__(self, processor: Processor, timeline: Iterable[tuple[float, Cue]]) -> None:
        self._processor, self._controller = processor, Controller(processor)
        self._due = deque((round(time_s * processor.rate_hz), cue) for time_s, cue in timeline)
        self._position = 0

    def process(self, block: np.ndarray) -> np.ndarray:
        """As `Processor.process`, with the same result however the input is cut into blocks."""
        pieces, done = [], 0
        while self._due and self._due[0][0] < self._position + len(block):
            sample, cue = self._due.popleft()
            pieces.append(self._processor.process(block[done : sample - self._position]))
            done = sample - self._position
            if callable(cue):
                cue()
            else:
                self._controller.handle(cue)
        self._position += len(block)
        return np.concatenate([*pieces, self._processor.process(block[done:])])
