"""The header of a take from `--record`: how it is written, and how a take is known by it."""

from __future__ import annotations

import struct
from pathlib import Path

DRY_CHANNEL = 1
CHANNELS, STEREO_CHANNELS, SAMPLE_BYTES = 2, 3, 4
IEEE_FLOAT = 3
MAX_32_BITS = 2**32 - 1
HEADER = struct.Struct("<4sI4s 4sIQQQI 4sIHHIIHHH 4sII 4sI")  # RIFF, ds64 (or JUNK in its place), fmt, fact, data
DS64_BYTES, FMT_BYTES, FACT_BYTES, CHUNK_HEAD_BYTES = 28, 18, 4, 8


def header(frames: int, rate_hz: int, channels: int = CHANNELS) -> bytes:
    frame_bytes = channels * SAMPLE_BYTES
    data_bytes = frames * frame_bytes
    sizes = (HEADER.size - CHUNK_HEAD_BYTES + data_bytes, data_bytes, frames)
    large = sizes[0] >= MAX_32_BITS
    riff_size, data_size, frame_count = (MAX_32_BITS,) * 3 if large else sizes
    return HEADER.pack(
        *(b"RF64" if large else b"RIFF", riff_size, b"WAVE"),
        *(b"ds64" if large else b"JUNK", DS64_BYTES, *(sizes if large else (0, 0, 0)), 0),
        *(b"fmt ", FMT_BYTES, IEEE_FLOAT, channels, rate_hz, rate_hz * frame_bytes, frame_bytes, 8 * SAMPLE_BYTES, 0),
        *(b"fact", FACT_BYTES, frame_count),
        *(b"data", data_size),
    )


def is_take(path: Path) -> bool:
    """Whether the file begins with exactly the header that `header` would give it."""
    with path.open("rb") as file:
        start = file.read(HEADER.size)
    if len(start) < HEADER.size:
        return False
    kind, _, _, _, _, _, _, many_frames, _, _, _, _, channels, rate_hz, *_, frames, _, _ = HEADER.unpack(start)
    try:
        known = header(many_frames if kind == b"RF64" else frames, rate_hz, channels)
        return channels in (CHANNELS, STEREO_CHANNELS) and start == known
    except struct.error:
        return False
