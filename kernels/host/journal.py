"""What a host has changed, with the hop at which the engine took it. From these a take can be played again exactly."""

from __future__ import annotations

import math

from rtsynth.kernels.analysis.analyser import Analysis
from rtsynth.kernels.arranging.inbox import CAPACITY, Inbox
from rtsynth.kernels.base import realtime
from rtsynth.kernels.controls import ON
from rtsynth.kernels.lockfree.rings import NO_SLOT, Ring, free_slot, publish
from rtsynth.kernels.records import Array, Bool, Float32, Int32, Int64, Record, sized
from rtsynth.kernels.targets import Controls

ENTRIES = 2**14  # as long as the tape lasts, under a flood of controllers
# Each gives a `number`: a slot, with its `value`; a line-up's serial; a message's bytes; none; none; none; and the
# voices, with the source's lowest pitch.
TARGET, LINEUP, MESSAGE, KEYS_END, SILENCE, PAUSE, HEARING = range(7)
_UNKNOWN = -1


class Entry(Record):
    sample: Int64  # of the take: a change made just before it is taken at the same hop
    kind: Int32
    number: Int32
    value: Float32


class Journal(Ring):
    items: Array[Entry] = sized(ENTRIES)
    goal: Array[Float32] = sized(ON + 1)  # all as last entered
    serial: Int64
    messages: Int64
    releases: Int64
    silences: Int64
    is_paused: Bool
    knows_hearing: Bool
    take: Int64  # its number, or 0 while nothing is entered
    first_sample: Int64  # of the take, as the engine counts them
    hop_start: Int64  # likewise


@realtime
def begin(journal: Journal, take: int, first_sample: int, inbox: Inbox, silences: int) -> None:
    """The next hop enters every setting."""
    journal.take, journal.first_sample, journal.serial, journal.knows_hearing = take, first_sample, _UNKNOWN, False
    journal.messages, journal.releases, journal.silences = inbox.read, inbox.released, silences
    journal.is_paused = False
    for slot in range(journal.goal.size):
        journal.goal[slot] = math.inf


@realtime
def enter_hearing(journal: Journal, hop_start: int, analysis: Analysis, is_paused: bool) -> None:
    """First in each hop. While the analysis is lent, it is paused and may not be read."""
    journal.hop_start = hop_start
    if is_paused and not journal.is_paused:
        _enter(journal, PAUSE, 0, 0.0)
    elif not is_paused and (journal.is_paused or not journal.knows_hearing):
        _enter(journal, HEARING, analysis.chords.voice_count, analysis.lowest_hz)
    journal.is_paused, journal.knows_hearing = is_paused, True


@realtime
def enter_sound(journal: Journal, controls: Controls, serial: int, inbox: Inbox, silences: int) -> None:
    """Last in each hop, with what the hop has used."""
    if serial != journal.serial:
        _enter(journal, LINEUP, serial, 0.0)
    for slot in range(journal.goal.size):
        if controls.goal[slot] != journal.goal[slot]:
            journal.goal[slot] = controls.goal[slot]
            _enter(journal, TARGET, slot, controls.goal[slot])
    if silences != journal.silences:
        _enter(journal, SILENCE, 0, 0.0)
    _enter_keys(journal, inbox)
    journal.serial, journal.silences = serial, silences


@realtime
def _enter_keys(journal: Journal, inbox: Inbox) -> None:
    first = max(journal.messages, inbox.read - CAPACITY)
    ends_at = min(max(inbox.release_at, first), inbox.read) if inbox.released != journal.releases else _UNKNOWN
    for index in range(first, inbox.read + 1):
        if index == ends_at:
            _enter(journal, KEYS_END, 0, 0.0)
        if index < inbox.read:
            _enter(journal, MESSAGE, inbox.messages[index % CAPACITY], 0.0)
    journal.messages, journal.releases = inbox.read, inbox.released


@realtime
def _enter(journal: Journal, kind: int, number: int, value: float) -> None:
    slot = free_slot(journal)
    if slot != NO_SLOT:
        entry = journal.items[slot]
        entry.sample = max(journal.hop_start - journal.first_sample, 0)
        entry.kind, entry.number, entry.value = kind, number, value
        publish(journal)
