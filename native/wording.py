"""The few controls that the page and the plug-in's window put first, in a player's words."""

from __future__ import annotations

from rtsynth.instruments.library import built_in_preset, built_in_programs, by_family
from rtsynth.kernels.controls import CONTROLS
from rtsynth.kernels.sizes import SCALES

MAIN_NAMES = {
    "brightness": "Tone",
    "vibrato_scale": "Vibrato",
    "reverb": "Room",
    "volume": "Volume",
    "key": "Key",
    "scale": "Scale",
    "harmony_1": "Harmony",
    "players": "Players",
}
RIG_NAMES = {
    "harmony_2": "Harmony 2",
    "spread": "Spread",
    "dry_level": "Your string",
    "filter_hz": "Filter",
    "echo": "Echo",
    "echo_ms": "Echo time",
}
OWN_FAMILY = "Yours"
_DEGREES = "second third fourth fifth sixth seventh octave ninth tenth eleventh twelfth thirteenth"
_SEMITONES = "semitone,tone,minor third,major third,fourth,tritone,fifth,minor sixth,major sixth,minor seventh"
_INTERVALS = {7: _DEGREES.split(), 12: [*_SEMITONES.split(","), "major seventh"]}  # by the notes in a scale


def families() -> dict[str, list[str]]:
    """The names of the built-in presets, under the heading of each family."""
    presets = map(built_in_preset, sorted(built_in_programs().values()))
    return {heading: [preset.name for preset in members] for heading, members in by_family(presets).items()}


def harmony_labels() -> list[list[str]]:
    """For each scale, the name of each value of a harmony control, from its lowest."""
    control = CONTROLS["harmony_1"]
    values = range(int(control.lowest), int(control.highest) + 1)
    return [[_harmony(steps, len(scale)) for steps in values] for scale in SCALES.values()]


def _harmony(steps: int, notes: int) -> str:
    if steps == 0:
        return "off"
    size, names = abs(steps), _INTERVALS.get(notes, [])
    if size % notes == 0:
        interval = "octave" if size == notes else f"{size // notes} octaves"
    else:
        interval = names[size - 1] if size <= len(names) else f"{size} step{'s' * (size > 1)}"
    return f"{interval} {'above' if steps > 0 else 'below'}"
