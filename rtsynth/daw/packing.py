"""A preset as the plug-in stores it, in its own files and in a project. See docs/internals/plugin.md for the format."""

from __future__ import annotations

import struct
import zlib
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import product

import numpy as np

from rtsynth.instruments.preset import Partials, Preset
from rtsynth.instruments.table import build_table
from rtsynth.kernels.sizes import A4_NOTE, MAX_PARTIALS
from rtsynth.kernels.synthesis.table import MODEL, Table

FORMAT = 1
MAGIC = b"rtsynth\0"
RATES_HZ = (44_100, 48_000, 88_200, 96_000, 176_400, 192_000)
LARGEST_PRESET_BYTES = 1 << 20  # six times a real one
LARGEST_NUMBER = 1e6  # a real table's are under a thousand; an overflow would silence the engine for good
NEEDED = "partials"  # the one field of a table that has no default
_HEADER = struct.Struct(f"<{len(MAGIC)}sII")  # the magic, the format, and the CRC-32 of the rest
_LENGTH = struct.Struct("<I")
_FLOAT = np.dtype("<f4")


def pack(entries: Mapping[str, bytes]) -> bytes:
    pieces = (piece for name, data in entries.items() for piece in (name.encode(), data))
    body = b"".join(_LENGTH.pack(len(piece)) + piece for piece in pieces)
    return _HEADER.pack(MAGIC, FORMAT, zlib.crc32(body)) + body


def unpack(packed: bytes) -> dict[str, bytes] | None:
    """None if it is damaged, or in another format."""
    body = packed[_HEADER.size :]
    if not packed.startswith(_HEADER.pack(MAGIC, FORMAT, zlib.crc32(body))):
        return None
    pieces, at = [], 0
    while at + _LENGTH.size <= len(body):
        start = at + _LENGTH.size
        at = start + _LENGTH.unpack_from(body, at)[0]
        pieces.append(body[start:at])
    return {name.decode(errors="replace"): data for name, data in zip(pieces[::2], pieces[1::2], strict=False)}


def pack_preset(preset: Preset) -> bytes:
    """Each field of its table by name, or as NAME@RATE where it depends on the sample rate."""
    tables = [np.asarray(build_table(preset, rate_hz)).tobytes() for rate_hz in RATES_HZ]
    entries = {"name": preset.name.encode(), "credit": preset.credit.encode(), "model": _LENGTH.pack(MODEL)}
    for name, offset, size in fields(Table.dtype):
        versions = [table[offset : offset + size] for table in tables]
        by_rate = {f"{name}@{rate_hz}": version for rate_hz, version in zip(RATES_HZ, versions, strict=True)}
        entries |= by_rate if len(set(versions)) > 1 else {name: versions[0]}
    return pack(entries)


@cache
def defaults() -> dict[str, bytes]:
    """What stands in for each field that a stored table lacks: that of a preset with nothing but its rows."""
    table = build_table(Preset(format=1, name="bare", partials=Partials(ordinary={A4_NOTE: (0,)})), RATES_HZ[0])
    table.partial_count = MAX_PARTIALS
    data = np.asarray(table).tobytes()
    return {name: data[offset : offset + size] for name, offset, size in fields(Table.dtype) if name != NEEDED}


def is_whole(entries: Mapping[str, bytes]) -> bool:
    """Whether the plug-in and the page would play it. A table is floats, and whole numbers that read as tiny ones."""
    if int.from_bytes(entries.get("model", b""), "little") > MODEL:
        return False
    for (name, _, size), rate_hz in product(fields(Table.dtype), RATES_HZ):
        data = entries.get(f"{name}@{rate_hz}", entries.get(name, defaults().get(name, b"")))
        numbers = np.frombuffer(data, _FLOAT, len(data) // _FLOAT.itemsize)
        if len(data) != size or not np.all(np.abs(numbers) < LARGEST_NUMBER):
            return False
    return True


def fields(layout: np.dtype, prefix: str = "", start: int = 0) -> Iterator[tuple[str, int, int]]:
    """The dotted name, the offset and the size in bytes of each number or array in a record."""
    for name, (kind, offset, *_) in (layout.fields or {}).items():
        if kind.names:
            yield from fields(kind, f"{prefix}{name}.", start + offset)
        else:
            yield prefix + name, start + offset, kind.itemsize
