"""What a config holds, and the values it allows. docs/config.md describes the file."""

from __future__ import annotations

from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field, TypeAdapter, model_validator

from rtsynth.engine.controls import checked, find_control
from rtsynth.engine.sources import find_source
from rtsynth.errors import RtsynthError
from rtsynth.files.yaml_fields import Number, Section, Text, known_format
from rtsynth.kernels.controls import HIGHEST_A_HZ, LOWEST_A_HZ
from rtsynth.kernels.notes.protocol import CHANNELS, LOW_BYTE_OFFSET
from rtsynth.kernels.sizes import MAX_RATE_HZ, MAX_VOICES, MIN_RATE_HZ
from rtsynth.live.audio.limits import MAX_BLOCK, MIN_BLOCK
from rtsynth.live.songs import MAX_SONGS, SOURCE, VOICES, Song, Values
from rtsynth.midi.messages import LAST_FREE_CC, Binding, MidiMap

FORMAT = 1
COARSE_BITS, FINE_BITS = 7, 14
RANGE_ENDS = 2
UNMAPPED = "none"
BLANKS = ("", "~", "null")  # YAML's ways to give no value


def _whole(lowest: int, highest: int, word: str | None = None) -> BeforeValidator:
    """A whole number in this range, or `word` for none."""

    def read(value: object) -> int | None:
        text = str(value).strip().lower()
        if text == word:
            return None
        if not (text.isdecimal() and len(text) <= len(str(highest)) + 1 and lowest <= int(text) <= highest):
            raise ValueError(
                f"should be a whole number from {lowest} to {highest}" + (f', or "{word}"' if word else "")
            )
        return int(text)

    return BeforeValidator(read)


def _listed(value: object) -> object:
    return value.replace(";", ",").split(",") if isinstance(value, str) else value


def _set_list(songs: tuple[object, ...]) -> tuple[object, ...]:
    if len(songs) > MAX_SONGS:
        raise ValueError(f"should list at most {MAX_SONGS} songs, one for each MIDI program")
    return songs


def _as_entries(controller: object) -> object:
    return {"cc": controller} if isinstance(controller, str) else controller


def _two_ends(ends: tuple[float, ...]) -> tuple[float, ...]:
    if len(ends) != RANGE_ENDS:
        raise ValueError("should be two numbers, such as [0, 0.5]")
    return ends


ControlName = Annotated[str, AfterValidator(lambda name: find_control(name).name)]
Channel = Annotated[int, Field(ge=1)]
Name = Annotated[str, Field(max_length=1000)]


def _without_blanks(entries: object) -> object:
    """A key with nothing after it, such as a section whose lines are commented out, is as good as absent."""
    if not isinstance(entries, dict):
        return entries
    return {key: _without_blanks(value) for key, value in entries.items() if value not in BLANKS}


class Controller(Section):
    cc: Annotated[int | None, _whole(0, LAST_FREE_CC, UNMAPPED)]
    range: Annotated[tuple[Number, ...], AfterValidator(_two_ends)] | None = None
    bits: int = COARSE_BITS

    @model_validator(mode="after")
    def _possible(self) -> Controller:
        if self.bits not in (COARSE_BITS, FINE_BITS):
            raise RtsynthError(f"bits cannot be {self.bits}. Give {COARSE_BITS} or {FINE_BITS}.")
        if self.bits == FINE_BITS and (self.cc or 0) >= LOW_BYTE_OFFSET:
            raise RtsynthError(
                f"CC {self.cc} cannot be 14-bit. Give the high byte's number, 0 to {LOW_BYTE_OFFSET - 1}."
            )
        return self

    @property
    def binding(self) -> Binding:
        return Binding(self.cc, (self.range[0], self.range[1]) if self.range else None, self.bits == FINE_BITS)


class Midi(Section):
    input: Text | None = Field(None, alias="in")
    output: Text | None = Field(None, alias="out")
    channel: Annotated[int | None, _whole(1, CHANNELS, "all")] = None
    controllers: dict[ControlName, Annotated[Controller, BeforeValidator(_as_entries)]] = Field(default_factory=dict)

    @property
    def map(self) -> MidiMap:
        return MidiMap(self.channel, {name: entry.binding for name, entry in self.controllers.items()})


class SoundEntries(Section):
    """What the whole config and each of its songs may set."""

    source: Annotated[str, AfterValidator(lambda name: find_source(name).name)] | None = None
    voices: Annotated[int | None, _whole(1, MAX_VOICES)] = None
    preset: Name | None = None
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
    rate_hz: Annotated[int | None, _whole(MIN_RATE_HZ, MAX_RATE_HZ)] = Field(None, alias="rate")
    block: Annotated[int | None, _whole(MIN_BLOCK, MAX_BLOCK)] = None
    shared: bool | None = None
    reference_hz: Annotated[Number, Field(ge=LOWEST_A_HZ, le=HIGHEST_A_HZ)] | None = Field(None, alias="reference")
    set_list: Annotated[tuple[Annotated[str | SongEntry, BeforeValidator(_song)], ...], AfterValidator(_set_list)] = ()
    midi: Midi = Midi.model_validate({})

    @property
    def names_devices(self) -> bool:
        return any((self.device, self.input_channel, self.out_device, self.outputs, self.rate_hz))

    def flags(self) -> dict[str, object]:
        """What is set, by the names of the command's parameters. With no preset, the set list's first is played."""
        alike = {"device", "input_channel", "out_device", "rate_hz", "block", "shared", "source", "reference_hz"}
        first = next(iter(self.set_list), None)
        flags = self.model_dump(include={*alike, "voices"}) | {
            "outputs": ",".join(map(str, self.outputs)) or None,
            "preset": self.preset or (first.preset if isinstance(first, SongEntry) else first),
            "midi_name": self.midi.input,
            "midi_out": self.midi.output,
        }
        return {name: value for name, value in flags.items() if value is not None}

    def songs(self, preset: str, overrides: Values) -> list[Song]:
        """A song that names no preset has `preset`. `overrides`, from flags, win over a song's own values."""
        return [
            Song(entry)
            if isinstance(entry, str)
            else Song(entry.preset or preset, entry.name, {n: overrides.get(n, v) for n, v in entry.values.items()})
            for entry in self.set_list
        ]
