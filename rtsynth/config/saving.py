"""Edit the config, such as to save learned controllers: whole or not at all, and changing nothing else in it."""

from __future__ import annotations

import codecs
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from rtsynth.config.loader import parse_config
from rtsynth.config.midi import COARSE_BITS, UNMAPPED
from rtsynth.config.model import FORMAT, Config
from rtsynth.config.splice import find, with_value
from rtsynth.errors import RtsynthError
from rtsynth.files.output import atomic_output
from rtsynth.files.text import read_text
from rtsynth.files.yaml_document import parse_document, read_document
from rtsynth.kernels.notes.protocol import LOW_BYTE_OFFSET
from rtsynth.midi.messages import SWITCH_ROWS, Binding, Changes, MidiMap

# Each keeps a byte-order mark as a character, so the file's own is written back. UTF-8 carries any other byte through.
_WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")


@dataclass
class Edit:
    text: str  # to be changed
    data: Any  # as it was read
    config: Config
    is_right: Callable[[object, Config], bool] = lambda *_: False  # given what the changed text reads as


@contextmanager
def editing(path: Path, cure: str) -> Iterator[Edit]:
    """The file is read afresh, so edits made during the show are kept."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        exists = path.exists()
        document = read_document(path) if exists else parse_document("", str(path))
        content = path.read_bytes() if exists else b""
    except OSError as error:
        raise RtsynthError(f'Cannot save "{path}": {error.strerror}. Give --config a file you may write.') from error
    before, encoding = parse_config(document), _encoding(content)
    unsafe = RtsynthError(f'"{path}" is laid out in a way that cannot be edited safely. {cure}')
    try:
        edit = Edit(content.decode(encoding, "surrogateescape"), document.data, before)
        if document.data is None:
            edit.text += "\n" * (edit.text.lstrip("\ufeff")[-1:] not in ("", "\n")) + f"format: {FORMAT}\n"
            edit.data = {"format": str(FORMAT)}
        yield edit
    except (yaml.YAMLError, UnicodeError):
        raise unsafe from None
    with atomic_output(path, edits=True) as temporary:
        temporary.write_bytes(edit.text.encode(encoding, "surrogateescape"))
        if not _reads_right(edit, temporary):
            raise unsafe


def save_bindings(path: Path, changes: Changes) -> None:
    with editing(path, "Add the controller by hand.") as edit:
        for name, change in changes.items():
            if isinstance(change, Binding):
                edit.text = _with_binding(edit.text, name, change.cc, edit.config)
            elif change != edit.config.midi.map.switches.get(SWITCH_ROWS[name]):
                edit.text = with_value(
                    edit.text, ("midi", "switches", SWITCH_ROWS[name]), str(change).removeprefix("CC ")
                )
        edit.is_right = lambda _, after: _holds_only(changes, edit.config, after)


def _reads_right(edit: Edit, file: Path) -> bool:
    try:
        document = parse_document(read_text(file), str(file))
        return edit.is_right(document.data, parse_config(document))
    except RtsynthError:
        return False


def _encoding(content: bytes) -> str:
    for encoding in _WIDE_ENCODINGS:
        if content.startswith(codecs.encode("\ufeff", encoding)):
            return encoding
    return "utf-16-le" if content[1:2] == b"\0" else "utf-16-be" if content[:1] == b"\0" else "utf-8"


def _with_binding(text: str, name: str, cc: int | None, before: Config) -> str:
    keys, number = ("midi", "controllers", name), UNMAPPED if cc is None else str(cc)
    if name not in before.midi.controllers or isinstance(find(text, keys)[-1][1], yaml.ScalarNode):
        return with_value(text, keys, number)
    if before.midi.controllers[name].binding.fine and (cc or 0) >= LOW_BYTE_OFFSET:
        text = with_value(text, (*keys, "bits"), str(COARSE_BITS))
    return with_value(text, (*keys, "cc"), number)


def _holds_only(changes: Changes, before: Config, after: Config) -> bool:
    """Whether `after` is `before` with these controller numbers, and with no other difference."""
    wanted, saved = MidiMap().changed(changes), after.midi.map
    changed = {"midi": {"controllers": set(wanted.chosen), "switches": set(wanted.switches)}}
    return (
        after.model_dump(exclude=changed) == before.model_dump(exclude=changed)
        and all(name in saved.chosen and saved.chosen[name].cc == each.cc for name, each in wanted.chosen.items())
        and wanted.switches.items() <= saved.switches.items()
    )
