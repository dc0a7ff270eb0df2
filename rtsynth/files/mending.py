"""Headers that libsndfile would take at their word and misread: left unfinished by a crash, or by ALSA's recorder."""

from __future__ import annotations

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import BinaryIO

MAX_CHUNKS = 1000  # before the sound; real files have a handful
CHUNK_HEADER_BYTES = 8
MAX_SIZE = 2**32 - 1
PCM, EXTENSIBLE = 1, 0xFFFE
BYTE_ORDERS = {b"RIFF": "<", b"RF64": "<", b"RIFX": ">", b"FORM": ">"}
METADATA = re.compile(rb"\0?(ID3|TAG|APET|LIST|id3 )")  # what taggers append without telling the header

Chunks = dict[bytes, tuple[int, int]]  # where each one's content starts, and its declared size


@dataclass
class Mends:
    patches: dict[int, bytes] = field(default_factory=dict)  # new bytes, by their offset
    padded: bool = False  # 24-bit samples in 32-bit words


def find_mends(path: Path) -> Mends:
    """Nothing, for a sound header, another format, or a header too broken to follow."""
    mends, file_bytes = Mends(), path.stat().st_size
    with path.open("rb") as file:
        kind = file.read(4)
        if kind in BYTE_ORDERS:
            try:
                chunks = dict(islice(_chunks(file, BYTE_ORDERS[kind]), MAX_CHUNKS))
                mends.patches = _true_sizes(file, kind, chunks, file_bytes)
                if kind != b"FORM":
                    _note_padding(file, BYTE_ORDERS[kind], chunks[b"fmt "][0], mends)
            except (KeyError, struct.error):  # libsndfile says what is missing
                return Mends()
    return mends


def _unpack(file: BinaryIO, offset: int, layout: str) -> tuple[int, ...]:
    file.seek(offset)
    return struct.unpack(layout, file.read(struct.calcsize(layout)))


def _chunks(file: BinaryIO, order: str) -> Iterator[tuple[bytes, tuple[int, int]]]:
    """Up to and including the sound."""
    offset, name = 12, b""
    while name not in (b"data", b"SSND"):
        file.seek(offset)
        name, size = struct.unpack(f"{order}4sI", file.read(CHUNK_HEADER_BYTES))
        yield name, (offset + CHUNK_HEADER_BYTES, size)
        offset += CHUNK_HEADER_BYTES + size + size % 2


def _true_sizes(file: BinaryIO, kind: bytes, chunks: Chunks, file_bytes: int) -> dict[int, bytes]:
    """Let the sound run to the end of the file, if the recorder wrote more than it declared."""
    start, _ = chunks[b"SSND" if kind == b"FORM" else b"data"]
    if kind == b"RF64":
        layout, whole_at, sound_at = "<Q", chunks[b"ds64"][0], chunks[b"ds64"][0] + 8
    else:
        layout, whole_at, sound_at = f"{BYTE_ORDERS[kind]}I", 4, start - 4
    (whole,), (sound,) = _unpack(file, whole_at, layout), _unpack(file, sound_at, layout)
    end, declared_end = start + sound, whole + CHUNK_HEADER_BYTES
    if end + 1 >= file_bytes or _is_metadata(file, end + sound % 2, file_bytes, BYTE_ORDERS[kind]):
        return {}
    if (
        end < declared_end <= file_bytes and sound > CHUNK_HEADER_BYTES
    ):  # a finished file with something after the sound
        return {}
    sizes = {whole_at: file_bytes - CHUNK_HEADER_BYTES, sound_at: file_bytes - start}
    return {at: struct.pack(layout, size if kind == b"RF64" else min(size, MAX_SIZE)) for at, size in sizes.items()}


def _is_metadata(file: BinaryIO, offset: int, file_bytes: int, order: str) -> bool:
    file.seek(offset)
    head = file.read(CHUNK_HEADER_BYTES)
    if len(head) < CHUNK_HEADER_BYTES or METADATA.match(head):
        return True
    name, size = struct.unpack(f"{order}4sI", head)
    return bool(re.fullmatch(rb"[\w ]{4}", name)) and offset + size <= file_bytes


def _note_padding(file: BinaryIO, order: str, start: int, mends: Mends) -> None:
    encoding, channels, _, _, frame_bytes, bits = _unpack(file, start, f"{order}HHIIHH")
    if frame_bytes != 4 * channels:
        return
    if encoding == PCM and bits == 24:
        mends.padded, mends.patches[start + 14] = True, struct.pack(f"{order}H", 32)
    elif encoding == EXTENSIBLE:
        valid_bits, _, inner_encoding = _unpack(file, start + 18, f"{order}HIH")
        mends.padded = (valid_bits, inner_encoding) == (24, PCM)
