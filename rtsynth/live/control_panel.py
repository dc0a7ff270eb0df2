"""The one way that keys and MIDI change a performance. Any thread may use it, and none waits for a file."""

from __future__ import annotations

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING

from rtsynth.engine.controls import checked, find_control
from rtsynth.engine.hearing_switch import HearingSwitch
from rtsynth.errors import RtsynthError
from rtsynth.live.performance import print_line, repeating
from rtsynth.live.programme import Programme
from rtsynth.live.songs import PEDALS, SETTINGS, SOURCE, VOICES, SetList, Sound
from rtsynth.live.unplugged import UNPLUGGED
from rtsynth.midi.decoder import Decoder, Keys, Move, Press, Program, Silence
from rtsynth.midi.messages import SWITCH_ROWS, Binding, Changes, Message, MidiMap, describe, free_controller, pedal_of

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
        save: Callable[[Changes], None] | None = None,
        say: Callable[[str], None] = print_line,
        playing: str | None = None,
        save_sound: Callable[[Sound], None] | None = None,
    ) -> None:
        self._processor, self._save, self.say = processor, save, say
        self._decoder, self._lock = Decoder(processor.values), threading.RLock()
        self._map = midi_map or MidiMap()  # but for a song's own controllers
        self._asked: deque[int] = deque()
        self._last_asked: int | None = None
        self._moved_since_asked: set[str] = set()
        self._chores: deque[Callable[[], None]] = deque()
        self._held_by_midi: set[str] = set()
        self._kept = {  # apart from the engine, which may have yet to catch up
            SOURCE.name: checked(SOURCE, processor.source.name),
            VOICES.name: float(processor.voices),
        }
        self.programme = Programme(processor, set_list or SetList((), self.values), say, playing, save_sound)
        self._decoder.use(self._map.in_song(self.programme.controllers))
        self._hearing = HearingSwitch(processor)
        self.toggle_take: Callable[[], None] = lambda: None
        self.names_songs = False  # as they change, where no dashboard does
        self.muted = False
        self.learning: str | None = None
        self.midi_status = ""
        self.last_midi: tuple[float, str] | None = None  # when, on the monotonic clock, and what

    @property
    def preset_name(self) -> str:
        return self._processor.lineup_name

    @property
    def values(self) -> dict[str, float]:
        with self._lock:
            return {**self._processor.values, **self._kept}

    def choose_song(self, index: int) -> None:
        """Ask for the programme's entry at `index`. Its `index` follows once that has loaded."""
        self._ask(self.programme.numbers[index])

    def step_song(self, move: int) -> None:
        """Count from the last one asked for, so that neither a slow preset nor a faulty one holds the player up."""
        with self._lock:
            numbers = self.programme.numbers
            index = numbers.index(self._last_asked) if self._last_asked in numbers else self.programme.index
            self.choose_song((min(move, 0) if index is None else index + move) % len(numbers))

    def choose_preset(self, preset: str) -> None:
        """Ask for other presets within the song."""
        self._last_asked = None
        self._chores.append(partial(self.programme.change_preset, preset))

    def save_sound(self, is_new: bool = False) -> None:
        """Ask for the sound to be saved: as its song's, or as a new song."""
        self._last_asked = None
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
                self._processor.set(name, number)

    def toggle_mute(self) -> None:
        with self._lock:
            self.muted = not self.muted
            self._processor.mute(self.muted)

    def toggle_hold(self) -> None:
        with self._lock:
            self.set("hold", float(self._processor.values["hold"] <= 0.5))

    def pedal_of(self, row: str) -> str:
        """Of a switch, by its name in SWITCH_ROWS."""
        return str(self._map.switches.get(SWITCH_ROWS[row], "none"))

    def cc_of(self, name: str) -> int | None:
        return self._decoder.bindings.get(name, Binding(None)).cc

    def learn(self, name: str | None) -> None:
        """Map the next controller that moves to this control or switch, and save that. None cancels."""
        with self._lock:
            self.learning = name if name is None or name in SWITCH_ROWS else find_control(name).name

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
        learned = SWITCH_ROWS.get(self.learning or "")  # the press that teaches a switch does no more
        for message in filter(self._decoder.map.hears, messages if self.learning else ()):
            self._learn_from(message)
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
                case Press(switch) if switch != learned:
                    self._press(switch)

    def _press(self, switch: str) -> None:
        actions: dict[str, Callable[[], None]] = {
            "next_song": partial(self.step_song, 1),
            "previous_song": partial(self.step_song, -1),
            "hold": self.toggle_hold,
            "mute": self.toggle_mute,
            "record": self.toggle_take,
        }
        actions[switch]()

    def _let_go(self) -> None:
        self._processor.release_keys()
        for name in self._held_by_midi.intersection(SPRUNG):
            self.set(name, SETTINGS[name].default)

    def _ask(self, number: int) -> None:
        with self._lock:
            self._moved_since_asked.clear()
            self._asked.append(number)
            self._last_asked = number

    def _learn_from(self, message: Message) -> None:
        if self.learning in SWITCH_ROWS and (pedal := pedal_of(message)):
            changes = self._map.changes_to_switch(self.learning, pedal)
            self._bind(changes, f"{str(pedal).replace('note', 'Note')} is now the switch {SWITCH_ROWS[self.learning]}")
        elif self.learning and (cc := free_controller(message)) is not None:
            changes = self._map.changes_to_learn(self.learning, cc)
            self._bind(changes, f"CC {changes[self.learning].numbers[0]} now moves {self.learning}")

    def _bind(self, changes: Changes, news: str) -> None:
        had, self._map = self._map.bindings(), self._map.changed(changes)
        own = {name: each for name, each in self.programme.controllers.items() if name not in changes}
        self._decoder.use(self._map.in_song(own).changed(changes))
        now = self._map.bindings()
        losers = [other for other in had if had[other].numbers and not now.get(other, Binding(None)).numbers]
        losers += [SWITCH_ROWS[row] for row in changes if row in SWITCH_ROWS and row != self.learning]
        loss = f", and no longer {' or '.join(losers)}" if losers else ""
        self._chores.append(partial(self._save_learned, news + loss, changes))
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
            self._change_controllers()
        if self.names_songs:
            self.say(f"{self.programme.title(number)}: {self.preset_name}.")

    def _change_controllers(self) -> None:
        """A pedal that has another job now cannot bring back the sound that it took away."""
        had = {name: self.cc_of(name) for name in PEDALS}
        self._decoder.use(self._map.in_song(self.programme.controllers))
        for name in PEDALS:
            if had[name] is not None and self.cc_of(name) is None and name != "hold":
                self.set(name, self.programme.at_rest[name])

    def _do_chores(self) -> None:
        while self._chores:
            self._chores.popleft()()

    def _save_learned(self, news: str, changes: Changes) -> None:
        try:
            if self._save:
                self._save(changes)
            self.say(f"{news}.")
        except RtsynthError as error:
            self.say(f"{news}, but only until you quit. {error}")
