"""The finished sounds, as the parameters that the page and the plug-in's window set for each."""

from __future__ import annotations

from typing import NamedTuple

from native.parameters import PARAMETERS, SYMBOLS
from rtsynth.config.finished import finished_sounds
from rtsynth.kernels.controls import CONTROLS
from rtsynth.live.songs import STAYING

# With no config to hold them, the key and the keyboard stay as the player set them.
SOUND_SYMBOLS = [symbol for symbol in SYMBOLS if symbol in CONTROLS and symbol not in (*STAYING, "key", "keyboard")]


class Sound(NamedTuple):
    name: str
    about: str
    presets: list[str]
    values: list[float]  # of SOUND_SYMBOLS
    holds: bool  # it begins a drone, which then ends with it


def sounds() -> list[Sound]:
    return [
        Sound(name, about, presets, [own.get(each, PARAMETERS[each].default) for each in SOUND_SYMBOLS], "hold" in own)
        for name, about, presets, own in finished_sounds().values()
    ]
