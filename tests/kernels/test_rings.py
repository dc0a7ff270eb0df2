"""The lock-free ring and mailbox, in one thread and across two."""

import time
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from rtsynth.kernels.lockfree import rings
from rtsynth.kernels.records import Array, Int64, Record, sized
from tests.rigs.jack import PATIENCE_S
from tests.rigs.kernels import call, new

CAPACITY = 64


class Item(Record):
    """Every word holds the item's number, so a torn item shows."""

    words: Array[Int64] = sized(512)


class Ring(rings.Ring):
    items: Array[Item] = sized(CAPACITY)


class Mailbox(rings.Mailbox):
    slots: Array[Item] = sized(rings.MAILBOX_SLOTS)


@numba.njit(nogil=True)
def offer(ring, first, count):
    for number in range(first, first + count):
        slot = rings.free_slot(ring)
        if slot != rings.NO_SLOT:
            ring["items"][slot].words[:] = number
            rings.publish(ring)


@numba.njit(nogil=True)
def watch(mailbox, last, looks):
    """The newest number seen, and how many looks found an item torn or older than the one before."""
    faults = 0
    for _ in range(looks):
        rings.collect(mailbox)
        words = mailbox.slots[mailbox.reading].words
        faults += words.min() != words.max() or words[0] < last
        last = words[0]
    return last, faults


def drained(ring):
    words = rings.drain(ring)["words"]
    assert np.all(words == words[:, :1])
    return words[:, 0].tolist()


def new_mailbox():
    mailbox = new(Mailbox)
    rings.prepare_mailbox(mailbox)
    return mailbox


def post(mailbox, number):
    mailbox.slots[mailbox.writing].words[:] = number
    rings.post(mailbox)


@given(st.lists(st.integers(0, 2 * CAPACITY), min_size=1))
def test_a_ring_keeps_order_and_counts_what_does_not_fit(bursts):
    ring, first = new(Ring), 0
    for burst in bursts:
        offer(ring, first, burst)
        assert drained(ring) == list(range(first, first + min(burst, CAPACITY)))
        first += burst
    assert ring.lost == sum(max(burst - CAPACITY, 0) for burst in bursts)


def test_a_ring_across_two_threads_tears_repeats_and_mislays_nothing():
    ring, received, offered = new(Ring), [], 0
    with ThreadPoolExecutor(1) as pool:
        while len(received) < 100 * CAPACITY:
            producer = pool.submit(offer, ring, offered, 100_000)
            offered += 100_000
            while not producer.done():
                received += drained(ring)
                time.sleep(0)
            producer.result(PATIENCE_S)
            received += drained(ring)
    assert np.all(np.diff(received) > 0)
    assert len(received) + ring.lost == offered


@given(st.lists(st.integers(0, 5), min_size=1))
def test_a_mailbox_gives_the_newest_item_once(bursts):
    mailbox, number = new_mailbox(), 0
    for burst in bursts:
        for _ in range(burst):
            number += 1
            post(mailbox, number)
        assert call(rings.collect, mailbox) == (burst > 0)
        assert mailbox.slots[mailbox.reading].words[0] == number


def test_a_mailbox_across_two_threads_never_shows_a_torn_or_older_item():
    mailbox, number = new_mailbox(), 0
    last, _ = watch(mailbox, 0, 1)
    with ThreadPoolExecutor(1) as pool:
        while last < 2000:
            consumer = pool.submit(watch, mailbox, last, 50_000)
            while not consumer.done():
                number += 1
                post(mailbox, number)
            last, faults = consumer.result(PATIENCE_S)
            assert faults == 0
    assert watch(mailbox, last, 1) == (number, 0)


def test_a_shut_ring_takes_nothing_more():
    ring = new(Ring)
    offer(ring, 1, 3)
    call(rings.shut, ring)
    offer(ring, 4, 5)
    assert (ring.written[0], ring.lost) == (3, 5)
