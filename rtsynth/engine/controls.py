"""The one table of controls. MIDI, `--set`, `Engine.set`, `rtsynth controls` and the docs all come from it."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from rtsynth.errors import RtsynthError, did_you_mean
from rtsynth.kernels.sizes import A4_HZ, MAX_PARTIALS, MAX_PLAYERS, SCALES

OFF_DB = -60  # a gain this low is silence
LOWEST_A_HZ, HIGHEST_A_HZ = 392, 494  # a tone each way
DB_PER_DOUBLING = 20 * math.log10(2)
FIRST_PARTIAL_CC, PARTIALS_WITH_CC = 102, 18  # MIDI leaves controllers 102 to 119 undefined
SOUND_OFF_CC, NOTES_OFF_CC = 120, 123
SILENCE_CCS = (SOUND_OFF_CC, NOTES_OFF_CC)  # in live play, where either is a panic button
RESET_CC = 121
PERFORMANCE_CONTROLS = ("vibrato_depth", "expression", "freeze", "bend")  # what a reset moves; the mix and tone stay
CC_MIDDLE, CC_TOP = 64, 127
CC_UNITY_VOLUME = 100  # what sequencers send for a fader that has not been touched
KEY_NAMES = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
ACCIDENTALS = {"#": 1, "♯": 1, "b": -1, "♭": -1}
FADER_DB_PER_DECADE = 40  # General MIDI's volume curve: the gain is the square of the position


def _straight(control: Control, position: float) -> float:
    return control.lowest + (control.highest - control.lowest) * position / CC_TOP


def _squared(control: Control, position: float) -> float:
    """Gives the small values, where the ear is keenest, most of the travel."""
    return control.lowest + (control.highest - control.lowest) * (position / CC_TOP) ** 2


def centred(control: Control, position: float, top: int = CC_TOP) -> float:
    """Exactly the default at a knob's detent, which is one step nearer to `top` than to 0."""
    middle = (top + 1) // 2
    end, travel = (control.lowest, -middle) if position < middle else (control.highest, top - middle)
    return control.default + (end - control.default) * ((position - middle) / travel)


def _switch(control: Control, position: float) -> float:
    return control.highest if position >= CC_MIDDLE else control.lowest


def _fader(unity: int) -> Callable[[Control, float], float]:
    """Off at 0, 0 dB at `unity`, and a boost above it."""
    return lambda _, position: max(FADER_DB_PER_DECADE * math.log10(position / unity), OFF_DB) if position else OFF_DB


@dataclass(frozen=True)
class Control:
    name: str
    unit: str
    lowest: float
    highest: float
    default: float
    cc: int | None
    description: str
    to_kernel: Callable[[float], float] = float  # the kernels take linear gains and octaves
    curve: Callable[[Control, float], float] = _straight  # from a controller's position, 0 to 127
    whole: bool = False  # a controller moves it in whole units
    labels: tuple[str, ...] = ()  # names for the values 0, 1, 2...

    @property
    def is_switch(self) -> bool:
        return self.curve is _switch

    @property
    def span(self) -> str:
        return ", ".join(self.labels) or f"{self.lowest:g} to {self.highest:g} {self.unit}".rstrip()

    def shown(self, value: float) -> str:
        return self.labels[round(value)] if self.labels else f"{value:g}"


def _gain(db: float) -> float:
    return 10 ** (db / 20) if db > OFF_DB else 0.0


def _octaves(steps_per_octave: float) -> Callable[[float], float]:
    return lambda steps: steps / steps_per_octave


def _partial(number: int) -> Control:
    cc = FIRST_PARTIAL_CC + number - 1 if number <= PARTIALS_WITH_CC else None
    return Control(f"partial_{number}", "dB", OFF_DB, 12, 0, cc, f"Gain of partial {number}", _gain, _fader(CC_MIDDLE))


