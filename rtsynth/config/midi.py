"""The config's `midi` section: ports, controllers and footswitches."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from rtsynth.engine.controls import find_control
from rtsynth.errors import RtsynthError, did_you_mean
from rtsynth.files.yaml_fields import Number, Section, Text, whole
from rtsynth.instruments.notes import parse_note
from rtsynth.kernels.controls import SWITCHES
from rtsynth.kernels.notes.protocol import CHANNELS, LOW_BYTE_OFFSET, TOP
from rtsynth.midi.messages import LAST_FREE_CC, Binding, MidiMap, Pedal

COARSE_BITS, FINE_BITS = 7, 14
RANGE_ENDS = 2
UNMAPPED = "none"
SPARE_CCS = (*range(80, 91), *range(14, 32))  # MIDI's general-purpose buttons, and then others that nothing has


def _as_entries(controller: object) -> object:
    return {"cc": controller} if isinstance(controller, str) else controller


def _as_pedal(switch: object) -> object:
    """80 and "cc 80" are a controller; "note 36" and C2 are a note."""
    if not isinstance(switch, str):
        return switch
    word = switch.strip().lower()
    key = next((key for key in ("cc", "note") if word.startswith(key)), "")
    is_named_note = not word.isdecimal() and parse_note(word) is not None
    return {key or ("note" if is_named_note else "cc"): switch.strip()[len(key) :].strip()}


def _note(text: object) -> int:
    note = parse_note(str(text).strip())
    if note is None or note > TOP:
        raise ValueError(f"should be a note such as C2, or its number from 0 to {TOP}")
    return note


def _switch_name(name: str) -> str:
    if name not in SWITCHES:
        raise RtsynthError(f'There is no switch "{name}".{did_you_mean(name, SWITCHES)} Use {", ".join(SWITCHES)}.')
    return name


def _two_ends(ends: tuple[float, ...]) -> tuple[float, ...]:
    if len(ends) != RANGE_ENDS:
        raise ValueError("should be two numbers, such as [0, 0.5]")
    return ends


class Controller(Section):
    cc: Annotated[int | None, whole(0, LAST_FREE_CC, UNMAPPED)]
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


class Switch(Section):
    cc: Annotated[int | None, whole(0, LAST_FREE_CC, UNMAPPED)] = None
    note: Annotated[int | None, BeforeValidator(_note)] = None
    latching: bool | None = None

    @model_validator(mode="after")
    def _possible(self) -> Switch:
        if len(self.model_fields_set & {"cc", "note"}) != 1:
            raise RtsynthError('A switch is one controller or one note. Give it either "cc" or "note".')
        return self

    @property
    def pedal(self) -> Pedal:
        return Pedal(self.cc if self.note is None else self.note, self.note is not None, self.latching)


ControlName = Annotated[str, AfterValidator(lambda name: find_control(name).name)]
Controllers = dict[ControlName, Annotated[Controller, BeforeValidator(_as_entries)]]
Switches = dict[Annotated[str, AfterValidator(_switch_name)], Annotated[Switch, BeforeValidator(_as_pedal)]]


def bindings_of(controllers: Mapping[str, Controller]) -> dict[str, Binding]:
    return {name: entry.binding for name, entry in controllers.items()}


class Midi(Section):
    input: Text | None = Field(None, alias="in")
    output: Text | None = Field(None, alias="out")
    channel: Annotated[int | None, whole(1, CHANNELS, "all")] = None
    controllers: Controllers = Field(default_factory=dict)
    switches: Switches = Field(default_factory=dict)

    @property
    def map(self) -> MidiMap:
        pedals = {name: entry.pedal for name, entry in self.switches.items()}
        return MidiMap(self.channel, bindings_of(self.controllers), pedals)

    def check_switch(self, name: str, songs: Mapping[str, Mapping[str, Controller]]) -> None:
        """That nothing else has its pedal. `songs` are their own controllers, by how a message names each."""
        pedals, shared = self.map.switches, MidiMap(chosen=bindings_of(self.controllers)).bindings()
        uses = {
            f"CC {cc}": (f"moves {control}{place}", f', or give {control} another under "controllers", or "none"')
            for place, bindings in {
                "": shared,
                **{f" in {song}": bindings_of(own) for song, own in songs.items()},
            }.items()
            for control, binding in bindings.items()
            for cc in binding.numbers
            if not control == name == "hold"
        }
        earlier = list(pedals)[: list(pedals).index(name)]
        uses |= {str(pedals[other]): (f"is the switch {other}", "") for other in earlier}
        if pedals[name].number is not None and (use := uses.get(str(pedals[name]))):
            taken = {*uses, *map(str, pedals.values())}
            free = next((f", such as {cc}" for cc in SPARE_CCS if f"CC {cc}" not in taken), "")
            fault = f"{pedals[name]} already {use[0]}, so it cannot be the switch {name}."
            raise RtsynthError(f"{fault} Use a free controller{free}{use[1]}.")
