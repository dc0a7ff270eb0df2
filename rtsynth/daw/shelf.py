"""The places in the plug-in's preset list, and the files of those that are the user's own.

A preset keeps its place, since a project's automation names places.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import as_file
from pathlib import Path
from typing import NamedTuple

from rtsynth.daw.packing import LARGEST_PRESET_BYTES, is_whole, pack_preset, unpack
from rtsynth.errors import RtsynthError, did_you_mean
from rtsynth.files.output import atomic_output
from rtsynth.files.text import read_text
from rtsynth.instruments import added
from rtsynth.instruments.library import built_in_programs, find_preset, locate_preset, programs

# A VST3 host stores a place as its share of the list, so the list's length can never change.
PLACES = 64
OWN_PLACES = range(15, 47)  # built-in presets take the others, in the order of their programs
OWN_PROGRAMS = range(12, 12 + len(OWN_PLACES))
SUFFIX = ".rtsynth"


class Slot(NamedTuple):
    """One of the user's places."""

    number: int  # from 1

    @property
    def place(self) -> int:
        return OWN_PLACES[self.number - 1]

    @property
    def program(self) -> int:
        return OWN_PROGRAMS[self.number - 1]

    @property
    def label(self) -> str:
        """What a host shows where it cannot show the preset's name."""
        return f"yours {self.number}"

    @property
    def file_name(self) -> str:
        return f"{self.number:02}{SUFFIX}"


SLOTS = tuple(Slot(number) for number in range(1, len(OWN_PLACES) + 1))
Names = dict[Slot, str | None]  # of each slot that has a file; None if this version cannot read it


def folder() -> Path:
    """plugin/src/presets.hpp finds it by the same rule."""
    if sys.platform == "win32":
        settings = Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local")
    else:
        usual = "Library/Application Support" if sys.platform == "darwin" else ".config"
        settings = Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / usual)
    return settings / "rtsynth" / "plugin"


def shelved() -> Names:
    return {slot: _name_in(path) for slot in SLOTS if os.path.lexists(path := folder() / slot.file_name)}


def add(name_or_path: str, names: Names) -> tuple[Slot, str]:
    """Pack a preset into a free slot, or into the one that has its name. Returns the slot and that name."""
    preset = find_preset(name_or_path)
    name = _own_name(names, preset.name, Path(name_or_path).stem)
    slot = _slot_for(name, names)
    with as_file(locate_preset(name_or_path)[1]) as source:
        text = read_text(source)
    with _changing():
        folder().mkdir(parents=True, exist_ok=True)
        with atomic_output(folder() / slot.file_name, edits=True) as temporary:
            temporary.write_bytes(pack_preset(preset.model_copy(update={"name": name})))
            added.keep(slot.number, name, text)
    return slot, name


def remove(name_or_label: str, names: Names) -> Slot:
    known = {word.casefold(): slot for slot, name in names.items() for word in (name, slot.label) if word}
    slot = known.get(name_or_label.strip().casefold())
    if slot is None:
        hint = did_you_mean(name_or_label, known)
        raise RtsynthError(f'The plug-in has no preset "{name_or_label}" of yours.{hint} See `rtsynth plugin list`.')
    with _changing():
        added.forget(slot.number)
        (folder() / slot.file_name).unlink()
    return slot


def _own_name(taken: Names, *names: str) -> str:
    """An edited copy must not look like the built-in preset that it came from, unless it had the name first."""
    built_in = set(built_in_programs().values()) - {name.casefold() for name in taken.values() if name}
    tidy = [" ".join(name.split()) for name in names]
    return next((name for name in tidy if name.casefold() not in built_in), f"my {tidy[0]}")


def _slot_for(name: str, taken: Names) -> Slot:
    """A new name gets the program that it has in live play, if that is free."""
    live = programs()
    same = [slot for slot, other in taken.items() if other and other.casefold() == name.casefold()]
    free = sorted(
        (slot for slot in SLOTS if slot not in taken), key=lambda slot: live.get(slot.program) != name.lower()
    )
    if not same + free:
        raise RtsynthError(f"The plug-in holds {len(SLOTS)} presets of yours. Free one with `rtsynth plugin remove`.")
    return (same + free)[0]


def _name_in(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            entries = unpack(file.read(LARGEST_PRESET_BYTES)) or {}
        return entries["name"].decode(errors="replace") if is_whole(entries) else None
    except (OSError, KeyError):
        return None


@contextmanager
def _changing() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise RtsynthError(
            f'Cannot change "{error.filename or folder()}": {error.strerror}. Make it a folder that you can write to.'
        ) from None