def _choice(name: str, labels: tuple[str, ...], description: str) -> Control:
    return Control(name, "", 0, len(labels) - 1, 0, None, description, whole=True, labels=labels)


# fmt: off
CONTROLS = {control.name: control for control in (
    Control("vibrato_depth", "cents", 0, 100, 0, 1, "Added vibrato, each way", _octaves(1200)),
    Control("vibrato_rate", "Hz", 1, 12, 5.5, 76, "Speed of the added vibrato", curve=centred),
    Control("vibrato_scale", "", 0, 2, 1, 77, "Your own vibrato: 0 removes it, 2 doubles it", curve=centred),
    Control("glide", "ms", 0, 2000, 0, 5, "Time to slide from one note to the next", curve=_squared),
    Control("bend", "semitones", -2, 2, 0, None, "Pitch bend, as from the wheel", _octaves(12)),
    Control("transpose", "semitones", -24, 24, 0, None, "Plays this much higher", _octaves(12),
            whole=True),
    Control("tuning_hz", "Hz", LOWEST_A_HZ, HIGHEST_A_HZ, A4_HZ, None,
            "Retunes what you hear: 440 is no shift", lambda hz: math.log2(hz / A4_HZ)),
    Control("freeze", "", 0, 1, 0, 64, "Above 0.5, holds the note", curve=_switch),
    Control("brightness", "dB/octave", -6, 6, 0, 74, "Tilts the partials", lambda db: db / DB_PER_DOUBLING,
            curve=centred),
    Control("odd_even", "", -1, 1, 0, 71, "-1 leaves the odd partials, 1 the even ones and the fundamental",
            curve=centred),
    Control("morph", "", 0, 1, 0, 70, "0 plays the preset's partials, 1 your own"),
    Control("noise", "", 0, 2, 1, 73, "Bow or breath noise, times the preset's", curve=centred),
    Control("volume", "dB", OFF_DB, 12, 0, 7, "Output level, into the limiter", _gain, _fader(CC_UNITY_VOLUME)),
    Control("expression", "", 0, 1, 1, 11, "Level before the reverb, for a pedal", curve=_squared),
    Control("dry", "", 0, 1, 0, 12, "0 is only the new voice, 1 only your instrument"),
    Control("reverb", "", 0, 1, 0, 91, "A room, in stereo on two outputs"),
    Control("input_gain", "dB", -24, 48, 0, None, "Gain on the input", _gain),
    Control("gate", "dBFS", -90, 0, -72, None, "Input below this never sounds, however quiet the room"),
    _choice("key", KEY_NAMES, "The scale's first note, before any transposition"),
    _choice("scale", tuple(SCALES), "For snap and harmony"),
    Control("snap", "", 0, 1, 0, None, "Pulls each note's centre to the scale"),
    Control("harmony_1", "steps", -24, 24, 0, None, "A second voice, this far along the scale; 0 is off", whole=True),
    Control("harmony_2", "steps", -24, 24, 0, None, "A third voice", whole=True),
    Control("harmony_level", "dB", -30, 6, -3, None, "Each harmony voice against yours", _gain),
    Control("players", "", 1, MAX_PLAYERS, 1, None, "A section in unison", whole=True),
    _choice("register", ("played", "instrument"), "instrument moves you by octaves into the preset's range"),
    _choice("keyboard", ("off", "play", "bow"), "MIDI keys sound by themselves, or choose the notes that you bow"),
    Control("articulation", "", 0, 1, 1, None, "How much of the preset's way of speaking replaces yours"),
    Control("attack", "ms", 0, 2000, 0, None, "A slower start, as for a pad", curve=_squared),
    Control("release", "ms", 0, 5000, 0, None, "A longer end", curve=_squared),
    Control("dynamics", "", 0, 1, 1, None, "0 plays every note at one level"),
    *map(_partial, range(1, MAX_PARTIALS + 1)),
)}
# fmt: on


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
