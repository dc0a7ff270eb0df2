"""The song that is playing: load its preset, and save its sound. Only the control panel's loader thread changes it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

from rtsynth.errors import RtsynthError
from rtsynth.instruments.library import all_names
from rtsynth.instruments.lineup import is_unnamed, names_in
from rtsynth.live.songs import MAX_SONGS, SetList, Song, Sound, Values
from rtsynth.midi.automation import Programs
from rtsynth.midi.messages import Binding

if TYPE_CHECKING:
    from rtsynth.engine.processor import Processor


class Programme:
    """The set list's songs or, if it has none, every preset. `index` is None while another preset plays."""

    def __init__(
        self,
        processor: Processor,
        set_list: SetList,
        say: Callable[[str], None],
        playing: str | None,
        save: Callable[[Sound], None] | None,
    ) -> None:
        self._processor, self._set_list, self._say, self._save = processor, set_list, say, save
        self._number_songs()
        self.preset = playing or processor.preset.name  # as a config would name it, which may be by its path
        self.index = self._index_of(self.preset)
        if self.index is None and (index := self._index_of(processor.preset.name)) is not None:
            self.index, self.preset = index, processor.preset.name
        if set_list.songs and set_list.playing and set_list.playing.own is not None:
            self.index = next((index for index, song in enumerate(set_list.songs) if song is set_list.playing), None)
        played = (name for presets in (*self._programs.names.values(), self.preset) for name in names_in(presets))
        self.presets = list(dict.fromkeys([*all_names(), *(name for name in played if not is_unnamed(name))]))

    @property
    def song_name(self) -> str:
        return self._song.name

    @property
    def controllers(self) -> Mapping[str, Binding]:
        """The song's own."""
        return self._song.controllers

    @property
    def _song(self) -> Song:
        songs = self._set_list.songs
        return songs[self.index] if songs and self.index is not None else self._set_list.playing or Song(self.preset)

    def title(self, number: int) -> str:
        songs = self._set_list.songs
        if not 1 <= number <= len(songs):
            return f"Program {number}"
        return f"Song {number} of {len(songs)}" + f', "{songs[number - 1].name}"' * bool(songs[number - 1].name)

    @property
    def at_rest(self) -> Values:
        return self._set_list.written

    def load(self, number: int) -> bool:
        """Cross-fade to a program's preset. If that cannot be done, say so and change nothing."""
        return self._programs.load(number, self.title(number))

    def enter(self, number: int, values: Values) -> Values:
        """What `values` become in the program that has just been loaded."""
        self.index, self.preset = self.numbers.index(number), self._programs.names[number]
        songs = self._set_list.songs
        return self._set_list.enter(songs[self.index] if songs else Song(self.preset), values)

    def change_preset(self, preset: str) -> None:
        try:
            self._processor.set_preset(preset)
        except RtsynthError as error:
            self._say(str(error))
            return
        self.preset = preset
        if not self._set_list.songs:
            self.index = self._index_of(preset)

    def save(self, values: Values, is_new: bool) -> None:
        sound = self._set_list.sound(self.preset, values, self.index, is_new)
        if sound.place == MAX_SONGS:
            self._say(f"The set list is full, at {MAX_SONGS} songs. Choose one, and save over it.")
            return
        try:
            if self._save:
                self._save(sound)
        except RtsynthError as error:
            self._say(f"The sound was not saved. {error}")
            return
        self._set_list.keep(sound)
        if sound.place is None:
            self._say("Saved as the sound that rtsynth starts with.")
            return
        self._number_songs()
        self.index = sound.place
        name = f', "{self.song_name}"' if self.song_name else ""
        self._say(f"{'Saved' if sound.song else 'Added'} as song {sound.place + 1} of the set list{name}.")

    def _number_songs(self) -> None:
        self._programs = Programs(self._processor, [song.preset for song in self._set_list.songs], self._say)
        self.numbers = list(self._programs.names)

    def _index_of(self, preset: str) -> int | None:
        return next((index for index, name in enumerate(self._programs.names.values()) if name == preset), None)
