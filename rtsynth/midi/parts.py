"""A MIDI file's messages, dealt out to its parts so that an engine's keys can play each."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from rtsynth.kernels.notes.protocol import CHANNEL_MASK, CONTROL, KIND_MASK, NOTE_OFF, NOTE_ON, PROGRAM, SILENCE_CCS
from rtsynth.midi.decoder import Decoder
from rtsynth.midi.file_reader import SYSEX, TRACK_NAME, Event
from rtsynth.midi.messages import Message, is_note_on

PERCUSSION = 9  # General MIDI's channel 10

Timeline = list[tuple[float, Message]]


class Part(NamedTuple):
    name: str
    timeline: Timeline
    program: int | None = None  # General MIDI's, from 1


def parts_of(events: Sequence[Event], ends_s: Mapping[tuple[float, int], float]) -> list[Part]:
    """The tracks with notes, or a lone track's channels, among which an MPE zone is one part.

    `ends_s` says, by its start and key, when to end a note that the file never releases.
    """
    spoken, decoder = [event for event in events if event.data[0] < SYSEX], Decoder({})
    groups: dict[tuple[int, int], int] = {}  # for each track and channel with notes: its manager, or else itself
    for event in spoken:
        manager = decoder.manager_after(event.data)
        if is_note_on(event.data) and (manager is not None or _channel(event) != PERCUSSION):
            groups.setdefault((event.track, _channel(event)), _channel(event) if manager is None else manager)
    by_channel = len({track for track, _ in groups}) == 1
    owners = {place: group if by_channel else place[0] for place, group in groups.items()}
    titles = {event.track: text.decode("latin-1").strip() for event in events if (text := event.meta(TRACK_NAME))}
    parts = []
    for owner in sorted(set(owners.values())):
        own = {place: groups[place] for place in groups if owners[place] == owner}
        is_shared = by_channel and len(set(owners.values())) > 1
        name = f"channel {owner + 1}" if is_shared else titles.get(next(iter(own))[0], "")
        parts.append(_part(name, _heard_by(own, groups, spoken), ends_s))
    return parts


def _channel(event: Event) -> int:
    return event.data[0] & CHANNEL_MASK


def _heard_by(
    own: Mapping[tuple[int, int], int], played: Mapping[tuple[int, int], int], events: Sequence[Event]
) -> list[Event]:
    """Its own events, and those for its channels and their manager from wherever no other part plays."""
    channels = {channel for _, channel in own} | set(own.values())
    return [
        event
        for event in events
        if (place := (event.track, _channel(event))) in own or (place[1] in channels and place not in played)
    ]


def _part(name: str, events: Sequence[Event], ends_s: Mapping[tuple[float, int], float]) -> Part:
    programs = (event.data[1] + 1 for event in events if event.data[0] & KIND_MASK == PROGRAM)
    others = [event for event in events if event.data[0] & KIND_MASK != PROGRAM]
    return Part(name, sorted(_paired(others, ends_s), key=lambda timed: timed[0]), next(programs, None))


def _paired(events: Sequence[Event], ends_s: Mapping[tuple[float, int], float]) -> Iterator[tuple[float, Message]]:
    """Where notes of one key overlap, only the last release is kept, or it would cut the later note short."""
    held: dict[int, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    for event in events:
        kind, keys = event.data[0] & KIND_MASK, held[_channel(event)]
        if is_note_on(event.data):
            keys[event.data[1]].append(event.time_s)
        elif kind in (NOTE_ON, NOTE_OFF):
            del keys[event.data[1]][:1]
            if keys[event.data[1]]:
                continue
        elif kind == CONTROL and event.data[1] in SILENCE_CCS:
            keys.clear()
        yield event.time_s, event.data
    for channel, keys in held.items():
        for key, starts_s in keys.items():
            if starts_s and (starts_s[-1], key) in ends_s:
                yield ends_s[starts_s[-1], key], (NOTE_OFF | channel, key, 0)
