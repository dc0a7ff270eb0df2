"""Carry live MIDI from the reader's process to the desk, and start a new reader whenever one ends."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from rtsynth.errors import RtsynthError
from rtsynth.live.midi import QUEUE_MESSAGES
from rtsynth.midi import Message

if TYPE_CHECKING:
    from rtsynth.live.desk import Desk

MESSAGE_POLL_S = 0.002  # well inside the smoothing of a control
RESTART_S = 0.5  # lets a stopping server finish, and keeps a reader that always fails from taking a core
ANSWER_S = 15.0  # a busy computer starts Python well within this
EXIT_S = 2.0


class MidiInput:
    """`description` says what is open, or why nothing is."""

    def __init__(self, wanted: str | None) -> None:
        self.description, self.working = "MIDI is unavailable: the MIDI system does not answer. Restart it.", False
        self.answered = threading.Event()
        self._wanted, self._exact = wanted, False
        self._messages: deque[Message] = deque(maxlen=QUEUE_MESSAGES)
        self._closing, self._starting = threading.Event(), threading.Lock()
        self._reader = self._start_reader()
        self._thread = threading.Thread(target=self._follow, name="midi", daemon=True)
        self._thread.start()

    def take(self) -> list[Message]:
        """What has arrived since the last call, oldest first."""
        return [self._messages.popleft() for _ in range(len(self._messages))]

    def close(self) -> None:
        with self._starting:
            self._closing.set()
        assert self._reader.stdin
        self._reader.stdin.close()
        self._thread.join(EXIT_S)
        self._reader.kill()
        self._thread.join()

    def _start_reader(self) -> subprocess.Popen[bytes]:
        return subprocess.Popen(
            [sys.executable, "-P", "-m", "rtsynth.live.midi_reader", json.dumps([self._wanted, self._exact])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            start_new_session=True,  # Ctrl-C is for the performance, which then ends the reader
        )

    def _follow(self) -> None:
        while True:
            with self._reader as reader:
                for line in reader.stdout or ():
                    if line.startswith(b"{") and line.rstrip().endswith(b"}"):  # not a library's chatter, nor cut short
                        self._note(json.loads(line))
            if self.working and not self._closing.is_set():
                self.description, self.working = "The MIDI system has stopped. Waiting for it to return.", False
            self.answered.set()
            self._closing.wait(RESTART_S)
            with self._starting:
                if self._closing.is_set():
                    return
                self._reader = self._start_reader()

    def _note(self, news: dict[str, Any]) -> None:
        self._messages.extend(news.get("messages", ()))
        if news.get("port"):
            self._wanted, self._exact = news["port"], True
        if "status" in news:
            self.description, self.working = news["status"], news["working"]
            self.answered.set()


@contextmanager
def open_input(wanted: str | None, required: bool = True) -> Iterator[MidiInput]:
    """The port that `wanted` names, or else a virtual one. A named port that is not `required` is waited for."""
    midi = MidiInput(wanted)
    try:
        midi.answered.wait(ANSWER_S)
        if wanted is not None and required and not midi.working:
            raise RtsynthError(midi.description)
        yield midi
    finally:
        midi.close()


@contextmanager
def listening(desk: Desk, midi: MidiInput) -> Iterator[None]:
    """Run `desk`, and obey `midi`, until the block ends."""
    from rtsynth.live.show import repeating  # loads numba, which a wrong port name should not wait for

    def obey() -> None:
        if messages := midi.take():
            desk.receive(messages)
        if (status := midi.description) != desk.midi_status:
            desk.midi_status = status
            desk.say(status)

    desk.midi_status = midi.description
    with desk.running(), repeating(obey, MESSAGE_POLL_S):
        yield
