"""Save a sound in the config, as a song's or as the one to start with. Only values that differ are written."""

from __future__ import annotations

import copy
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from rtsynth.config.loader import located
from rtsynth.config.model import BLANKS, Config, SongEntry
from rtsynth.config.saving import editing
from rtsynth.config.splice import as_mapping, with_item, with_value
from rtsynth.errors import RtsynthError
from rtsynth.files.yaml_document import Keys
from rtsynth.instruments.lineup import names_in
from rtsynth.kernels.controls import CONTROLS
from rtsynth.live.songs import DEFAULTS, SETTINGS, Sound, Values, to_save

_NEEDS_NO_QUOTES = re.compile(r"-?\w[\w.#/+-]*", re.ASCII)


def save_sound(path: Path, sound: Sound) -> None:
    with editing(path, "Write the sound in by hand.") as edit:
        config, expected, place = edit.config, copy.deepcopy(edit.data), sound.place
        preset, entry = _spelt(sound.preset, path.parent), _entry(config, sound, path)
        if place is not None and entry is None:
            edit.text = with_item(edit.text, "set_list", _quoted(preset))
            expected["set_list"] = [*(expected["set_list"] if config.set_list else ()), preset]
            entry = preset
        if isinstance(entry, str):
            assert place is not None
            edit.text = as_mapping(edit.text, ("set_list", place), "preset")
            expected["set_list"][place] = {"preset": entry}
            entry = SongEntry.model_validate({"preset": entry})
        for keys, value in _changes(config, entry, sound, path.parent):
            edit.text = with_value(edit.text, keys, _quoted(value))
            _put(expected, keys, value)
        edit.is_right = lambda data, _: data == expected


def _entry(config: Config, sound: Sound, path: Path) -> str | SongEntry | None:
    """What the file has in the sound's place. It may have been edited during the show."""
    if sound.place is None or (sound.song is None and sound.place == len(config.set_list)):
        return None
    if sound.song and sound.place < len(config.set_list):
        entry = config.set_list[sound.place]
        name, preset = ("", entry) if isinstance(entry, str) else (entry.name, entry.preset)
        if name == sound.song.name and (preset is None or located(preset, path.parent) == sound.song.preset):
            return entry
    raise RtsynthError(f'The set list in "{path}" has changed since the start. Undo that, or start rtsynth again.')


def _changes(config: Config, entry: SongEntry | None, sound: Sound, folder: Path) -> Iterator[tuple[Keys, str]]:
    song: Keys = () if sound.place is None else ("set_list", sound.place)
    written = (entry or config).preset
    if written is None or located(written, folder) != sound.preset:
        yield (*song, "preset"), _spelt(sound.preset, folder)
    shared, own = to_save(sound.values, DEFAULTS | config.values, entry.values if entry else None)
    yield from _placed((), shared)
    yield from _placed(song, own)


def _placed(section: Keys, values: Values) -> Iterator[tuple[Keys, str]]:
    for name in sorted(values, key=lambda name: name in CONTROLS):
        keys = (*section, "controls", name) if name in CONTROLS else (*section, name)
        yield keys, SETTINGS[name].shown(values[name])


def _spelt(presets: str, folder: Path) -> str:
    return ",".join(_from(folder, preset) for preset in names_in(presets))


def _from(folder: Path, preset: str) -> str:
    """A file beside the config is named from there, so that the show can be moved."""
    file, folder = Path(preset), folder.absolute()
    relative = file.relative_to(folder).as_posix() if file.is_relative_to(folder) else preset
    return relative if located(relative, folder) == preset else preset


def _quoted(text: str) -> str:
    """In ASCII, which is right in any encoding that the file has."""
    return text if _NEEDS_NO_QUOTES.fullmatch(text) else json.dumps(text)


def _put(data: Any, keys: Keys, value: str) -> None:
    for key in keys[:-1]:
        if isinstance(data, dict) and data.get(key, "") in BLANKS:
            data[key] = {}
        data = data[key]
    data[keys[-1]] = value
