"""The host's parameters, from the project's tables of controls, sources and presets."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from rtsynth.daw.shelf import OWN_PLACES, PLACES, SLOTS
from rtsynth.engine.sources import DEFAULT_SOURCE, SOURCES
from rtsynth.instruments.library import built_in_programs
from rtsynth.instruments.lineup import UNNAMED
from rtsynth.kernels.controls import CONTROLS, FIRST_PARTIAL, HIGHEST_A_HZ, LOWEST_A_HZ, OCTAVES, PARTIALS_WITH_CC
from rtsynth.kernels.sizes import A4_HZ, MAX_VOICES

# Projects name a parameter by its symbol or by its place. These were not in the table's order; all later ones are.
_FIRST_SYMBOLS = (
    *("bypass", "status", "preset", "source", "voices", "input", "midi_out", "reference"),
    *("volume", "expression", "dry", "reverb", "input_gain", "gate", "brightness", "odd_even", "morph", "noise"),
    *("vibrato_depth", "vibrato_rate", "vibrato_scale", "glide", "bend", "transpose", "tuning_hz", "freeze"),
    *(f"partial_{number}" for number in range(1, PARTIALS_WITH_CC + 1)),
    *("key", "scale", "snap", "harmony_1", "harmony_2", "harmony_level", "players", "register", "keyboard"),
    *("preset_2", "preset_3"),
)
STAND_SYMBOLS = ("preset", "preset_2", "preset_3")  # a harmony's value is its place plus 1, or 0 for none
SYMBOLS = (*_FIRST_SYMBOLS, *(name for name in list(CONTROLS)[:FIRST_PARTIAL] if name not in _FIRST_SYMBOLS))
_NAMES = {"echo_ms": "Echo time", "room_s": "Room time"}
RIGHT_SHARES = {"left": 0.0, "right": 1.0, "both": 0.5}

# With no window, this is the one line that names a cause and its cure.
STATUSES = {
    "playing": "Playing",
    "bad_rate": "Dry at this sample rate: use 44.1, 48, 88.2, 96, 176.4 or 192 kHz",
    "empty_preset": "This preset is empty: fill it with rtsynth plugin add",
    "damaged_preset": "This preset's file is damaged: remove it and add it again",
    "newer_preset": "This preset is from a later rtsynth: update the plug-in",
    "damaged_state": "The saved settings are damaged: set them again",
    "newer_state": "The saved settings are from a later rtsynth: update the plug-in",
}


class Parameter(NamedTuple):
    name: str
    description: str
    unit: str
    lowest: float
    highest: float
    default: float
    whole: bool = False
    labels: Sequence[str] = ()  # of the values from 0
    by_octaves: bool = False


def built_in_places() -> dict[int, str]:
    places = (place for place in range(PLACES) if place not in OWN_PLACES)
    return dict(zip(places, built_in_programs().values(), strict=False))


def _preset_labels() -> list[str]:
    names = built_in_places() | {slot.place: slot.label for slot in SLOTS}
    return [names.get(place, f"spare {PLACES - place}") for place in range(PLACES)]


def _choice(name: str, description: str, labels: Sequence[str], default: str) -> Parameter:
    return Parameter(name, description, "", 0, len(labels) - 1, labels.index(default), True, labels)


def _control(symbol: str) -> Parameter:
    control, name = CONTROLS[symbol], _NAMES.get(symbol) or symbol.removesuffix("_hz").replace("_", " ").capitalize()
    if control.labels:
        return _choice(name, control.description, control.labels, control.shown(control.default))
    whole = control.whole or control.is_switch
    span = control.lowest, control.highest, control.default
    return Parameter(name, control.description, control.unit, *span, whole, (), control.curve == OCTAVES)


def _layer(number: int) -> Parameter:
    description = f"Plays harmony {number - 1}, or else doubles you"
    return _choice(f"Preset {number}", description, [UNNAMED, *_preset_labels()], UNNAMED)


_OWN = {
    "bypass": Parameter("Bypass", "Passes both inputs unchanged", "", 0, 1, 0, True),
    "status": _choice("Status", "What is wrong, if anything", list(STATUSES.values()), STATUSES["playing"]),
    "preset": _choice("Preset", "The instrument to sound like", _preset_labels(), "erhu"),
    "preset_2": _layer(2),
    "preset_3": _layer(3),
    "source": _choice(
        "Source", "What you play, which sets the pitch range. Viola suits five strings", list(SOURCES), DEFAULT_SOURCE
    ),
    "voices": Parameter("Voices", "How many notes may sound at once", "", 1, MAX_VOICES, 1, True),
    "input": _choice("Input", "The channel that is heard", list(RIGHT_SHARES), "left"),
    "midi_out": Parameter("MIDI out", "Sends the notes as MPE", "", 0, 1, 1, True),
    "reference": Parameter("Reference", "Your A, for the scale and MIDI keys", "Hz", LOWEST_A_HZ, HIGHEST_A_HZ, A4_HZ),
}
PARAMETERS = {symbol: _OWN.get(symbol) or _control(symbol) for symbol in SYMBOLS}
