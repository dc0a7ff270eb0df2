"""What a config holds, and the values it allows. docs/config.md describes the file."""

from __future__ import annotations

from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field, TypeAdapter, model_validator

from rtsynth.config.finished import find_finished, finished_sounds, spelling
from rtsynth.config.midi import Controllers, ControlName, Midi, bindings_of
from rtsynth.engine.controls import checked
from rtsynth.engine.sources import find_source
from rtsynth.errors import RtsynthError, did_you_mean
from rtsynth.files.yaml_fields import Number, Section, Text, known_format, whole
from rtsynth.instruments.lineup import UNNAMED
from rtsynth.kernels.controls import HIGHEST_A_HZ, LOWEST_A_HZ
from rtsynth.kernels.sizes import MAX_RATE_HZ, MAX_VOICES, MIN_RATE_HZ
from rtsynth.live.audio.limits import MAX_BLOCK, MIN_BLOCK
from rtsynth.live.songs import MAX_SONGS, SOURCE, VOICES, Song, Values

FORMAT = 1
BLANKS = ("", "~", "null")  # YAML's ways to give no value


def _listed(value: object) -> object:
    return value.replace(";", ",").split(",") if isinstance(value, str) else value


def _set_list(songs: tuple[object, ...]) -> tuple[object, ...]:
    if len(songs) > MAX_SONGS:
        raise ValueError(f"should list at most {MAX_SONGS} songs, one for each MIDI program")
    return songs


def _with_commas(presets: object) -> object:
    if isinstance(presets, list) and all(isinstance(name, str) for name in presets):
        return ",".join(UNNAMED if name in BLANKS else name for name in presets) or None
    return presets


Channel = Annotated[int, Field(ge=1)]
Name = Annotated[str, Field(max_length=1000)]


def _without_blanks(entries: object) -> object:
    """A key with nothing after it, such as a section whose lines are commented out, is as good as absent."""
    if not isinstance(entries, dict):
        return entries
    return {key: _without_blanks(value) for key, value in entries.items() if value not in BLANKS}


class SoundEntries(Section):
    """What the whole config and each of its songs may set."""

    source: Annotated[str, AfterValidator(lambda name: find_source(name).name)] | None = None
    voices: Annotated[int | None, whole(1, MAX_VOICES)] = None
    preset: Annotated[Name | None, BeforeValidator(_with_commas)] = None
    controls: dict[ControlName, Number] = Field(default_factory=dict)

    @model_validator(mode="before")
    @classmethod
    def _given(cls, entries: object) -> object:
        return _without_blanks(entries)

    @property
    def values(self) -> dict[str, float]:
        hearing = ((SOURCE, self.source), (VOICES, self.voices))
        return self.controls | {setting.name: checked(setting, value) for setting, value in hearing if value}


class SongEntry(SoundEntries):
    name: Text = ""
    sound: Annotated[str, AfterValidator(lambda name: find_finished(name).name)] | None = None  # which it builds on
    controllers: Controllers = Field(default_factory=dict)

    @model_validator(mode="after")
    def _built_on_its_sound(self) -> SongEntry:
        if self.sound is None:
            return self
        base = find_finished(self.sound)
        preset, controls = self.preset or ",".join(base.presets), base.values | self.controls
        return self.model_copy(update={"name": self.name or base.name, "preset": preset, "controls": controls})

    def song(self, preset: str, overrides: Values) -> Song:
        """With `preset`, if it names none. `overrides`, from flags, win over its own values."""
        values = {name: overrides.get(name, value) for name, value in self.values.items()}
        return Song(self.preset or preset, self.name, values, bindings_of(self.controllers))


def _song(entry: object) -> object:
    """Chosen here, so that a fault is worded for the one form that was meant."""
    return TypeAdapter(Name).validate_python(entry) if isinstance(entry, str) else SongEntry.model_validate(entry)


class Config(SoundEntries):
    """A key that stands for a flag is spelt as the flag is."""

    format: Annotated[int, known_format(FORMAT)] = 1
    device: Name | None = None
    input_channel: Channel | None = Field(None, alias="in")
    out_device: Name | None = None
    outputs: Annotated[tuple[Channel, ...], BeforeValidator(_listed)] = Field((), alias="out")
    rate_hz: Annotated[int | None, whole(MIN_RATE_HZ, MAX_RATE_HZ)] = Field(None, alias="rate")
    block: Annotated[int | None, whole(MIN_BLOCK, MAX_BLOCK)] = None
    dry_out: Channel | None = None
    shared: bool | None = None
    reference_hz: Annotated[Number, Field(ge=LOWEST_A_HZ, le=HIGHEST_A_HZ)] | None = Field(None, alias="reference")
    set_list: Annotated[tuple[Annotated[str | SongEntry, BeforeValidator(_song)], ...], AfterValidator(_set_list)] = ()
    midi: Midi = Midi.model_validate({})

    @property
    def names_devices(self) -> bool:
        return any((self.device, self.input_channel, self.out_device, self.outputs, self.dry_out, self.rate_hz))

    def flags(self) -> dict[str, object]:
        """What is set, by the names of the command's parameters. With no preset, the set list's first is played."""
        alike = {"device", "input_channel", "out_device", "rate_hz", "block", "shared", "source", "reference_hz"}
        first = next(iter(self.set_list), None)
        flags = self.model_dump(include={*alike, "voices", "dry_out"}) | {
            "outputs": ",".join(map(str, self.outputs)) or None,
            "preset": self.preset or (first.preset if isinstance(first, SongEntry) else first),
            "midi_name": self.midi.input,
            "midi_out": self.midi.output,
        }
        return {name: value for name, value in flags.items() if value is not None}

    def songs(self, preset: str, overrides: Values) -> list[Song]:
        return [Song(entry) if isinstance(entry, str) else entry.song(preset, overrides) for entry in self.set_list]


def find_song(name: str, songs: list[Song], overrides: Values) -> Song:
    """Resolve `--song`: one of `songs` by its name or number, or else a finished sound."""
    named = {spelling(song.name or song.preset): song for song in reversed(songs)}
    known = {str(number): song for number, song in enumerate(songs, 1)} | named
    if spelling(name) in known:
        return known[spelling(name)]
    if spelling(name) in finished_sounds():
        return SongEntry.model_validate({"sound": name}).song("", overrides)
    hint = did_you_mean(spelling(name), [*named, *finished_sounds()])
    raise RtsynthError(
        f'There is no song "{name}".{hint} `rtsynth sounds` lists your set list and the finished sounds.'
    )
