"""All that the page knows of the controls and of the kernels' memory. src/engine/manifest.ts has its shape."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from native.gauges import Gauges
from native.insert import Desk, Insert
from native.layout import offset
from native.messages import Move, places_of_programs
from native.parameters import PARAMETERS, STAND_SYMBOLS, built_in_places
from native.sounds import SOUND_SYMBOLS, Sound, sounds
from native.wording import MAIN_NAMES, OWN_FAMILY, RIG_NAMES, harmony_labels
from rtsynth.daw import packing
from rtsynth.engine.sources import ALSO_FOR, SOURCES, Source
from rtsynth.instruments.notes import NAMES, hz_to_note, note_name
from rtsynth.kernels.host.decoder import NONE
from rtsynth.kernels.notes.channel import Event
from rtsynth.kernels.scouting.scout import EVERY_S, TOP_KEY, Scout
from rtsynth.kernels.synthesis.table import MODEL, Lineup, Table
from rtsynth.midi.metre import TICKS_PER_BEAT, Metre

Json = dict[str, Any]

# A link holds only what differs from these and the other defaults, so changing one would change stored links.
STARTS = {"register": "instrument", "input": "both", "reverb": 0.2}
LAYER_NAMES = {"preset_2": "Second instrument", "preset_3": "Third instrument"}
UNSHOWN = ("bypass", "status", *STAND_SYMBOLS, "source", "midi_out", "hold")  # the page has its own way to each
UNLINKED = ("bypass", "status", *STAND_SYMBOLS, "midi_out", "input", "freeze", "bend", "expression")  # of the moment


def described() -> Json:
    places = built_in_places()
    return {
        "parameters": [_parameter(symbol) for symbol in PARAMETERS],
        "mainControls": list(MAIN_NAMES),
        "rigControls": list(RIG_NAMES),
        "sounds": [_sound(sound) for sound in sounds()],
        "ownFamily": OWN_FAMILY,
        "firstPreset": places[int(PARAMETERS["preset"].default)],
        "programs": [places.get(place) for place in places_of_programs()],
        "sourceRanges": [_range(source) for source in SOURCES.values()],
        "alsoFor": ALSO_FOR,
        "harmonyLabels": harmony_labels(),
        "noteNames": NAMES,
        "scoutEveryS": EVERY_S,
        "topKey": TOP_KEY,
        "midiFile": {"ticksPerBeat": TICKS_PER_BEAT, "beatUs": Metre().beat_us},
        "packing": {
            "magic": packing.MAGIC.decode(),
            "format": packing.FORMAT,
            "model": MODEL,
            "largestBytes": packing.LARGEST_PRESET_BYTES,
            "largestNumber": packing.LARGEST_NUMBER,
        },
        "layout": _layout(),
    }


def _parameter(symbol: str) -> Json:
    parameter, start = PARAMETERS[symbol], STARTS.get(symbol, PARAMETERS[symbol].default)
    return parameter._asdict() | {
        "symbol": symbol,
        "name": (MAIN_NAMES | RIG_NAMES | LAYER_NAMES).get(symbol, parameter.name),
        "default": parameter.labels.index(start) if isinstance(start, str) else start,
        "isShown": symbol not in UNSHOWN,
        "isLinked": symbol not in UNLINKED,
    }


def _sound(sound: Sound) -> Json:
    return sound._asdict() | {"values": dict(zip(SOUND_SYMBOLS, sound.values, strict=True))}


def _range(source: Source) -> str:
    lowest, highest = hz_to_note([source.lowest_hz, source.highest_hz])
    return f"{note_name(math.ceil(lowest))} to {note_name(math.floor(highest))}"


def _layout() -> Json:
    records = {"desk": Desk, "gauges": Gauges, "move": Move, "event": Event, "table": Table, "scout": Scout}
    records["lineup"] = Lineup
    return {name: _record(layout.dtype) for name, layout in records.items()} | {
        "insertBytes": Insert.dtype.itemsize,
        "engineOffset": offset(Insert, "engine"),
        "lineupOffset": offset(Insert, "engine", "lineups", "slots"),
        "analysisBytes": Insert.dtype["engine"]["path"]["analysis"].itemsize,
        "none": NONE,
    }


def _record(layout: np.dtype) -> Json:
    fields = {name: {"offset": start, "bytes": size} for name, start, size in packing.fields(layout)}
    return {"bytes": layout.itemsize, "fields": fields}
