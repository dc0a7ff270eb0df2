"""The table beside a take, of all that was changed while it was played. docs/internals/formats.md describes it."""

from __future__ import annotations

import csv
import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from rtsynth.engine.controls import checked, find_control
from rtsynth.engine.sources import find_source
from rtsynth.errors import RtsynthError
from rtsynth.files.spreadsheet import DELIMITERS, SPREADSHEET_CURE
from rtsynth.files.text import open_text
from rtsynth.files.yaml_document import with_decimal_point
from rtsynth.instruments.lineup import names_in
from rtsynth.kernels.controls import CONTROLS, Control
from rtsynth.kernels.notes.protocol import NO_KIND, TOP, kind_of
from rtsynth.kernels.sizes import MAX_VOICES
from rtsynth.midi.messages import padded

FORMAT = 1
SUFFIX = ".show.csv"
HEADER = ("time_s", "change", "value")
_VOICES = Control("voices", "", 1, MAX_VOICES, 1, None, "")


class Change(NamedTuple):
    time_s: float
    name: str
    value: Any


def beside(take: Path) -> Path:
    return take.parent / (take.stem + SUFFIX)


def read_show(path: Path) -> list[Change]:
    """In order of time."""
    changes = []
    for line, cells in _rows(path):
        try:
            changes.append(_change(*cells[: len(HEADER)]))
        except RtsynthError as error:
            raise RtsynthError(f"{path}, line {line}: {error} To leave the table out, add --no-show.") from None
    return sorted(changes, key=lambda change: change.time_s)


def _rows(path: Path) -> Iterator[tuple[int, list[str]]]:
    with open_text(path, SPREADSHEET_CURE) as file:
        first = file.readline()
        delimiter = max(DELIMITERS, key=first.count)
        if tuple(cell.strip('" \n').lower() for cell in first.split(delimiter)[: len(HEADER)]) != HEADER:
            raise RtsynthError(f'"{path}" does not begin with {",".join(HEADER)}. Put that back, or add --no-show.')
        reader = csv.reader(file, delimiter=delimiter, skipinitialspace=True, strict=True)
        try:
            for cells in reader:
                if any(map(str.strip, cells)):
                    rest = delimiter.join(cells[2:]).strip(f" {delimiter}")  # presets that were typed without quotes
                    yield reader.line_num + 1, [*[*cells, ""][:2], rest]
        except csv.Error as error:
            raise RtsynthError(f"{path}, line {reader.line_num + 1}: {error}. Check its quotation marks.") from None


def _change(time: str, name: str, value: str) -> Change:
    try:
        time_s = float(time.replace(",", "."))
    except ValueError:
        time_s = math.nan
    if not 0 <= time_s < math.inf:
        raise RtsynthError(f'time_s cannot be "{time}". Give the seconds from the start of the take.')
    if (name := name.strip().lower()) in _READERS:
        return Change(time_s, name, _READERS[name](value))
    return Change(time_s, name, _number(find_control(name), value))


def _number(control: Control, text: str) -> float:
    return checked(control, with_decimal_point(text))


def _format(text: str) -> None:
    if text != str(FORMAT):
        raise RtsynthError(f'The format is "{text}", and not {FORMAT}. A later format needs a newer rtsynth.')


def _message(text: str) -> list[int]:
    message = [int(byte) if byte.isdecimal() and len(byte) <= len(str(TOP)) else -1 for byte in text.split()]
    if min(message, default=-1) < 0 or message[0] > 0xFF or kind_of(*padded(message)) == NO_KIND:
        raise RtsynthError(f'"{text}" is no MIDI message. Give its bytes, such as 144 60 100.')
    return message


_READERS: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(("song", "keys_end", "panic", "pause", "end"), str),
    "format": _format,
    "preset": names_in,
    "source": lambda text: find_source(text).name,
    "voices": lambda text: round(_number(_VOICES, text)),
    "reference": lambda text: _number(CONTROLS["tuning_hz"], text),
    "mute": lambda text: text.lower() not in ("0", "false"),
    "keys": _message,
}
