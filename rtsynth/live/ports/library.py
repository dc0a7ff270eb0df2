"""RtMidi, through whichever binding has wheels for this Python, and what differs between its MIDI systems."""

from __future__ import annotations

import ctypes
import ctypes.util
import platform
import re
import sys
from contextlib import suppress
from typing import Any

from rtsynth.errors import RtsynthError

Client = Any  # the binding is loaded late, so its types cannot be named

PACKAGE = "python-rtmidi" if sys.version_info < (3, 13) and platform.machine() != "ARM64" else "supriya-midi"
JACK, WINDOWS, CORE_MIDI, DUMMY = "jack", "windows multimedia", "coremidi", "dummy"  # RtMidi's names, in lower case
WINDOWS_INDEX = re.compile(r" \d+$")  # a port's place in the list, which changes when another is unplugged
WINDOWS_TWIN = re.compile(r" \(\d+ of \d+\)$")  # stands in its place, where several ports have one name


class NoMidiError(RtsynthError):
    """This computer has no MIDI at all."""


class Library:
    def __init__(self) -> None:
        try:
            self.module, apis, self._decoding = _python_rtmidi() if PACKAGE == "python-rtmidi" else _supriya_midi()
        except ImportError as error:
            cure = f"Run `pip install {PACKAGE}`."
            raise NoMidiError(f"MIDI is unavailable: {PACKAGE} did not load ({error}). {cure}") from error
        named = {self.module.get_api_display_name(api): api for api in apis}
        self.apis = {system: api for system, api in named.items() if system.lower() != DUMMY}
        self.errors = (self.module.RtMidiError, RuntimeError)

    def port_names(self, system: str, client: Client) -> list[str]:
        names = client.get_ports(**self._decoding)
        names = [name.decode(errors="replace") if isinstance(name, bytes) else name or "" for name in names]
        return _without_indices(names) if system.lower() == WINDOWS else names


def _without_indices(names: list[str]) -> list[str]:
    """Twins keep their order among themselves, which the unplugging of a third device does not change."""
    models = [WINDOWS_INDEX.sub("", name) for name in names]
    return [
        f"{model} ({models[: index + 1].count(model)} of {count})"
        if model and (count := models.count(model)) > 1
        else model
        for index, model in enumerate(models)
    ]


def own_port_name(system: str, port: str) -> str:
    """CoreMIDI does not show whose port it is."""
    return f"rtsynth {port}" if system.lower() == CORE_MIDI else port


def preload() -> None:
    """Call before a thread waits on standard input, which on Windows can hang the loading of a DLL."""
    with suppress(NoMidiError):
        Library()


def _python_rtmidi() -> tuple[Any, list[Any], dict[str, None]]:
    import rtmidi

    return rtmidi, rtmidi.get_compiled_api(), {"encoding": None}  # it would take UTF-8 for MacRoman or Latin-1


def _supriya_midi() -> tuple[Any, list[Any], dict[str, None]]:
    if path := ctypes.util.find_library("jack"):  # the wheel's own libjack is too old for today's servers
        with suppress(OSError):
            ctypes.CDLL(path, ctypes.RTLD_GLOBAL)
    import supriya_midi

    return supriya_midi, supriya_midi.get_compiled_apis(), {}
