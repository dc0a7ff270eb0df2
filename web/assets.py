"""Write the page's data, and the manifest that lists it: python -m web.assets FOLDER MODULE.wasm...

The files are compressed here, since a plain server will not. Each is named after its content, so that a browser's
cache cannot mix two builds.
"""

from __future__ import annotations

import gzip
import hashlib
import io
import json
import shutil
import sys
from itertools import product
from pathlib import Path

import numpy as np
import soundfile

from native import images
from native.wording import families
from rtsynth.daw.packing import RATES_HZ, defaults, pack, pack_preset
from rtsynth.demo.phrase import phrase
from rtsynth.engine.sources import DEFAULT_SOURCE, SOURCES
from rtsynth.instruments.library import built_in_preset
from rtsynth.kernels.records import allocate
from rtsynth.kernels.scouting import scout
from rtsynth.kernels.sizes import MAX_VOICES
from web.manifest import Json, described

PHRASE_RATE_HZ = 48_000
FIRST_CASE = (DEFAULT_SOURCE, 1)  # the source and voices of a first visit, which fetches no others


def write(folder: Path, *modules: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    files = {
        "kernels": [_store(folder, "kernels", module.read_bytes()) for module in modules],
        "scout": _store(folder, "scout", _scout()),
        "phrase": _store(folder, "phrase", _phrase()),
        "engines": {rate_hz: _engines(folder, rate_hz) for rate_hz in RATES_HZ},
        "presets": [_preset(folder, name, family) for family, names in families().items() for name in names],
        "defaultFields": _store(folder, "defaults", pack(defaults())),
        "pageBytes": images.PAGE_BYTES,
        "imageBytes": images.IMAGE_BYTES,
    }
    (folder / "manifest.json").write_text(json.dumps(described() | files, separators=(",", ":")))


def _store(folder: Path, stem: str, data: bytes) -> str:
    """Not as .gz, which some servers unpack."""
    name = f"{stem}-{hashlib.sha256(data).hexdigest()[:10]}.bin"
    (folder / name).write_bytes(gzip.compress(data, mtime=0))
    return name


def _scout() -> bytes:
    memory = allocate(scout.Scout)
    scout.prepare(memory[0])
    return memory.tobytes()


def _phrase() -> bytes:
    """MP3, which every browser decodes, at a fifth of FLAC's size."""
    encoded = io.BytesIO()
    soundfile.write(encoded, phrase(PHRASE_RATE_HZ), PHRASE_RATE_HZ, format="MP3", compression_level=0.3)
    return encoded.getvalue()


def _preset(folder: Path, name: str, family: str) -> Json:
    preset = built_in_preset(name)
    file = _store(folder, name, pack_preset(preset))
    return {"name": name, "family": family, "description": preset.description, "file": file}


def _engines(folder: Path, rate_hz: int) -> list[str]:
    """Two packs. Each has its new pages, and for each "SOURCE/VOICES" in it, a uint16 for the number of each page."""
    others = [case for case in product(SOURCES, range(1, MAX_VOICES + 1)) if case != FIRST_CASE]
    pages, names = dict[bytes, int](), []
    for cases in ([FIRST_CASE], others):
        known, entries = len(pages), {}
        for source, voices in cases:
            numbers = images.numbered(images.image(rate_hz, SOURCES[source], voices), pages)
            entries[f"{source}/{voices}"] = np.array(numbers, "<u2").tobytes()
        names.append(_store(folder, f"engine-{rate_hz}", pack(entries | {"pages": b"".join(list(pages)[known:])})))
    return names


if __name__ == "__main__":
    write(*map(Path, sys.argv[1:]))
