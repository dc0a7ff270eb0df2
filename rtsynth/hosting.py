"""What a stream plugs into, and the memory of a performance, which a second process can map."""

from __future__ import annotations

import mmap
import os
import secrets
import sys
import tempfile
from collections.abc import Callable, Sequence

import numpy as np

from rtsynth.compiling import announcing_compilation
from rtsynth.errors import RtsynthError
from rtsynth.kernels import callback, clock, engine
from rtsynth.kernels.base import record

OWN_HOST, STANDBY_HOST = 0, 1  # a record holds addresses, so each process has its own
PRIVATE = -1  # mmap's descriptor for memory that no file backs
STAGE = record(engine=engine.ENGINE, hosts=(callback.HOST, 2), tap=callback.TAP)


class Socket:
    """The compiled callback and its user data."""

    def __init__(self, hosts: np.ndarray, engine_address: int, rate_hz: int, tap_address: int = 0) -> None:
        self._host, self.state_address = hosts.view(np.recarray)[0], hosts.ctypes.data
        self._host.engine_address, self._host.tap_address, self._host.rate_hz = engine_address, tap_address, rate_hz
        clock.prepare(self._host.clock)

    @classmethod
    def of_stage(cls, stage: np.recarray, host: int, rate_hz: int) -> Socket:
        return cls(stage["hosts"][0][host:], stage["engine"].ctypes.data, rate_hz, stage["tap"].ctypes.data)

    def route(self, input_index: int, input_count: int, output_indices: Sequence[int], output_count: int) -> None:
        if max(input_count, output_count) > callback.MAX_CHANNELS:
            raise RtsynthError(f"Only the first {callback.MAX_CHANNELS} channels can be used. Choose a lower one.")
        host = self._host
        host.input_index, host.input_count, host.output_count = input_index, input_count, output_count
        host.plays_on[:] = np.isin(np.arange(callback.MAX_CHANNELS), output_indices)

    def retire(self) -> None:
        """From now on the callback plays silence and leaves the engine alone."""
        self._host.retired = 1

    @property
    def callback_address(self) -> int:
        with announcing_compilation():
            return callback.stream_callback().address


class SharedStage:
    """One `STAGE` in `records`. It has no file name, so nothing is left behind however its processes end.

    A child process opens it by `handle`, having inherited `descriptors`.
    """

    def __init__(self, handle: str | None = None) -> None:
        self.descriptors: tuple[int, ...] = ()
        if sys.platform == "win32":
            self.handle = handle or f"rtsynth-{secrets.token_hex(8)}"
            memory = mmap.mmap(-1, STAGE.itemsize, self.handle)
        else:
            descriptor = int(handle) if handle else _nameless_file(STAGE.itemsize)
            self.handle, self.descriptors = str(descriptor), () if descriptor == PRIVATE else (descriptor,)
            memory = mmap.mmap(descriptor, STAGE.itemsize)
        pages = np.frombuffer(memory, np.uint8)[:: mmap.PAGESIZE]
        if handle:  # map every page now, so that the audio thread waits for none
            pages.max()
        else:
            pages[:] = 0
        self.records = np.frombuffer(memory, STAGE).view(np.recarray)

    def __del__(self, close: Callable[[int], None] = os.close) -> None:
        for descriptor in self.descriptors:
            close(descriptor)


def _nameless_file(size_bytes: int) -> int:
    if hasattr(os, "memfd_create"):
        descriptor = os.memfd_create("rtsynth")
    else:
        with tempfile.TemporaryFile() as file:
            descriptor = os.dup(file.fileno())
    try:
        os.ftruncate(descriptor, size_bytes)
    except OSError:  # a limit on file sizes: playing needs no second process
        os.close(descriptor)
        return PRIVATE
    return descriptor
