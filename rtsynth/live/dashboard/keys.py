"""What the keys do to the control panel."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from rtsynth.kernels.controls import CONTROLS, Control
from rtsynth.live.songs import SOURCE, VOICES

if TYPE_CHECKING:
    from rtsynth.live.control_panel import ControlPanel
    from rtsynth.live.performance import Performance

PRESET = Control("preset", "", 0, 0, 0, None, "The instrument to sound like")  # its choices are the programme's
PAGE = 18  # controls shown at once
_PARTIALS = [control for name, control in CONTROLS.items() if name.startswith("partial_")]
_OTHERS = [control for control in CONTROLS.values() if control not in _PARTIALS]
PAGES = (
    _OTHERS[:PAGE],
    [*_OTHERS[PAGE:], PRESET, SOURCE, VOICES],
    *(_PARTIALS[first : first + PAGE] for first in range(0, len(_PARTIALS), PAGE)),
)
ORDER = tuple(control for page in PAGES for control in page)
FEWEST_STEPS = 25  # across a control's range; gives whole semitones, decibels and hertz
SWITCHES = ("freeze",)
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
    "Up, Down": "Choose a control. Page Down leads to harmony, source and partials",
    "Left, Right": "Change it; with Shift, by ten steps",
    "d": "Restore its default",
    "l": "Learn: the next MIDI controller that moves takes it. Esc cancels",
    "n, p": "The next or the previous song, or preset if there is no set list",
    "1 to 9, 0": "One of the first ten",
    "s": "Save this sound in the config, as this song's",
    "a": "Add this sound to the set list, as a new song",
    "m": "Mute, and unmute",
    "r": "Start recording a take, and stop",
    "?, h": "Show this help, and hide it",
    "q, Ctrl-C": "Stop",
}
HELP_KEYS = ("question_mark", "h", "f1")


class Keys:
    def __init__(self, performance: Performance, panel: ControlPanel) -> None:
        self._performance, self._panel = performance, panel
        self.position, self.shows_help = 0, False
        self._asked = self._asked_from = panel.programme.index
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
        self.follow()
        if key in MOVES or key in TURNS:
            self._move(key)
        elif key in NUDGES or key == "d":
            self._change(NUDGES.get(key))
        elif key in SONG_MOVES:
            self._step_song(SONG_MOVES[key])
        elif key in SONG_DIGITS:
            self._choose_song(SONG_DIGITS.index(key))
        elif key in ("s", "a"):
            panel.save_sound(is_new=key == "a")
        elif key == "r":
            self._performance.wants_take = not self._performance.wants_take
        elif key == "m":
            panel.toggle_mute()
        elif key in ("l", "escape"):
            self._learn(key == "l" and not panel.learning)

    def follow(self) -> None:
        """Count songs and presets from the one playing, whenever that changes."""
        programme = self._panel.programme
        if programme.index != self._asked_from:
            self._asked = self._asked_from = programme.index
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
        if control is not PRESET:
            value = control.default if steps is None else nudged(control, panel.values[control.name], steps)
            panel.set(control.name, value)
        elif steps:
            presets = panel.programme.presets
            self._preset = presets[(presets.index(self._preset) + steps) % len(presets)]
            panel.choose_preset(self._preset)

    def _learn(self, starts: bool) -> None:
        if starts and self.control.name not in CONTROLS:
            self._panel.say(f"No controller can move the {self.control.name}. Save it in a song, and send its program.")
        else:
            self._panel.learn(self.control.name if starts else None)

    def _step_song(self, move: int) -> None:
        """Count from the last one asked for, so that neither a slow preset nor a faulty one holds the player up."""
        first = 0 if move > 0 else -1
        self._choose_song((first if self._asked is None else self._asked + move) % len(self._panel.programme.numbers))

    def _choose_song(self, index: int) -> None:
        if index < len(self._panel.programme.numbers):
            self._asked = index
            self._panel.choose_song(index)


def nudged(control: Control, value: float, steps: int) -> float:
    """`value` moved by round steps, within the control's range."""
    span = control.highest - control.lowest
    step = span if control.name in SWITCHES else 10.0 ** math.floor(math.log10(span / FEWEST_STEPS))
    step = 1.0 if control.whole else step
    return min(max(round((round(value / step) + steps) * step, 6), control.lowest), control.highest)
