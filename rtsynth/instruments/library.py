"""Find presets: built in, in the user's config folder, given to the plug-in, or by path."""

from __future__ import annotations

import logging
import os
from collections.abc import Iterable
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path

from platformdirs import user_config_path

from rtsynth.errors import RtsynthError, did_you_mean
from rtsynth.instruments import added
from rtsynth.instruments.loader import load_preset
from rtsynth.instruments.preset import FAMILIES, Preset

SUFFIXES = (".yaml", ".yml")
# Programs 1 to 11 are the other built-in presets, and the user's own follow from 12. Add new ones at the end here.
LATER_PRESETS = (
    *("viola", "horn", "trombone", "voice"),
    *("pizzicato", "guitar", "harp", "koto", "lead", "pad", "organ", "synth-bass"),
)
FIRST_LATER_PROGRAM = 101
NO_FAMILY = "others"


def user_folder() -> Path:
    return user_config_path("rtsynth", appauthor=False) / "presets"


def find_preset(name_or_path: str | Path) -> Preset:
    """The preset with this name (in any case), or in this file."""
    name, file = locate_preset(name_or_path)
    return load_preset(file) if name is None else _load_as(name, file)


def locate_preset(name_or_path: str | Path) -> tuple[str | None, Traversable]:
    """The name that it is listed by, if it was found by that, and its file."""
    wanted, known = str(name_or_path), _files_by_name()
    name, path = wanted.strip().lower(), os.path.expanduser(wanted)
    if os.path.isfile(path) and name not in preset_names():
        return None, Path(path)
    if name in known:
        return name, known[name]
    at_hand = next((wanted + suffix for suffix in SUFFIXES if os.path.isfile(path + suffix)), None)
    hint = f' Did you mean the file "{at_hand}"?' if at_hand else did_you_mean(Path(name).stem, known)
    if name.endswith(SUFFIXES) or os.path.dirname(wanted):
        raise RtsynthError(f'There is no preset file "{wanted}".{hint} Check the path, or see `rtsynth presets`.')
    raise RtsynthError(f'There is no preset "{wanted}".{hint} Choose from {", ".join(known)}, or give a YAML file.')


def preset_names() -> list[str]:
    """In the order of their programs."""
    return list(dict.fromkeys(programs().values()))


def all_names() -> list[str]:
    """Then those that only the plug-in was given, which have no program here."""
    return list(dict.fromkeys([*preset_names(), *added.files_by_name()]))


def programs() -> dict[int, str]:
    """Names by MIDI program number. A faulty file keeps its place, so that a typo renumbers nothing."""
    return _numbered(_files_in(user_folder()))


def built_in_programs() -> dict[int, str]:
    return _numbered(())


def built_in_preset(name: str) -> Preset:
    """Even where the user has one of the same name."""
    return _load_as(name, _built_in()[name])


def _numbered(own_names: Iterable[str]) -> dict[int, str]:
    first = [name for name in _built_in() if name not in LATER_PRESETS]
    numbered = dict(enumerate(dict.fromkeys([*first, *own_names]), 1))
    return numbered | dict(enumerate(LATER_PRESETS, max(FIRST_LATER_PROGRAM, len(numbered) + 1)))


def list_presets() -> list[Preset]:
    """In the order of their programs. A faulty file is logged and left out."""
    presets, known = [], _files_by_name()
    for name in all_names():
        try:
            presets.append(_load_as(name, known[name]))
        except RtsynthError as error:
            logging.getLogger(__name__).warning("Skipped %s", error)
    return presets


def by_family(presets: Iterable[Preset]) -> dict[str, list[Preset]]:
    """Under their headings. Those that name no family come last."""
    groups: dict[str, list[Preset]] = {family.capitalize(): [] for family in (*FAMILIES, NO_FAMILY)}
    for preset in presets:
        groups[(preset.family or NO_FAMILY).capitalize()].append(preset)
    return {heading: members for heading, members in groups.items() if members}


def _load_as(name: str, file: Traversable) -> Preset:
    """A listed preset goes by its file's name, so that an edited copy is never mistaken for its original."""
    return load_preset(file).model_copy(update={"name": name})


def _files_by_name() -> dict[str, Traversable]:
    """One that the plug-in was given has a built-in name only if it is older than that preset, so it keeps the name."""
    return {**_built_in(), **added.files_by_name(), **_files_in(user_folder())}


def _built_in() -> dict[str, Traversable]:
    return _files_in(files("rtsynth.presets"))


def _files_in(folder: Traversable) -> dict[str, Traversable]:
    try:
        found = [file for file in folder.iterdir() if file.name.lower().endswith(SUFFIXES) and file.is_file()]
    except OSError:
        return {}
    return dict(sorted({Path(f.name).stem.lower(): f for f in found if not f.name.startswith(".")}.items()))
