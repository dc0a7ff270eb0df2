"""Lock-free passage between Python and the audio thread, for one producer and one consumer.

A ring is a queue: frames go out through one. A mailbox holds only the newest item: presets come in through one.
Neither side ever waits for the other.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from rtsynth.kernels.base import entry, realtime
from rtsynth.kernels.lockfree.atomics import exchange, load_acquire, store_release
from rtsynth.kernels.records import Array, Int64, Record, sized

NO_SLOT = -1
MAILBOX_SLOTS = 3  # the consumer's, the producer's, and a spare that they trade theirs for
_SLOT_MASK = 3
_UNREAD = 4  # set in a mailbox's spare slot number while that slot holds news


class Ring(Record):
    """A subclass adds `items`, an array of its own kind of record."""

    written: Array[Int64] = sized(1)
    read: Array[Int64] = sized(1)
    lost: Int64
    if TYPE_CHECKING:
        items: Array[Any]


@realtime
def free_slot(ring: Ring) -> int:
    """Where to write the next item before `publish`. A full ring counts the loss and gives NO_SLOT."""
    if ring.written[0] - load_acquire(ring.read) >= ring.items.size:
        ring.lost += 1
        return NO_SLOT
    return ring.written[0] % ring.items.size


@realtime
def publish(ring: Ring) -> None:
    store_release(ring.written, ring.written[0] + 1)


@realtime
def shut(ring: Ring) -> None:
    """Make a ring that has no consumer look full."""
    ring.read[0] = ring.written[0] - ring.items.size


def drain(ring: Ring) -> np.ndarray:
    """Python's side: copy out, oldest first, all that the audio thread has published."""
    first, end = int(ring.read[0]), _load(ring.written)
    items = np.asarray(ring.items).take(np.arange(first, end), mode="wrap")
    swap(ring.read, end)
    return items


class Mailbox(Record):
    """A subclass adds an array of MAILBOX_SLOTS `slots`, of its own kind of record."""

    spare: Array[Int64] = sized(1)
    reading: Int64
    writing: Int64


def prepare_mailbox(mailbox: Mailbox) -> None:
    mailbox.reading, mailbox.spare[0], mailbox.writing = 0, 1, 2


def post(mailbox: Mailbox) -> None:
    """Python's side: hand over `slots[writing]`, replacing any item that was not collected."""
    mailbox.writing = swap(mailbox.spare, int(mailbox.writing) | _UNREAD) & _SLOT_MASK


@realtime
def collect(mailbox: Mailbox) -> bool:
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
