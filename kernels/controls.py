"""The one table of controls. Imports no numba.

A row gives a control its slot, which is how a kernel reads it; its parameter in the plug-in and on the page; its MIDI
controller; and its line in `rtsynth controls` and the manual. Hosts store the parameters' order, so a new row goes
last, just above the partials.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from rtsynth.kernels.sizes import A4_HZ, MAX_PARTIALS, MAX_PLAYERS, SCALES

OFF_DB = -60  # a gain this low is silence
LOWEST_A_HZ, HIGHEST_A_HZ = 392, 494  # a tone each way
OPEN_FILTER_HZ, LONGEST_ECHO_MS, USUAL_ROOM_S = 20_000, 2000, 1.5
DB_PER_DOUBLING = 20 * math.log10(2)
FIRST_PARTIAL_CC, PARTIALS_WITH_CC = 102, 18  # MIDI leaves controllers 102 to 119 undefined
KEY_NAMES = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
KEYBOARD_OFF, KEYBOARD_PLAY, KEYBOARD_BOW = range(3)
SWITCHES = {  # what a footswitch can do
    "next_song": "Goes to the next song",
    "previous_song": "Goes to the song before",
    "hold": "Catches a drone, and lets it go",
    "mute": "Mutes, and unmutes",
    "record": "Starts a take, and ends it",
}

# What a kernel is given: the value over its row's `per_unit`; a linear gain, from dB; or octaves above 440 Hz.
DIVIDED, GAIN, TUNED = range(3)
# How a controller's travel is spread over the range. `host/curves.py` has each.
STRAIGHT, SQUARED, CENTRED, SWITCH, FADER, CENTRED_FADER, SPAN, OCTAVES = range(8)


def in_kernel_units(value: float, form: int, per_unit: float) -> float:
    if form == GAIN:
        return 10 ** (value / 20) if value > OFF_DB else 0.0
    return math.log2(value / A4_HZ) if form == TUNED else value / per_unit


@dataclass(frozen=True)
class Control:
    name: str
    unit: str
    lowest: float
    highest: float
    default: float
    cc: int | None
    description: str
    form: int = DIVIDED
    per_unit: float = 1.0
    curve: int = STRAIGHT
    whole: bool = False  # a controller moves it in whole units
    glides: bool = True
    labels: tuple[str, ...] = ()  # names for the values 0, 1, 2...

    @property
    def is_switch(self) -> bool:
        return self.curve == SWITCH

    @property
    def span(self) -> str:
        return ", ".join(self.labels) or f"{self.lowest:g} to {self.highest:g} {self.unit}".rstrip()

    def shown(self, value: float) -> str:
        return self.labels[round(value)] if self.labels else f"{value:g}"

    def to_kernel(self, value: float) -> float:
        return in_kernel_units(value, self.form, self.per_unit)

    def from_kernel(self, value: float) -> float:
        if self.form == GAIN:
            return 20 * math.log10(value) if value else OFF_DB
        return A4_HZ * 2**value if self.form == TUNED else value * self.per_unit


CONTROLS: dict[str, Control] = {}  # in the order of their slots


def _slot(control: Control) -> int:
    CONTROLS[control.name] = control
    return len(CONTROLS) - 1


def _count(name: str, unit: str, lowest: int, highest: int, default: int, description: str) -> Control:
    return Control(name, unit, lowest, highest, default, None, description, whole=True, glides=False)


def _choice(name: str, labels: tuple[str, ...], description: str) -> Control:
    return Control(name, "", 0, len(labels) - 1, 0, None, description, whole=True, glides=False, labels=labels)


def _partial(number: int) -> Control:
    cc = FIRST_PARTIAL_CC + number - 1 if number <= PARTIALS_WITH_CC else None
    return Control(f"partial_{number}", "dB", OFF_DB, 12, 0, cc, f"Gain of partial {number}", GAIN, curve=CENTRED_FADER)


# fmt: off
VIBRATO_DEPTH = _slot(Control("vibrato_depth", "cents", 0, 100, 0, 1, "Added vibrato, each way", per_unit=1200))
VIBRATO_RATE_HZ = _slot(Control("vibrato_rate", "Hz", 1, 12, 5.5, 76, "Speed of the added vibrato", curve=CENTRED))
VIBRATO_SCALE = _slot(Control("vibrato_scale", "", 0, 2, 1, 77, "Your own vibrato: 0 removes it, 2 doubles it",
                              curve=CENTRED))
GLIDE_MS = _slot(Control("glide", "ms", 0, 2000, 0, 5, "Time to slide from one note to the next", curve=SQUARED))
BEND = _slot(Control("bend", "semitones", -2, 2, 0, None, "Pitch bend, as from the wheel", per_unit=12))
TRANSPOSE = _slot(Control("transpose", "semitones", -24, 24, 0, None, "Plays this much higher", per_unit=12,
                          whole=True))
TUNING = _slot(Control("tuning_hz", "Hz", LOWEST_A_HZ, HIGHEST_A_HZ, A4_HZ, None,
                       "Retunes what you hear: 440 is no shift", TUNED))
FREEZE = _slot(Control("freeze", "", 0, 1, 0, 64, "Above 0.5, holds the note", curve=SWITCH))
BRIGHTNESS = _slot(Control("brightness", "dB/octave", -6, 6, 0, 74, "Tilts the partials", per_unit=DB_PER_DOUBLING,
                           curve=CENTRED))
ODD_EVEN = _slot(Control("odd_even", "", -1, 1, 0, 71,
                         "-1 leaves the odd partials, 1 the even ones and the fundamental", curve=CENTRED))
MORPH = _slot(Control("morph", "", 0, 1, 0, 70, "0 plays the preset's partials, 1 your own"))
NOISE = _slot(Control("noise", "", 0, 2, 1, 73, "Bow or breath noise, times the preset's", curve=CENTRED))
VOLUME = _slot(Control("volume", "dB", OFF_DB, 12, 0, 7, "Output level, into the limiter", GAIN, curve=FADER))
EXPRESSION = _slot(Control("expression", "", 0, 1, 1, 11, "Level before the reverb, for a pedal", curve=SQUARED))
DRY = _slot(Control("dry", "", 0, 1, 0, 12, "0 is only the new voice, 1 only your instrument"))
REVERB = _slot(Control("reverb", "", 0, 1, 0, 91, "A room, in stereo on two outputs"))
INPUT_GAIN = _slot(Control("input_gain", "dB", -24, 48, 0, None, "Gain on the input", GAIN))
GATE_DB = _slot(Control("gate", "dBFS", -90, 0, -72, None, "Input below this never sounds, however quiet the room"))
KEY = _slot(_choice("key", KEY_NAMES, "The scale's first note, before any transposition"))
SCALE = _slot(_choice("scale", tuple(SCALES), "For snap and harmony"))
SNAP = _slot(Control("snap", "", 0, 1, 0, None, "Pulls each note's centre to the scale"))
HARMONY_1 = _slot(_count("harmony_1", "steps", -24, 24, 0, "A second voice, this far along the scale; 0 is off"))
HARMONY_2 = _slot(_count("harmony_2", "steps", -24, 24, 0, "A third voice"))
HARMONY_LEVEL = _slot(Control("harmony_level", "dB", -30, 6, -3, None, "Each harmony voice against yours", GAIN))
PLAYERS = _slot(_count("players", "", 1, MAX_PLAYERS, 1, "A section in unison"))
REGISTER = _slot(_choice("register", ("played", "instrument"),
                         "instrument moves you by octaves into the preset's range"))
KEYBOARD = _slot(_choice("keyboard", ("off", "play", "bow"),
                         "MIDI keys sound by themselves, or choose the notes that you bow"))
ARTICULATION = _slot(Control("articulation", "", 0, 1, 1, None,
                             "How much of the preset's way of speaking replaces yours"))
ATTACK_MS = _slot(Control("attack", "ms", 0, 2000, 0, None, "A slower start, as for a pad", curve=SQUARED))
RELEASE_MS = _slot(Control("release", "ms", 0, 5000, 0, None, "A longer end", curve=SQUARED))
DYNAMICS = _slot(Control("dynamics", "", 0, 1, 1, None, "0 plays every note at one level"))
SPREAD = _slot(Control("spread", "", 0, 1, 0, None, "Seats the harmony voices left and right"))
HOLD = _slot(Control("hold", "", 0, 1, 0, 69, "Above 0.5, keeps what sounds as a drone to play over", curve=SWITCH))
HOLD_LEVEL = _slot(Control("hold_level", "dB", -30, 6, -6, None, "The drone against the notes that it caught", GAIN))
HOLD_FADE_MS = _slot(Control("hold_fade", "ms", 0, 10_000, 400, None, "Time for the drone to come and go",
                             curve=SQUARED))
DRY_LEVEL = _slot(Control("dry_level", "dB", OFF_DB, 6, OFF_DB, None,
                          "Your own string, beside the new voice; -60 is off", GAIN))
FILTER = _slot(Control("filter_hz", "Hz", 50, OPEN_FILTER_HZ, OPEN_FILTER_HZ, None, "A low-pass filter; 20000 is off",
                       TUNED, curve=OCTAVES))
RESONANCE = _slot(Control("resonance", "", 0, 1, 0, None, "A peak at the filter's frequency"))
FILTER_FOLLOW = _slot(Control("filter_follow", "", 0, 1, 0, None, "Playing louder opens the filter"))
ECHO = _slot(Control("echo", "", 0, 1, 0, None, "Level of the first echo"))
ECHO_MS = _slot(Control("echo_ms", "ms", 10, LONGEST_ECHO_MS, 375, None, "Time between echoes", curve=SQUARED))
ECHO_REPEATS = _slot(Control("echo_repeats", "", 0, 0.95, 0.4, None, "Each echo against the one before"))
ROOM_S = _slot(Control("room_s", "s", 0.4, 12, USUAL_ROOM_S, None, "How long the room rings", curve=OCTAVES))
# fmt: on
FIRST_PARTIAL, *_ = [_slot(_partial(number)) for number in range(1, MAX_PARTIALS + 1)]

SLOTS = {name: slot for slot, name in enumerate(CONTROLS)}
ON = len(CONTROLS)  # one more slot, which is no control: it mutes, and fades the sound out at the end of a show
PERFORMANCE_CONTROLS = ("vibrato_depth", "expression", "freeze", "bend")  # what a MIDI reset moves; mix and tone stay
