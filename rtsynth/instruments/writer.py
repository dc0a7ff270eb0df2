"""Write a preset as YAML that a person can read and edit."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import yaml

from rtsynth.files.yaml_fields import Section
from rtsynth.instruments.notes import note_name
from rtsynth.instruments.preset import Gesture, Noise, Preset

WIDTH = 120
GLUE = "\N{NO-BREAK SPACE}"  # keeps a key on the line of its value
BY_NOTE = ("notes_db", "decay_s")
REMARKS = {
    "ring": "the body's many narrow resonances",
    "motion": "how each partial moves by itself, as partial number: dB",
    "attack": "how a note from silence differs at first",
    "change": "and one that follows another",
    "gesture": "its way of speaking",
}


def preset_to_yaml(preset: Preset) -> str:
    header = preset.model_dump(include={"format", "name", "description", "credit", "family"}, exclude_defaults=True)
    lines = [yaml.safe_dump(header, sort_keys=False, allow_unicode=True, width=WIDTH - 20)]
    lines += ["# Levels in dB of partials 1, 2, 3... as heard at each note. Notes between the rows are blended."]
    lines += ["partials:"]
    for dynamic in ("ordinary", "soft", "loud"):
        lines += _rows(dynamic, getattr(preset.partials, dynamic))
    if preset.body:
        lines += ["", "# Resonances, Hz: dB. The rows include them; they shape vibrato and the notes between the rows."]
        lines += [_curve("body", preset.body)]
    if preset.noise:
        lines += _noise(preset.noise)
    for key, remark in REMARKS.items():
        if section := getattr(preset, key):
            lines += ["", f"{key}:  # {remark}", *_entries(section)]
    return "\n".join(lines) + "\n"


def _entries(section: Section) -> list[str]:
    """A gesture leaves out what its manner has no use for."""
    given = section.model_dump(exclude_defaults=isinstance(section, Gesture))
    return [_entry(key, value) for key, value in given.items()]


def _entry(key: str, value: str | float | Mapping[Any, float]) -> str:
    if isinstance(value, Mapping):
        return _curve(f"  {key}", value, note_name if key in BY_NOTE else _number)
    return f"  {key}: {value if isinstance(value, str) else _number(value)}"


def _rows(dynamic: str, rows: Mapping[int, Sequence[float]]) -> list[str]:
    lines = [_flow(f"    {note_name(note) + ':':4} [", map(_number, rows[note]), "]") for note in sorted(rows)]
    return [f"  {dynamic}:", *lines] if lines else []


def _noise(noise: Noise) -> list[str]:
    return [
        "",
        "noise:",
        f"  sustain_db: {_number(noise.sustain_db)}  # against the tone, during a note",
        f"  attack_db: {_number(noise.attack_db)}  # against the player, until a stroke has a pitch",
        _curve("  shape", noise.shape),
        *(_entry(key, value) for key in ("notes_db", "soft_db", "loud_db") if (value := getattr(noise, key))),
    ]


def _curve(key: str, points: Mapping[Any, float], name: Callable[[Any], str] | None = None) -> str:
    return _flow(f"{key}: {{", (f"{(name or _number)(at)}:{GLUE}{_number(points[at])}" for at in sorted(points)), "}")


def _flow(opening: str, items: Iterable[str], closing: str) -> str:
    text = ", ".join(items) + closing
    wrapper = textwrap.TextWrapper(WIDTH, opening, " " * len(opening), break_on_hyphens=False)
    return wrapper.fill(text).replace(GLUE, " ")


def _number(value: float) -> str:
    return repr(float(value) + 0.0).removesuffix(".0")  # adding 0.0 turns -0.0 into 0.0
