"""A sound for each song: which settings go with a song, and which stay as the player left them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from rtsynth.engine.sources import DEFAULT_SOURCE, SOURCES
from rtsynth.kernels.controls import CONTROLS, Control
from rtsynth.kernels.sizes import MAX_VOICES
from rtsynth.midi.messages import Binding

Values = Mapping[str, float]  # by the names in SETTINGS

MAX_SONGS = 128  # all that a program change can name


def choice(name: str, labels: Sequence[str], default: str, description: str) -> Control:
    return Control(
        name, "", 0, len(labels) - 1, labels.index(default), None, description, whole=True, labels=tuple(labels)
    )


SOURCE = choice("source", list(SOURCES), DEFAULT_SOURCE, "The instrument that you play, which sets the pitch range")
VOICES = Control("voices", "", 1, MAX_VOICES, 1, None, "How many of your notes are heard at once", whole=True)
SETTINGS = {**CONTROLS, SOURCE.name: SOURCE, VOICES.name: VOICES}
DEFAULTS = {name: float(setting.default) for name, setting in SETTINGS.items()}
PEDALS = ("expression", "freeze", "bend", "hold")  # where a foot or a hand is just now, which is never saved
RIG = ("input_gain", "gate", "tuning_hz", SOURCE.name)  # of the instrument and the hall, so saved for all songs
STAYING = (*PEDALS, *RIG, "volume")  # a new song leaves these alone, unless it names them


@dataclass(frozen=True)
class Song:
    preset: str
    name: str = ""
    own: Values | None = None  # None for a bare preset, between two of which every control stays
    controllers: Mapping[str, Binding] = field(default_factory=dict)


@dataclass(frozen=True)
class Sound:
    """What to save, and where."""

    preset: str
    values: Values
    place: int | None  # in the set list, from 0; None for the sound that rtsynth starts with
    song: Song | None = None  # what was in that place; None adds a song at the end


def to_save(values: Values, common: Values, own: Values | None) -> tuple[dict[str, float], dict[str, float]]:
    """The changes to what all songs share, and to a song's `own`. With no song, all of them are shared."""
    before = {**common, **(own or {})}
    changed = {name: value for name, value in values.items() if name not in PEDALS and value != before[name]}
    shared = {name: value for name, value in changed.items() if own is None or (name in RIG and name not in own)}
    return shared, {name: value for name, value in changed.items() if name not in shared}


class SetList:
    """`common` is what a song has unless it says otherwise. With no `songs`, the programs are all the presets."""

    def __init__(self, songs: Sequence[Song] = (), common: Values = DEFAULTS) -> None:
        self.songs, self._common = list(songs), {**DEFAULTS, **common}
        self.playing: Song | None = None
        self._own: Values | None = None  # of the song that is playing
        self._beneath = dict(self._common)  # the values before it began

    @property
    def written(self) -> dict[str, float]:
        """The playing song's values, before any was moved."""
        return {**self._common, **(self._own or {})}

    def start(self, preset: str) -> dict[str, float]:
        """The first values: those of the first song with this preset, if there is one."""
        return self.enter(next((song for song in self.songs if song.preset == preset), Song(preset)), self._common)

    def enter(self, song: Song, values: Values) -> dict[str, float]:
        """What `values` become in `song`. A drone rings on, even if the last song began it."""
        self.playing = song
        self._beneath = {**values, **{name: self._beneath[name] for name in self._own or () if name != "hold"}}
        keeps_all, self._own = self._own is None and song.own is None, song.own
        kept = {name: value for name, value in self._beneath.items() if keeps_all or name in STAYING}
        return {**self._common, **kept, **(song.own or {})}

    def sound(self, preset: str, values: Values, place: int | None, is_new: bool) -> Sound:
        """A sound that belongs to none of the songs is added to them."""
        if not (self.songs or is_new):
            return Sound(preset, values, None)
        if is_new or place is None:
            return Sound(preset, values, len(self.songs))
        return Sound(preset, values, place, self.songs[place])

    def keep(self, sound: Sound) -> None:
        """Make `sound` the one that is playing, and the one that its song comes back to."""
        song = sound.song or Song(sound.preset)
        shared, own = to_save(sound.values, self._common, None if sound.place is None else song.own or {})
        self._common |= shared
        if sound.place is not None:
            self._own = {**(song.own or {}), **own}
            self.playing = replace(song, preset=sound.preset, own=self._own)
            self.songs[sound.place : sound.place + 1] = [self.playing]
