"""MIDI messages on their way from Python to the keys, for one producer and one consumer.

The producer never waits and never refuses: a flood overwrites the oldest messages. One of those may have ended a
note, so the consumer then ends every key, and goes on with the newest.
"""

from __future__ import annotations

from collections.abc import Sequence

from rtsynth.kernels.arranging.keys import Keys, receive, release
from rtsynth.kernels.base import realtime
from rtsynth.kernels.controls import KEYBOARD_OFF
from rtsynth.kernels.lockfree.atomics import load_acquire
from rtsynth.kernels.lockfree.rings import swap
from rtsynth.kernels.records import Array, Int32, Int64, Record, sized

CAPACITY = 1024  # a second of a MIDI cable at its fullest


class Inbox(Record):
    written: Array[Int64] = sized(1)
    releases: Array[Int64] = sized(1)  # how often Python has asked to end every key...
    release_at: Int64  # ...and how many messages came before it last did
    read: Int64
    released: Int64
    messages: Array[Int32] = sized(CAPACITY)  # a word each, so that none is ever read half written


def post(inbox: Inbox, message: Sequence[int]) -> None:
    """Python's side: add a channel message of two or three bytes."""
    written = int(inbox.written[0])
    inbox.messages[written % CAPACITY] = int.from_bytes(bytes(map(int, message[:3])), "little")
    swap(inbox.written, written + 1)


def post_release(inbox: Inbox) -> None:
    """Python's side, from any thread: end every key that has been posted."""
    inbox.release_at = inbox.written[0]
    swap(inbox.releases, int(inbox.releases[0]) + 1)


@realtime
def deliver(inbox: Inbox, keys: Keys, mode: int) -> None:
    """Once a hop, with the `keyboard` control. No key outlasts its mode."""
    if keys.mode != KEYBOARD_OFF and mode != keys.mode:
        release(keys)
    keys.mode, keys.hops = mode, keys.hops + 1
    releases = load_acquire(inbox.releases)
    if releases != inbox.released:
        inbox.released = releases
        _deliver_up_to(inbox, inbox.release_at, keys)
        release(keys)
    _deliver_up_to(inbox, load_acquire(inbox.written), keys)
    if mode == KEYBOARD_OFF and keys.is_touched:
        release(keys)


@realtime
def _deliver_up_to(inbox: Inbox, end: int, keys: Keys) -> None:
    if end <= inbox.read:
        return
    first = inbox.read
    if end - first >= CAPACITY:
        first = end - CAPACITY // 2
        release(keys)
    for index in range(first, end):
        word = Int64(inbox.messages[index % CAPACITY])
        receive(keys, word & 0xFF, word >> 8 & 0xFF, word >> 16 & 0xFF)
    inbox.read = end
    if load_acquire(inbox.written) - first >= CAPACITY:  # overtaken while reading
        release(keys)
