"""The one way that keys and MIDI change a performance. Any thread may use it, and none waits for a file."""

from __future__ import annotations

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from rtsynth.engine.controls import checked, find_control
from rtsynth.engine.hearing_switch import HearingSwitch
from rtsynth.errors import RtsynthError
from rtsynth.kernels.controls import OFF_DB
from rtsynth.live.performance import print_line, repeating
from rtsynth.live.programme import Programme
from rtsynth.live.songs import SETTINGS, SOURCE, VOICES, SetList, Sound
from rtsynth.live.unplugged import UNPLUGGED
from rtsynth.midi.decoder import Decoder, Keys, Move, Program, Silence
from rtsynth.midi.messages import Binding, Message, MidiMap, describe, free_controller

if TYPE_CHECKING:
    from rtsynth.engine.processor import Processor

LOADER_POLL_S = 0.01  # well inside the cross-fade between presets
SPRUNG = ("freeze", "bend")  # a pedal and a wheel, which cannot spring back once they are unplugged


class ControlPanel:
    """Songs are loaded, the source is changed and things are saved only inside `running()`."""

    def __init__(
        self,
        processor: Processor,
        set_list: SetList | None = None,
        midi_map: MidiMap | None = None,
        save: Callable[[Mapping[str, Binding]], None] | None = None,
        say: Callable[[str], None] = print_line,
        playing: str | None = None,
        save_sound: Callable[[Sound], None] | None = None,
    ) -> None:
        self._processor, self._save, self.say = processor, save, say
        self._decoder, self._lock = Decoder(processor.values, midi_map), threading.RLock()
        self._asked: deque[int] = deque()
        self._moved_since_asked: set[str] = set()
        self._chores: deque[Callable[[], None]] = deque()
        self._held_by_midi: set[str] = set()
        self._kept = {  # apart from the engine, which is muted or has yet to catch up
            "volume": processor.values["volume"],
            SOURCE.name: checked(SOURCE, processor.source.name),
            VOICES.name: float(processor.voices),
        }
        self.programme = Programme(processor, set_list or SetList((), self.values), say, playing, save_sound)
        self._hearing = HearingSwitch(processor)
        self.muted = False
        self.learning: str | None = None
        self.midi_status = ""
        self.last_midi: tuple[float, str] | None = None  # when, on the monotonic clock, and what

    @property
    def preset_name(self) -> str:
        return self._processor.preset.name

    @property
    def values(self) -> dict[str, float]:
        with self._lock:
            return {**self._processor.values, **self._kept}

    def choose_song(self, index: int) -> None:
        """Ask for the programme's entry at `index`. Its `index` follows once that has loaded."""
        self._ask(self.programme.numbers[index])

    def choose_preset(self, preset: str) -> None:
        """Ask for another preset within the song."""
        self._chores.append(partial(self.programme.change_preset, preset))

    def save_sound(self, is_new: bool = False) -> None:
        """Ask for the sound to be saved: as its song's, or as a new song."""
        self._chores.append(lambda: self.programme.save(self.values, is_new))

    def set(self, name: str, value: float | str) -> None:
        setting = SETTINGS.get(name) or find_control(name)
        name, number = setting.name, checked(setting, value)
        with self._lock:
            self._moved_since_asked.add(name)
            self._held_by_midi.discard(name)
            if name in self._kept:
                self._kept[name] = number
            if name in self._processor.values:
                self._processor.set(name, OFF_DB if self.muted and name == "volume" else number)

    def toggle_mute(self) -> None:
        with self._lock:
            self.muted = not self.muted
            self._processor.set("volume", OFF_DB if self.muted else self._kept["volume"])

    def cc_of(self, name: str) -> int | None:
        return self._decoder.bindings.get(name, Binding(None)).cc

    def learn(self, name: str | None) -> None:
        """Map the next controller that moves to this control, and save that. None cancels."""
        with self._lock:
            self.learning = None if name is None else find_control(name).name

    def receive(self, messages: Sequence[Message]) -> None:
        """Obey a batch of MIDI messages, oldest first."""
        if words := next(filter(None, map(describe, reversed(messages))), ""):
            self.last_midi = time.monotonic(), words
        with self._lock:
            start = 0
            for end in (index for index, message in enumerate(messages) if tuple(message) == UNPLUGGED):
                self._obey(messages[start:end])
                self._let_go()
                start = end + 1
            self._obey(messages[start:])

    @contextmanager
    def running(self) -> Iterator[None]:
        """Run the loader thread until the block ends."""
        try:
            with repeating(self._do_slow_work, LOADER_POLL_S):
                yield
        finally:
            self._do_chores()

    def _obey(self, messages: Sequence[Message]) -> None:
        for message in filter(self._decoder.map.hears, messages if self.learning else ()):
            if self.learning and (cc := free_controller(message)) is not None:
                self._bind(self.learning, cc)
        for action in self._decoder.actions(messages, self._processor.values["keyboard"]):
            match action:
                case Move(control, value):
                    self.set(control, value)
                    self._held_by_midi.add(control)
                case Keys(message):
                    self._processor.send_keys(message)
                case Silence():
                    self._processor.silence()
                case Program(number):
                    self._ask(number)

    def _let_go(self) -> None:
        self._processor.release_keys()
        for name in self._held_by_midi.intersection(SPRUNG):
            self.set(name, SETTINGS[name].default)

    def _ask(self, number: int) -> None:
        with self._lock:
            self._moved_since_asked.clear()
            self._asked.append(number)

    def _bind(self, name: str, cc: int) -> None:
        before, had = self._decoder.map, self._decoder.bindings
        changes = before.changes_to_learn(name, cc)
        self._decoder.use(replace(before, chosen={**before.chosen, **changes}))
        losers = [other for other in had if had[other].cc is not None and self.cc_of(other) is None]
        loss = f", and no longer {' or '.join(losers)}" if losers else ""
        self._chores.append(partial(self._save_learned, f"CC {changes[name].cc} now moves {name}{loss}", changes))
        self.learning = None

    def _do_slow_work(self) -> None:
        self._do_chores()  # first, so that a sound is saved before the next song replaces it
        asked = [self._asked.popleft() for _ in range(len(self._asked))]
        for number in dict.fromkeys(reversed(asked)):  # the newest that can be used
            if self.programme.load(number):
                self._begin_song(number)
                break
        self._hearing.follow(SOURCE.shown(self._kept[SOURCE.name]), round(self._kept[VOICES.name]))

    def _begin_song(self, number: int) -> None:
        """A pedal board sends its controllers just after its program, and they must outlast the loading."""
        with self._lock:
            before, moved = self.values, set(self._moved_since_asked)
            values = self.programme.enter(number, before)
            for name, value in values.items():
                if value != before[name] and name not in moved:
                    self.set(name, value)
            self._moved_since_asked = moved
            self._decoder.rest_at(self.programme.at_rest)

    def _do_chores(self) -> None:
        while self._chores:
            self._chores.popleft()()

    def _save_learned(self, news: str, changes: Mapping[str, Binding]) -> None:
        try:
            if self._save:
                self._save(changes)
            self.say(f"{news}.")
        except RtsynthError as error:
            self.say(f"{news}, but only until you quit. {error}")
