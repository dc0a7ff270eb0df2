"""Load a preset file, and word its first fault for the person who edited it."""

from __future__ import annotations

from importlib.resources.abc import Traversable
from typing import TYPE_CHECKING

from pydantic import ValidationError

from rtsynth.errors import RtsynthError, did_you_mean
from rtsynth.instruments.document import Keys, read_document
from rtsynth.instruments.preset import FORMAT, Noise, Partials, Preset, Section

if TYPE_CHECKING:
    from pydantic_core import ErrorDetails

SECTIONS: dict[Keys, type[Section]] = {(): Preset, ("partials",): Partials, ("noise",): Noise}
SHOWN_CHARACTERS = 40  # of a faulty key or value
WORDING = {
    "tuple_type": "should be a list of levels in dB, such as [0, -6, -12]",
    "dict_type": 'should hold "key: value" entries',
    "model_type": 'should hold "key: value" entries',
    "float_parsing": "should be a number",
    "float_type": "should be a number",
    "int_parsing": "should be a whole number",
    "string_type": "should be text",
    "too_short": "should not be empty",
}


def load_preset(file: Traversable) -> Preset:
    document = read_document(file)
    if not isinstance(document.data, dict):
        raise RtsynthError(f'{file} is not a preset. A preset holds "format: {FORMAT}", a name and partials.')
    try:
        return Preset.model_validate(document.data)
    except ValidationError as error:
        fault = min(error.errors(), key=_priority)
        keys = tuple(key for key in fault["loc"] if key != "[key]")
        raise document.fault(document.line_of(keys), _describe(fault, keys)) from None


def _priority(fault: ErrorDetails) -> tuple[bool, bool]:
    """Causes before their effects: another format explains strange keys, and a misspelt key a missing one."""
    other_format = fault["loc"] == ("format",) and fault["type"] != "missing"
    return not other_format, fault["type"] != "extra_forbidden"


def _describe(fault: ErrorDetails, keys: Keys) -> str:
    place = "".join(f" partial {key + 1}" if isinstance(key, int) else f".{_short(key)}" for key in keys)[1:]
    if fault["type"] == "extra_forbidden":
        allowed = SECTIONS[keys[:-1]].model_fields
        return f"{place} is not a known key.{did_you_mean(str(keys[-1]), allowed)} Allowed: {', '.join(allowed)}."
    if fault["type"] == "missing":
        entry = f"format: {FORMAT}" if keys == ("format",) else f"{keys[-1]}: ..."
        return f'{place} is missing. Add "{entry}".'
    rule = WORDING.get(fault["type"]) or fault["msg"][max(fault["msg"].find("should"), 0) :]
    value = fault["input"]
    found = f' is "{_short(value)}" but' if isinstance(value, str) and fault["loc"] == keys else ""
    return f"{place}{found} {rule}."


def _short(text: str) -> str:
    return text if len(text) <= SHOWN_CHARACTERS else text[:SHOWN_CHARACTERS] + "..."
