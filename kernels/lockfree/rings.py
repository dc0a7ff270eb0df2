"""Lock-free passage between Python and the audio thread, for one producer and one consumer.

A ring is a queue: frames go out through one. A mailbox holds only the newest item: presets come in through one.
Neither side ever waits for the other.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy import int64

from rtsynth.kernels.base import State, entry, realtime, record
from rtsynth.kernels.lockfree.atomics import exchange, load_acquire, store_release

NO_SLOT = -1
_SLOT_MASK = 3
_UNREAD = 4  # set in a mailbox's spare slot number while that slot holds news


def ring_of(item: Any, capacity: int) -> np.dtype:
    return record(written=(int64, 1), read=(int64, 1), lost=int64, items=(item, capacity))


@realtime
def free_slot(ring: State) -> int:
    """Where to write the next item before `publish`. A full ring counts the loss and gives NO_SLOT."""
    if ring.written[0] - load_acquire(ring.read) >= ring["items"].size:
        ring.lost += 1
        return NO_SLOT
    return ring.written[0] % ring["items"].size


@realtime
def publish(ring: State) -> None:
    store_release(ring.written, ring.written[0] + 1)


@realtime
def shut(ring: State) -> None:
    """Make a ring that has no consumer look full."""
    ring.read[0] = ring.written[0] - ring["items"].size


def drain(ring: State) -> np.ndarray:
    """Python's side: copy out, oldest first, all that the audio thread has published."""
    first, end = int(ring["read"][0]), _load(ring["written"])
    items = np.asarray(ring["items"]).take(np.arange(first, end), mode="wrap")
    swap(ring["read"], end)
    return items


def mailbox_of(item: Any) -> np.dtype:
    """Three slots: the consumer's, the producer's, and a spare that they trade theirs for."""
    return record(spare=(int64, 1), reading=int64, writing=int64, slots=(item, 3))


def prepare_mailbox(mailbox: State) -> None:
    mailbox.reading, mailbox.spare[0], mailbox.writing = 0, 1, 2


def post(mailbox: State) -> None:
    """Python's side: hand over `slots[writing]`, replacing any item that was not collected."""
    mailbox.writing = swap(mailbox["spare"], int(mailbox.writing) | _UNREAD) & _SLOT_MASK


@realtime
def collect(mailbox: State) -> bool:
    """Make `slots[reading]` the newest item posted. True if that is news."""
    if not load_acquire(mailbox.spare) & _UNREAD:
        return False
    mailbox.reading = exchange(mailbox.spare, mailbox.reading) & _SLOT_MASK
    return True


@entry
def _load(cell: np.ndarray) -> int:
    return load_acquire(cell)


@entry
def swap(cell: np.ndarray, value: int) -> int:
    return exchange(cell, value)
