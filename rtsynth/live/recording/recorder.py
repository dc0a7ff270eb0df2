"""Carry the dry and re-voiced samples from the callback's ring to a take, on a thread of its own."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from rtsynth.errors import RtsynthError
from rtsynth.files.take import CHANNELS, STEREO_CHANNELS
from rtsynth.kernels.lockfree import rings
from rtsynth.live.performance import Performance, print_line, repeating
from rtsynth.live.recording.growing_wav import GrowingWav
from rtsynth.live.recording.show_writer import ShowWriter
from rtsynth.midi.show_table import beside

WRITE_S = 0.1  # about the most that a killed process loses
DEFAULT_NAME = Path("take.wav")


@contextmanager
def recording(performance: Performance, wanted: Path | None, stereo: bool = False) -> Iterator[None]:
    """During the block, record whenever `performance.wants_take`: from the start, if a name is `wanted`."""
    deck = _Deck(performance, (wanted or DEFAULT_NAME).expanduser(), STEREO_CHANNELS if stereo else CHANNELS)
    if wanted:
        deck.begin()
    try:
        with repeating(deck.follow, WRITE_S):
            yield
    finally:
        deck.end(print_line)


class _Deck:
    """Begins and ends takes, each in a new file."""

    def __init__(self, performance: Performance, name: Path, channels: int) -> None:
        self._performance, self._name, self._channels, self._takes = performance, name, channels, 0
        self._recorder: _Recorder | None = None

    def begin(self) -> None:
        take, self._takes = GrowingWav(self._name, self._performance.processor.rate_hz, self._channels), self._takes + 1
        try:
            self._recorder = _Recorder(self._performance, take, self._takes)
        except OSError as error:
            take.close()
            raise RtsynthError(
                f'Cannot write "{beside(take.path)}": {error.strerror}. Record to another folder.'
            ) from error
        self._performance.wants_take = True

    def end(self, say: Callable[[str], None]) -> None:
        if self._recorder:
            self._recorder.finish(say)
            self._recorder = None

    def follow(self) -> None:
        if self._recorder:
            self._recorder.write()
        if not self._performance.wants_take:
            self.end(self._performance.say)
        elif not self._recorder or not self._performance.tap.taping:
            self.end(self._performance.say)
            try:
                self.begin()
            except RtsynthError as error:
                self._performance.wants_take = False
                self._performance.say(str(error))


def duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes else f"{seconds:.1f} s"


class _Recorder:
    def __init__(self, performance: Performance, take: GrowingWav, number: int) -> None:
        self._performance, self._take, self._warned = performance, take, False
        rings.drain(performance.tap.tape)  # the end of an earlier take
        self._show = ShowWriter(performance, take.path)
        self._lost = self._losses()
        performance.tap.taping = number
        performance.update(recording=str(take.path))

    def write(self) -> None:
        tap = self._performance.tap
        if not tap.taping:
            return
        taped = rings.drain(tap.tape)
        middle, side = taped["middle"], taped["side"]
        wet = (middle,) if self._take.channels == CHANNELS else (middle + side, middle - side)
        try:
            self._take.append(np.nan_to_num(np.column_stack([taped["dry"], *wet]), posinf=0, neginf=0).tobytes())
            self._show.write()
        except OSError as error:
            self._stop()
            self._performance.wants_take = False
            self._performance.say(
                f'Recording stopped: {error.strerror}. "{self._take.path}" keeps the first {self._length()}, '
                "and the music goes on. Make room or choose another disk for the next take."
            )
        if self._losses() > self._lost and not self._warned:
            self._warned = True
            self._performance.say("The disk fell behind, so the take has a gap. Record to a faster disk.")

    def finish(self, say: Callable[[str], None]) -> None:
        self.write()
        self._stop()
        take = self._take
        try:
            take.close()
            if not take.frames:
                self._show.path.unlink(missing_ok=True)
        except OSError as error:
            say(f'"{take.path}" may be incomplete: {error.strerror}. Check the disk.')
        else:
            if take.frames:
                wet = "channel 2" if take.channels == CHANNELS else "channels 2 and 3"
                say(f'Recorded {self._length()} in "{take.path}": dry on channel 1, re-voiced on {wet}.')

    def _losses(self) -> int:
        return self._performance.tap.tape.lost + self._show.journal.lost

    def _stop(self) -> None:
        self._performance.tap.taping = 0
        self._performance.update(recording="")

    def _length(self) -> str:
        return duration(self._take.frames / self._take.rate_hz)
