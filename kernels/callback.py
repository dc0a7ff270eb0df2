"""The PortAudio callback: picks the player's input, runs the engine, and feeds the chosen outputs."""

from __future__ import annotations

from functools import cache
from typing import Any

from numba import carray, types
from numpy import float32, int64, uint8

from .base import c_function, record
from .engine import process

MAX_CHANNELS = 256
CHUNK = 512  # a longer block is taken in pieces
_CONTINUE = 0  # paContinue
_DROPOUT_FLAGS = 0b1111  # paInputUnderflow, paInputOverflow, paOutputUnderflow, paOutputOverflow

HOST = record(
    block=(float32, CHUNK),
    out=(float32, CHUNK),
    plays_on=(uint8, MAX_CHANNELS),
    engine_address=int64,
    input_index=int64,
    input_count=int64,
    output_count=int64,
    periods=int64,
    samples=int64,
    dropouts=int64,
)


@cache
def stream_callback() -> Any:
    """A compiled PaStreamCallback for interleaved float32, whose user data is a HOST record."""
    pointer, samples = types.voidptr, types.CPointer(types.float32)
    return c_function(types.intc(samples, samples, types.ulong, pointer, types.ulong, pointer), _serve)


def _serve(inputs: Any, outputs: Any, count: int, times: Any, flags: int, user_data: Any) -> int:
    host = carray(user_data, 1, HOST)[0]
    samples = int(int64(count))
    for start in range(0, samples, CHUNK):
        size = min(CHUNK, samples - start)
        for n in range(size):
            host.block[n] = inputs[(start + n) * host.input_count + host.input_index]
        process(host.engine_address, host.block[:size], host.out[:size])
        for n in range(size):
            for channel in range(host.output_count):
                outputs[(start + n) * host.output_count + channel] = host.out[n] if host.plays_on[channel] else 0.0
    host.periods += 1
    host.samples += samples
    if flags & _DROPOUT_FLAGS:
        host.dropouts += 1
    return _CONTINUE
