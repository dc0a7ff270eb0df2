"""The memory of a performance, which a second process can map."""

from __future__ import annotations

import ctypes
import mmap
import os
import secrets
import sys
from collections.abc import Callable

import numpy as np

from rtsynth.kernels import callback, engine
from rtsynth.kernels.records import Array, Record, sized

OWN_HOST, STANDBY_HOST = 0, 1  # a record holds addresses, so each process has its own
PRIVATE = -1  # mmap's descriptor for memory that no file backs


class SharedRecords(Record):
    engine: engine.Engine
    hosts: Array[callback.Host] = sized(2)
    tap: callback.Tap


class SharedState:
    """One `SharedRecords` in `records`. It has no file name, so nothing is left behind however its processes end.

    A child process opens it by `handle`, having inherited `descriptors`.
    """

    def __init__(self, handle: str | None = None) -> None:
        self.descriptors: tuple[int, ...] = ()
        if sys.platform == "win32":
            self.handle = handle or f"rtsynth-{secrets.token_hex(8)}"
            memory = mmap.mmap(-1, SharedRecords.dtype.itemsize, self.handle)
        else:
            descriptor = int(handle) if handle else _nameless_file(SharedRecords.dtype.itemsize)
            self.handle, self.descriptors = str(descriptor), () if descriptor == PRIVATE else (descriptor,)
            memory = mmap.mmap(descriptor, SharedRecords.dtype.itemsize)
            _lock_engine(memory)
        pages = np.frombuffer(memory, np.uint8)[:: mmap.PAGESIZE]
        if handle:  # map every page now, so that the audio thread waits for none
            pages.max()
        else:
            pages[:] = 0
        self.records = np.frombuffer(memory, SharedRecords).view(np.recarray)

    def __del__(self, close: Callable[[int], None] = os.close) -> None:
        for descriptor in self.descriptors:
            close(descriptor)


def _lock_engine(memory: mmap.mmap) -> None:
    """Keep as much of it out of swap as `ulimit -l` allows. The usual 8 MB holds the signal path, which comes first."""
    import resource

    address, size = np.frombuffer(memory, np.uint8).ctypes.data, engine.Engine.dtype.itemsize
    allowed, _ = resource.getrlimit(resource.RLIMIT_MEMLOCK)
    size = size if allowed == resource.RLIM_INFINITY else min(size, allowed)
    ctypes.CDLL(None).mlock(ctypes.c_void_p(address), ctypes.c_size_t(size))


def _nameless_file(size_bytes: int) -> int:
    """In memory alone: a file on disk makes the audio thread fault after each write-back."""
    if hasattr(os, "memfd_create"):
        descriptor = os.memfd_create("rtsynth")
    else:
        import _posixshmem  # multiprocessing's wrapper would start a process, to unlink what is unlinked here

        name = f"/rtsynth-{secrets.token_hex(8)}"
        descriptor = _posixshmem.shm_open(name, os.O_CREAT | os.O_EXCL | os.O_RDWR, 0o600)
        _posixshmem.shm_unlink(name)
    try:
        os.ftruncate(descriptor, size_bytes)
    except OSError:  # a limit on file sizes: playing needs no second process
        os.close(descriptor)
        return PRIVATE
    return descriptor
