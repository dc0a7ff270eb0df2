"""The finished sounds that rtsynth ships."""

from __future__ import annotations

import re
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple, cast

from rtsynth.engine.controls import checked
from rtsynth.errors import RtsynthError, did_you_mean
from rtsynth.files.yaml_document import read_document
from rtsynth.kernels.controls import CONTROLS


class Finished(NamedTuple):
    name: str
    about: str
    presets: list[str]
    values: dict[str, float]


def spelling(name: str) -> str:
    """The one that is easiest to type: "Horn section" is horn-section."""
    return re.sub(r"[\s_-]+", "-", name.strip().casefold())


@cache
def finished_sounds() -> dict[str, Finished]:
    """By their spelling."""
    entries = cast(list[dict[str, Any]], read_document(files("rtsynth.config") / "finished.yaml").data)
    return {spelling(entry["name"]): _finished(**entry) for entry in entries}


def find_finished(name: str) -> Finished:
    if spelling(name) not in finished_sounds():
        hint = did_you_mean(spelling(name), finished_sounds())
        raise RtsynthError(f'There is no finished sound "{name}".{hint} See `rtsynth sounds`.')
    return finished_sounds()[spelling(name)]


def _finished(name: str, about: str, preset: str | list[str], controls: dict[str, str]) -> Finished:
    values = {control: checked(CONTROLS[control], value) for control, value in controls.items()}
    return Finished(name, about, [preset] if isinstance(preset, str) else preset, values)
