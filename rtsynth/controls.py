"""The one table of controls: their names, units, ranges and defaults."""

from __future__ import annotations

import math
from dataclasses import dataclass

from rtsynth.errors import RtsynthError, did_you_mean


@dataclass(frozen=True)
class Control:
    name: str
    unit: str
    lowest: float
    highest: float
    default: float
    description: str


CONTROLS = {
    control.name: control
    for control in (
        Control("volume", "dB", -60, 12, 0, "Output level; the lowest is silence"),
        Control("input_gain", "dB", -24, 48, 0, "Gain before the analysis"),
        Control("gate", "dBFS", -90, 0, -72, "Input below this never sounds, however quiet the room"),
    )
}


def find_control(name: str) -> Control:
    control = CONTROLS.get(str(name).strip().lower())
    if control is None:
        hint = did_you_mean(str(name), CONTROLS)
        raise RtsynthError(f'There is no control "{name}".{hint} Choose from {", ".join(CONTROLS)}.')
    return control


def checked(control: Control, value: object) -> float:
    """`value` as a number within the control's range."""
    try:
        number = float(str(value))
    except ValueError:
        number = math.nan
    if not control.lowest <= number <= control.highest:
        allowed = f"{control.lowest:g} to {control.highest:g} {control.unit}".rstrip()
        raise RtsynthError(f'{control.name} cannot be "{value}". Give a number from {allowed}.')
    return number


def parse_setting(text: str) -> tuple[str, float]:
    """The name and value in "CONTROL=VALUE"."""
    name, equals, value = text.partition("=")
    if not equals:
        raise RtsynthError(f'"{text}" gives no value. Write CONTROL=VALUE, such as volume=-6.')
    control = find_control(name)
    return control.name, checked(control, value)
