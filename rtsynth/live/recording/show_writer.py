"""Write the engine's journal beside a take, as `rtsynth.midi.show_table` reads it."""

from __future__ import annotations

import csv
import io
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from rtsynth.engine.sources import SOURCES
from rtsynth.files.ownership import set_aside
from rtsynth.instruments.library import locate_preset
from rtsynth.instruments.lineup import is_unnamed
from rtsynth.kernels.controls import CONTROLS, ON, Control
from rtsynth.kernels.host.journal import HEARING, KEYS_END, LINEUP, MESSAGE, PAUSE, SILENCE, TARGET
from rtsynth.kernels.lockfree import rings
from rtsynth.kernels.notes.protocol import KIND_MASK, PRESSURE, PROGRAM
from rtsynth.live.performance import Performance
from rtsynth.midi.show_table import FORMAT, HEADER, beside

Rows = Iterator[tuple[str, object]]
MOST_DIGITS = 10  # tell any two float32 apart
_CONTROLS = list(CONTROLS.values())
_BARE = {KEYS_END: "keys_end", SILENCE: "panic", PAUSE: "pause"}


class ShowWriter:
    """Make it before the take begins. Any of its methods may raise OSError."""

    def __init__(self, performance: Performance, take: Path) -> None:
        self._performance, self.journal, self.path = performance, performance.processor.memory[0].journal, beside(take)
        if self.path.exists():
            set_aside(self.path)
        rings.drain(self.journal)  # the end of an earlier take
        self.path.touch(exist_ok=False)
        self._append([HEADER, (0, "format", FORMAT), (0, "reference", f"{performance.reference_hz:.10g}")])

    def write(self) -> None:
        rate_hz = self._performance.processor.rate_hz
        self._append(
            [
                (f"{sample / rate_hz:.6f}" if sample else 0, *row)
                for sample, kind, number, value in rings.drain(self.journal).tolist()
                for row in self._rows(kind, number, value, is_start=not sample)
            ]
        )

    def _append(self, rows: list[tuple[object, ...]]) -> None:
        """Whole rows or none, so that the table can be read whatever becomes of the disk."""
        if rows:
            csv.writer(text := io.StringIO(), lineterminator="\n").writerows(rows)
            size = self.path.stat().st_size
            try:
                with self.path.open("ab") as file:
                    file.write(text.getvalue().encode(errors="replace"))
            except OSError:
                os.truncate(self.path, size)
                raise

    def _rows(self, kind: int, number: int, value: float, is_start: bool) -> Rows:
        if kind == TARGET:
            yield from self._target_rows(number, value, is_start)
        elif kind == LINEUP:
            presets, song = self._performance.processor.loads[number]
            yield from [("song", song)] * bool(song)
            yield "preset", ",".join(map(_anywhere, presets))
        elif kind == MESSAGE:
            message = number.to_bytes(3, "little")
            yield "keys", " ".join(map(str, message[: 2 if PROGRAM <= message[0] & KIND_MASK <= PRESSURE else 3]))
        elif kind == HEARING:
            yield "source", min(SOURCES, key=lambda name: abs(SOURCES[name].lowest_hz - value))
            yield "voices", number
        else:
            yield _BARE[kind], ""

    def _target_rows(self, slot: int, value: float, is_start: bool) -> Rows:
        if slot != ON:
            control = _CONTROLS[slot]
            if not is_start or value != np.float32(control.to_kernel(control.default)):
                yield control.name, _shortest(control, value)
        elif not value and self._performance.stopping:
            yield "end", ""
        elif not (value and is_start):
            yield "mute", int(not value)


def _shortest(control: Control, value: float) -> str:
    """The fewest digits that give the kernel this very number."""
    exact = min(max(control.from_kernel(value), control.lowest), control.highest)
    if control.labels:
        return control.shown(exact)
    rounded = (float(f"{exact:.{digits}g}") for digits in range(1, MOST_DIGITS))
    fitting = (each for each in rounded if control.lowest <= each <= control.highest)
    return f"{next((each for each in fitting if np.float32(control.to_kernel(each)) == value), exact):.{MOST_DIGITS}g}"


def _anywhere(preset: str) -> str:
    """A file's path from the root, so that it is found from any folder."""
    path = os.path.expanduser(preset)
    is_file = not is_unnamed(preset) and os.path.isfile(path) and locate_preset(preset)[0] is None
    return os.path.abspath(path) if is_file else preset
