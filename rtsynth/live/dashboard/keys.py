"""What the keys do to the control panel."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from rtsynth.instruments.lineup import UNNAMED, names_in
from rtsynth.kernels.controls import CONTROLS, OCTAVES, SLOTS, SWITCHES, Control
from rtsynth.live.songs import SOURCE, VOICES
from rtsynth.midi.messages import SWITCH_ROWS

if TYPE_CHECKING:
    from rtsynth.live.control_panel import ControlPanel
    from rtsynth.live.performance import Performance


def _row(name: str, description: str) -> Control:
    return Control(name, "", 0, 0, 0, None, description)


PRESETS = (  # their choices are the programme's
    _row("preset", "The instrument to sound like"),
    _row("preset_2", "Plays harmony_1, or else doubles you"),
    _row("preset_3", "Plays harmony_2, or else doubles you"),
)
FOOTSWITCHES = [_row(row, f"{SWITCHES[name]}. Press l, then the pedal") for row, name in SWITCH_ROWS.items()]
PAGE = 18  # controls shown at once
_PARTIALS = [control for name, control in CONTROLS.items() if name.startswith("partial_")]
_OTHERS = [control for control in CONTROLS.values() if control not in _PARTIALS]
PAGES = (
    _OTHERS[:PAGE],
    [*_OTHERS[PAGE : SLOTS["spread"]], *PRESETS, SOURCE, VOICES],
    [*_OTHERS[SLOTS["spread"] :], *FOOTSWITCHES],
    *(_PARTIALS[first : first + PAGE] for first in range(0, len(_PARTIALS), PAGE)),
)
ORDER = tuple(control for page in PAGES for control in page)
FEWEST_STEPS = 25  # across a control's range; gives whole semitones, decibels and hertz
OCTAVE_STEPS = 6
MOVES = {"up": -1, "down": 1}
TURNS = {"pageup": -1, "pagedown": 1, "shift+up": -1, "shift+down": 1}
NUDGES = {"left": -1, "right": 1, "shift+left": -10, "shift+right": 10}
SONG_MOVES = {"p": -1, "n": 1}
SONG_DIGITS = tuple("1234567890")
HINTS = {
    "↑↓←→": "controls",
    "l": "learn",
    "n p": "song",
    "s": "save",
    "m": "mute",
    "r": "record",
    "?": "help",
    "q": "quit",
}
HELP = {
    "Up, Down": "Choose a control. Page Down leads to harmony, the rig and partials",
    "Left, Right": "Change it; with Shift, by ten steps",
    "d": "Restore its default",
    "l": "Learn: the next MIDI controller that moves takes it. Esc cancels",
    "n, p": "The next or the previous song, or preset if there is no set list",
    "1 to 9, 0": "One of the first ten",
    "s": "Save this sound in the config, as this song's",
    "a": "Add this sound to the set list, as a new song",
    "Space": "Hold what sounds as a drone, and let it go",
    "m, r": "Mute, and unmute. Start recording a take, and stop",
    "?, h": "Show this help, and hide it",
    "q, Ctrl-C": "Stop",
}
HELP_KEYS = ("question_mark", "h", "f1")


class Keys:
    def __init__(self, performance: Performance, panel: ControlPanel) -> None:
        self._performance, self._panel = performance, panel
        self.position, self.shows_help = 0, False
        self._preset = self._preset_from = panel.programme.preset

    @property
    def control(self) -> Control:
        return ORDER[self.position]

    @property
    def page(self) -> int:
        return next(number for number, page in enumerate(PAGES) if self.control in page)

    def press(self, key: str) -> None:
        panel, key = self._panel, key.lower()  # caps lock must not disable the mute
        self.shows_help = key in HELP_KEYS and not self.shows_help
        toggles = {"r": self._performance.toggle_take, "m": panel.toggle_mute, "space": panel.toggle_hold}
        self.follow()
        if key in MOVES or key in TURNS:
            self._move(key)
        elif key in NUDGES or key == "d":
            self._change(NUDGES.get(key))
        elif key in SONG_MOVES:
            panel.step_song(SONG_MOVES[key])
        elif key in SONG_DIGITS:
            self._choose_song(SONG_DIGITS.index(key))
        elif key in ("s", "a"):
            panel.save_sound(is_new=key == "a")
        elif key in toggles:
            toggles[key]()
        elif key in ("l", "escape"):
            self._learn(key == "l" and not panel.learning)

    def follow(self) -> None:
        """Count presets from the one playing, whenever that changes."""
        programme = self._panel.programme
        if programme.preset != self._preset_from:
            self._preset = self._preset_from = programme.preset

    def _move(self, key: str) -> None:
        if key in MOVES:
            self.position = (self.position + MOVES[key]) % len(ORDER)
        else:
            self.position = ORDER.index(PAGES[(self.page + TURNS[key]) % len(PAGES)][0])
        self._panel.learn(None)

    def _change(self, steps: int | None) -> None:
        """None restores the default."""
        panel, control = self._panel, self.control
        if control in PRESETS:
            self._change_preset(PRESETS.index(control), steps)
        elif control not in FOOTSWITCHES:
            value = control.default if steps is None else nudged(control, panel.values[control.name], steps)
            panel.set(control.name, value)

    def _change_preset(self, stand: int, steps: int | None) -> None:
        choices = [*[UNNAMED] * (stand > 0), *self._panel.programme.presets]
        names = [*names_in(self._preset), *[UNNAMED] * len(PRESETS)][: len(PRESETS)]
        if steps or stand:
            now = choices.index(names[stand]) if names[stand] in choices else 0
            names[stand] = choices[(now + steps) % len(choices) if steps else 0]
            self._preset = ",".join(names_in(names))
            self._panel.choose_preset(self._preset)

    def _learn(self, starts: bool) -> None:
        if starts and self.control.name not in (*CONTROLS, *SWITCH_ROWS):
            self._panel.say(f"No controller can move the {self.control.name}. Save it in a song, and send its program.")
        else:
            self._panel.learn(self.control.name if starts else None)

    def _choose_song(self, index: int) -> None:
        if index < len(self._panel.programme.numbers):
            self._panel.choose_song(index)


def nudged(control: Control, value: float, steps: int) -> float:
    """`value` moved by round steps, within the control's range."""
    if control.curve == OCTAVES:
        moved = control.highest * 2 ** (
            (round(OCTAVE_STEPS * math.log2(value / control.highest)) + steps) / OCTAVE_STEPS
        )
        return min(max(float(f"{moved:.2g}"), control.lowest), control.highest)
    span = control.highest - control.lowest
    step = span if control.is_switch else 10.0 ** math.floor(math.log10(span / FEWEST_STEPS))
    step = 1.0 if control.whole else step
    return min(max(round((round(value / step) + steps) * step, 6), control.lowest), control.highest)
