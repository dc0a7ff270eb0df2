"""Write all that the wrapper knows, as generated.hpp and embedded.cpp: python -m plugin.tables DIR"""

from __future__ import annotations

import sys
from collections.abc import Iterator
from pathlib import Path

import rtsynth
from native import images
from native.insert import Desk, Insert
from native.layout import offset
from native.messages import places_of_programs
from native.parameters import PARAMETERS, STAND_SYMBOLS, STATUSES, SYMBOLS, built_in_places
from native.sounds import SOUND_SYMBOLS, sounds
from native.wording import MAIN_NAMES, OWN_FAMILY, RIG_NAMES, families, harmony_labels
from plugin.cpp import constant, declared, embedded, enum, struct
from rtsynth.daw import packing, shelf
from rtsynth.engine.sources import ALSO_FOR, SOURCES
from rtsynth.instruments.library import built_in_preset
from rtsynth.instruments.notes import NAMES
from rtsynth.kernels.controls import KEYBOARD_PLAY
from rtsynth.kernels.host.decoder import NONE
from rtsynth.kernels.sizes import MAX_VOICES
from rtsynth.kernels.synthesis.table import MODEL, Lineup, Table

_RENAMED = {"input": "input_channel"}  # Windows has a type called INPUT


def write(folder: Path) -> None:
    pages, numbers = images.images()
    presets = {str(place): packing.pack_preset(built_in_preset(name)) for place, name in built_in_places().items()}
    files = {"PAGES": pages, "IMAGES": numbers, "BUILT_IN_PRESETS": packing.pack(presets)}
    files["DEFAULT_FIELDS"] = packing.pack(packing.defaults())
    lines = ["#pragma once", "#include <cstddef>", "#include <cstdint>", "namespace rtsynth {"]
    lines += [*_parameters(), *_words(), *_sounds(), *_midi(), *_presets(), *_memory()]
    definitions = ['#include "generated.hpp"', "namespace rtsynth {"]
    for name, data in files.items():
        (folder / f"{name.lower()}.bin").write_bytes(data)
        lines.append(declared(name, len(data)))
        definitions.append(embedded(name, f"{name.lower()}.bin"))
    (folder / "embedded.cpp").write_text("\n".join([*definitions, "}", ""]))
    (folder / "generated.hpp").write_text("\n".join([*lines, "}", ""]))


def _parameters() -> Iterator[str]:
    yield constant("int VERSION[]", map(int, rtsynth.__version__.split(".")[:3]))
    yield enum("ParameterIndex", [*(_RENAMED.get(symbol, symbol) for symbol in SYMBOLS), "parameter_count"])
    yield enum("Status", STATUSES)
    yield "struct Spec { const char *symbol, *name, *description, *unit; float lowest, highest, initial; bool isWhole;"
    yield f"              const char* labels[{max(len(each.labels) for each in PARAMETERS.values())}];"
    yield "              bool isByOctaves; };"
    yield constant("Spec SPECS[]", [(symbol, *parameter) for symbol, parameter in PARAMETERS.items()])
    yield constant("int STAND_PARAMETERS[]", map(SYMBOLS.index, STAND_SYMBOLS))


def _words() -> Iterator[str]:
    harmonies = harmony_labels()
    yield "struct MainControl { int parameter; const char* name; };"
    knobs = MAIN_NAMES | RIG_NAMES | {"room_s": PARAMETERS["room_s"].name}
    yield constant("MainControl MAIN_CONTROLS[]", [(SYMBOLS.index(each), name) for each, name in knobs.items()])
    yield constant(f"const char* HARMONY_LABELS[][{len(harmonies[0])}]", harmonies)
    yield constant("const char* NOTE_NAMES[]", NAMES)
    names = [f"{name}, {ALSO_FOR[name]}" if name in ALSO_FOR else name for name in SOURCES]
    yield constant("const char* SOURCE_NAMES[]", names)
    groups, places = families(), built_in_places()
    numbers = {name: number for number, names in enumerate(groups.values()) for name in names}
    yield constant("const char* FAMILY_NAMES[]", [*groups, OWN_FAMILY])
    yield constant("int FAMILY_OF_PLACE[]", [numbers.get(places.get(n, ""), len(groups)) for n in range(shelf.PLACES)])


def _sounds() -> Iterator[str]:
    symbols, places = [*STAND_SYMBOLS, *SOUND_SYMBOLS], {name: place for place, name in built_in_places().items()}

    def stands(lead: str, *layers: str) -> list[int]:
        return [places[lead], *(places[name] + 1 for name in layers), 0, 0][: len(STAND_SYMBOLS)]

    yield constant("int SOUND_PARAMETERS[]", map(SYMBOLS.index, symbols))
    yield f"struct Sound {{ const char* name; float values[{len(symbols)}]; bool holds; }};"
    rows = [(each.name, [*stands(*each.presets), *each.values], each.holds) for each in sounds()]
    yield constant("Sound SOUNDS[]", rows)


def _midi() -> Iterator[str]:
    yield constant("int KEYBOARD_PLAY", KEYBOARD_PLAY)
    yield constant("int NONE", NONE)
    yield constant("int PLACE_OF_PROGRAM[]", places_of_programs())


def _presets() -> Iterator[str]:
    yield constant("uint32_t FORMAT", packing.FORMAT)
    yield constant("uint32_t MODEL", MODEL)
    yield constant("char MAGIC[]", list(packing.MAGIC))
    yield constant("int RATES_HZ[]", packing.RATES_HZ)
    yield constant("size_t LARGEST_PRESET_BYTES", packing.LARGEST_PRESET_BYTES)
    yield constant("float LARGEST_NUMBER", packing.LARGEST_NUMBER)
    yield constant("int PLACES", shelf.PLACES)
    yield "struct Slot { int place; const char* fileName; };"
    yield constant("Slot SLOTS[]", [(slot.place, slot.file_name) for slot in shelf.SLOTS])
    yield "struct Field { const char* name; size_t offset, size; };"
    yield constant("Field TABLE_FIELDS[]", packing.fields(Table.dtype))


def _memory() -> Iterator[str]:
    yield from struct("Desk", Desk.dtype)
    sizes = {
        "SOURCE_COUNT": len(SOURCES),
        "MAX_VOICES": MAX_VOICES,
        "INSERT_BYTES": Insert.dtype.itemsize,
        "ENGINE_OFFSET": offset(Insert, "engine"),
        "LINEUP_OFFSET": offset(Insert, "engine", "lineups", "slots"),
        "TABLES_OFFSET": offset(Lineup, "tables"),
        "TABLE_BYTES": Table.dtype.itemsize,
        "NAMED_OFFSET": offset(Lineup, "is_named"),
        "ANALYSIS_OFFSET": offset(Insert.dtype["engine"], "path", "analysis"),
        "ANALYSIS_BYTES": Insert.dtype["engine"]["path"]["analysis"].itemsize,
        "KEYS_OFFSET": offset(Insert.dtype["engine"], "keys"),
        "IMAGE_BYTES": images.IMAGE_BYTES,
        "PAGE_BYTES": images.PAGE_BYTES,
        "PAGES_AN_IMAGE": images.PAGES_AN_IMAGE,
    }
    yield from (constant(f"size_t {name}", size) for name, size in sizes.items())


if __name__ == "__main__":
    write(Path(sys.argv[1]))
