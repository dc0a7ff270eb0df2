"""Find and read the config. Every fault is found now, with its line, and not in the middle of a show."""

from __future__ import annotations

import copy
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from platformdirs import user_config_path

from rtsynth.config.midi import Controller, Midi, Switch
from rtsynth.config.model import BLANKS, FORMAT, Config, SongEntry, SoundEntries
from rtsynth.engine.controls import checked
from rtsynth.errors import RtsynthError
from rtsynth.files.yaml_document import Document, Keys, read_document
from rtsynth.files.yaml_faults import Wording, validate
from rtsynth.files.yaml_fields import Section
from rtsynth.instruments.library import SUFFIXES, preset_names
from rtsynth.instruments.lineup import find_lineup, is_unnamed, names_in
from rtsynth.kernels.controls import CONTROLS


def _allowed_keys(keys: Keys) -> list[str]:
    sections: dict[Keys, type[Section]] = {(): Config, ("midi",): Midi}
    inner: dict[Keys, type[Section]] = {("controllers",): Controller, ("switches",): Switch}
    section = sections.get(keys) or inner.get(keys[-2:-1], SongEntry)
    names = sorted(section.model_fields, key=lambda name: name in SoundEntries.model_fields)
    return [section.model_fields[name].alias or name for name in names]


WORDING = Wording(FORMAT, _allowed_keys, "entry", "a list, such as [first, second]")


def default_path() -> Path:
    return user_config_path("rtsynth", appauthor=False) / "config.yaml"


def load_config(path: Path | None = None) -> Config:
    """The config in `path`, or else the user's own, which need not exist."""
    file = path or default_path()
    if path is None and not os.path.lexists(file):
        return Config.model_validate({"format": FORMAT})
    document = read_document(file)
    config = parse_config(document)
    preset = config.preset and _found(config.preset, file.parent, document, ("preset",))
    set_list = tuple(_song(entry, file.parent, document, ("set_list", n)) for n, entry in enumerate(config.set_list))
    return config.model_copy(update={"preset": preset, "set_list": set_list})


def parse_config(document: Document) -> Config:
    if document.data is None:
        return Config.model_validate({"format": FORMAT})
    if not isinstance(document.data, dict):
        raise RtsynthError(f'{document.origin} is not a config. A config holds entries such as "format: {FORMAT}".')
    config = validate(Config, _with_numbers_for_labels(document), WORDING)
    songs = {("set_list", n): entry for n, entry in enumerate(config.set_list) if isinstance(entry, SongEntry)}
    for keys, sound in [((), config), *songs.items()]:
        for name, value in sound.controls.items():
            with _blaming(document, (*keys, "controls", name)):
                checked(CONTROLS[name], f"{value:.12g}")
    holders: list[tuple[Keys, Midi | SongEntry]] = [(("midi",), config.midi), *songs.items()]
    for keys, holder in holders:
        for name, controller in holder.controllers.items():
            with _blaming(document, (*keys, "controllers", name, "range")):
                for end in controller.range or ():
                    checked(CONTROLS[name], f"{end:.12g}")
    for name in config.midi.switches:
        with _blaming(document, ("midi", "switches", name)):
            config.midi.check_switch(name, {f"song {n + 1}": song.controllers for (_, n), song in songs.items()})
    return config


def _with_numbers_for_labels(document: Document) -> Document:
    """The model holds a named control's value as the engine does. It words any fault but an unknown label."""
    data = copy.deepcopy(document.data)
    for keys, holder, name in _label_places(data):
        control = CONTROLS.get(name)
        if control and control.labels and isinstance(label := holder[keys[-1]], str) and label not in BLANKS:
            with _blaming(document, keys):
                holder[keys[-1]] = checked(control, label)
    return replace(document, data=data)


def _label_places(data: object) -> Iterator[tuple[Keys, Any, str]]:
    """Wherever a control's value stands: its keys, the list or mapping that holds it, and the control."""
    songs = [(("set_list", n), song) for n, song in enumerate(_inside(data, "set_list", list))]
    for keys, sound in [((), data), *songs]:
        controls = _inside(sound, "controls", dict)
        yield from (((*keys, "controls", name), controls, name) for name in controls)
    for keys, holder in [(("midi",), _inside(data, "midi", dict)), *songs]:
        for name, controller in _inside(holder, "controllers", dict).items():
            ends = _inside(controller, "range", list)
            yield from (((*keys, "controllers", name, "range", n), ends, name) for n in range(len(ends)))


def _inside(section: object, key: str, kind: type) -> Any:
    value = section.get(key) if isinstance(section, dict) else None
    return value if isinstance(value, kind) else kind()


def located(presets: str, folder: Path) -> str:
    """Each preset's name, or its path. Paths start at the config's folder, so that a show can be moved as a whole."""
    return ",".join(_located(preset, folder) for preset in names_in(presets, folder))


def _located(preset: str, folder: Path) -> str:
    path = folder / os.path.expanduser(preset)
    if preset.strip().lower() in preset_names() or is_unnamed(preset):
        return preset.strip().lower()
    return os.path.abspath(path) if preset.lower().endswith(SUFFIXES) or os.path.isfile(path) else preset


def _song(entry: str | SongEntry, folder: Path, document: Document, keys: Keys) -> str | SongEntry:
    if isinstance(entry, str):
        return _found(entry, folder, document, keys)
    preset = entry.preset and _found(entry.preset, folder, document, (*keys, "preset"))
    return entry.model_copy(update={"preset": preset})


def _found(preset: str, folder: Path, document: Document, keys: Keys) -> str:
    with _blaming(document, keys):
        find_lineup(preset := located(preset, folder))
    return preset


@contextmanager
def _blaming(document: Document, keys: Keys) -> Iterator[None]:
    try:
        yield
    except RtsynthError as error:
        raise document.fault(document.line_of(keys), str(error)) from None
