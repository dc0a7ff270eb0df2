"""Finding a control of `kernels.controls` by its name, and checking a value for it."""

from __future__ import annotations

import math

from rtsynth.errors import RtsynthError, did_you_mean
from rtsynth.kernels.controls import CONTROLS, KEY_NAMES, Control

ACCIDENTALS = {"#": 1, "♯": 1, "b": -1, "♭": -1}


def find_control(name: str) -> Control:
    control = CONTROLS.get(str(name).strip().lower())
    if control is None:
        hint = did_you_mean(str(name), CONTROLS)
        raise RtsynthError(f'There is no control "{name}".{hint} See `rtsynth controls`.')
    return control


def checked(control: Control, value: object) -> float:
    """`value` as a number within the control's range. A label gives its index."""
    if control.labels:
        return _chosen(control, value)
    try:
        number = float(str(value))
    except ValueError:
        number = math.nan
    if not control.lowest <= number <= control.highest:
        raise RtsynthError(f'{control.name} cannot be "{value}". Give a number from {control.span}.')
    return number


def _chosen(control: Control, value: object) -> float:
    numbers = {label.lower(): index for index, label in enumerate(control.labels)}
    if control.labels == KEY_NAMES:
        naturals = [(name, index) for name, index in numbers.items() if len(name) == 1]
        numbers |= {name + sign: (index + step) % 12 for name, index in naturals for sign, step in ACCIDENTALS.items()}
    numbers |= {text: index for index in range(len(control.labels)) for text in (f"{index}", f"{index}.0")}
    if "off" in numbers:
        numbers["false"] = numbers["off"]  # as YAML reads a bare off
    number = numbers.get(str(value).strip().lower())
    if number is None:
        raise RtsynthError(f'{control.name} cannot be "{value}". Choose from {control.span}.')
    return float(number)


def parse_setting(text: str) -> tuple[str, float]:
    """The name and value in "CONTROL=VALUE"."""
    name, equals, value = text.partition("=")
    if not equals:
        raise RtsynthError(f'"{text}" gives no value. Write CONTROL=VALUE, such as volume=-6.')
    control = find_control(name)
    return control.name, checked(control, value)
