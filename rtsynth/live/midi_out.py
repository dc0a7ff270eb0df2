"""Send a performance's notes as MPE, through a writer's process that is started again whenever it ends."""

from __future__ import annotations

import json
import os
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from rtsynth.errors import RtsynthError
from rtsynth.live.listener import ANSWER_S, EXIT_S, RESTART_S
from rtsynth.mpe import Encoder, Event

if TYPE_CHECKING:
    from rtsynth.live.show import Show

STALLED_S = 0.4  # with no frames for twice the longest block, the audio has stopped and so must the notes
QUEUED_BATCHES = 512  # about a second; later notes are worth more than a backlog


@contextmanager
def sending(show: Show, name: str) -> Iterator[None]:
    """Send to the port that `name` is part of, or to a virtual one if it is "virtual", until the block ends."""
    with closing(_Sender(name, show.say)) as sender:
        sender.answered.wait(ANSWER_S)
        if not sender.has_worked:
            raise RtsynthError(sender.status)
        show.subscribe(sender.offer)
        yield


class _Sender:
    def __init__(self, wanted: str, say: Callable[[str], None]) -> None:
        self.status, self.has_worked = "MIDI out is unavailable: the MIDI system does not answer. Restart it.", False
        self.answered = threading.Event()
        self._wanted, self._say = wanted, say
        self._batches: queue.Queue[np.ndarray] = queue.Queue(QUEUED_BATCHES)
        self._closing, self._reopened, self._starting = threading.Event(), threading.Event(), threading.Lock()
        self._writer = self._start_writer()
        self._feeding, self._following = (
            threading.Thread(target=job, daemon=True) for job in (self._feed, self._follow)
        )
        self._feeding.start()
        self._following.start()

    def offer(self, frames: np.ndarray) -> None:
        """Never waits, so a stuck MIDI system cannot hold up the meters."""
        with suppress(queue.Full):
            self._batches.put_nowait(frames)

    def close(self) -> None:
        with self._starting:
            self._closing.set()
        self._feeding.join(EXIT_S)
        assert self._writer.stdin
        self._writer.stdin.close()
        self._following.join(EXIT_S)
        self._writer.kill()
        self._following.join()
        self._feeding.join()

    def _start_writer(self) -> subprocess.Popen[bytes]:
        return subprocess.Popen(
            [sys.executable, "-P", "-m", "rtsynth.live.midi_writer", json.dumps([self._wanted, self.has_worked])],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            start_new_session=True,  # it must outlive Ctrl-C, to end the notes
        )

    def _feed(self) -> None:
        encoder = Encoder()
        while not self._closing.is_set():
            if self._reopened.is_set():  # a note that is still being played starts again on the new port
                self._reopened.clear()
                self._write(encoder.release())
            try:
                self._write(encoder.encode(self._batches.get(timeout=STALLED_S)))
            except queue.Empty:
                self._write(encoder.release())
        self._write(encoder.release())

    def _write(self, events: list[Event]) -> None:
        assert self._writer.stdin
        with suppress(OSError, ValueError):  # the writer has ended
            for event in events:
                self._writer.stdin.write(f"{event.message.hex()}\n".encode())

    def _follow(self) -> None:
        while True:
            with self._writer as writer:
                for line in writer.stdout or ():
                    if line.startswith(b"{") and line.rstrip().endswith(b"}"):  # not a library's chatter
                        self._note(json.loads(line))
            self.answered.set()
            self._closing.wait(RESTART_S)
            with self._starting:
                if self._closing.is_set():
                    return
                self._writer = self._start_writer()

    def _note(self, news: dict[str, Any]) -> None:
        if news["working"]:
            self._wanted, self.has_worked = news["port"], True
            self._reopened.set()
        if self.has_worked and news["status"] != self.status:
            self._say(news["status"])
        self.status = news["status"]
        self.answered.set()
