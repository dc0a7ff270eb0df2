"""A score from MusicXML: at sounding pitch, with its repeats played and its bars as printed."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, islice
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from rtsynth.errors import RtsynthError
from rtsynth.files.musicxml import CURE, read_musicxml
from rtsynth.kernels.collector import collector_paused
from rtsynth.kernels.sizes import MIDI_NOTES
from rtsynth.score.measures import Chord, Measure, PartReader, sounding
from rtsynth.score.notes import Note, Score, check_parts, make_score
from rtsynth.score.repeats import bars_as_played
from rtsynth.score.signs import MOST_TIMES, read_signs

DEFAULT_QUARTER_S = 0.5  # as in MIDI
GRACE_S = 0.08  # quick, but long enough to be heard and aligned as a note of its own
TIE_S = 0.01  # notes that are tied meet this closely
UNISONS = 4  # voices of one part that may hold the same key, each with its own tie
MOST_BARS, MOST_NOTES = 100_000, 1_000_000  # as played: nested repeats multiply, and would fill the memory


class _Clock:
    """Seconds from the start of one printed bar, which has the same tempo however it is reached."""

    def __init__(self, measures: Sequence[Measure], quarter_s: float) -> None:
        self._places, self._marks = [0.0], [(0.0, quarter_s)]
        tempos = dict(tempo for measure in reversed(measures) for tempo in measure.tempos)  # the top part's prevail
        for place, marked_s in sorted(tempos.items()):
            self._marks.append((self.seconds(place), marked_s))
            self._places.append(place)
        self.last_quarter_s = self._marks[-1][1]
        self.length_s = self.seconds(max(measure.quarters for measure in measures) or measures[0].metre_quarters)

    def seconds(self, quarters: float) -> float:
        mark = bisect_right(self._places, quarters) - 1
        return self._marks[mark][0] + self._marks[mark][1] * (quarters - self._places[mark])


class _Written(NamedTuple):
    start_s: float  # from its bar line
    end_s: float
    key: int
    tied: bool


@collector_paused()  # a large score is millions of objects
def read_musicxml_score(path: Path, tracks: Sequence[int]) -> Score:
    names, elements = read_musicxml(path)
    if not any(elements):
        return make_score(path, [], names, ((), ()))
    check_parts(path, tracks, [ascii(name or "unnamed") for name in names])
    parts = [list(_measures(path, measures, number)) for number, measures in enumerate(elements, 1)]
    clocks, order = list(_clocks(parts)), _order(path, elements)
    starts_s = list(accumulate((clocks[bar].length_s for bar in order), initial=0.0))
    notes: list[Note] = []
    for part in sorted({number - 1 for number in tracks} or range(len(parts))):
        bars = [_bar_notes(measure, clock) for measure, clock in zip(parts[part], clocks, strict=False)]
        played = [(start_s, bars[bar]) for start_s, bar in zip(starts_s, order, strict=False) if bar < len(bars)]
        if len(notes) + sum(len(bar) for _, bar in played) > MOST_NOTES:
            raise RtsynthError(f'"{path}" has over {MOST_NOTES:,} notes with its repeats. Write fewer.')
        notes += _joined(played, part)
    numbers = list(_bar_numbers(max(elements, key=len)))
    bar_marks = np.array(starts_s), np.arange(len(starts_s))
    return make_score(path, notes, names, bar_marks, [numbers[bar] for bar in order], order)


def _measures(path: Path, elements: Sequence[Element], part: int) -> Iterator[Measure]:
    reader = PartReader()
    for element in elements:
        try:
            yield reader.read(element)
        except (ValueError, OverflowError) as error:
            place = f"bar {element.get('number', '?')[:20]!r} of part {part}"
            raise RtsynthError(f'Cannot read "{path}" as MusicXML: in {place}, {error}. {CURE}') from error


def _clocks(parts: Sequence[Sequence[Measure]]) -> Iterator[_Clock]:
    quarter_s = DEFAULT_QUARTER_S
    for bar in range(max(map(len, parts))):
        yield (clock := _Clock([part[bar] for part in parts if bar < len(part)], quarter_s))
        quarter_s = clock.last_quarter_s


def _order(path: Path, elements: Sequence[Sequence[Element]]) -> list[int]:
    signs = read_signs(elements)
    if any(max(bar.times, *bar.ending or (), 0) > MOST_TIMES for bar in signs):
        raise RtsynthError(f'"{path}" repeats a passage over {MOST_TIMES} times. Write fewer.')
    order = list(islice(bars_as_played(signs), MOST_BARS + 1))
    if len(order) > MOST_BARS:
        raise RtsynthError(f'"{path}" has over {MOST_BARS:,} bars with its repeats. Write fewer.')
    return order


def _bar_numbers(measures: Sequence[Element]) -> Iterator[int]:
    """The second half of a bar that a repeat sign splits is called "8a" or "X1", and counts as bar 8."""
    number = 0
    for measure in measures:
        name = measure.get("number", "").strip()
        number = int(digits[0]) if (digits := re.match(r"\d{1,9}", name)) else number + (not name)
        yield number


def _bar_notes(measure: Measure, clock: _Clock) -> list[_Written]:
    notes = []
    for voice in measure.voices.values():
        for before, chord, after in _with_graces(voice):
            start_s, end_s = clock.seconds(chord.start), clock.seconds(chord.start + chord.quarters)
            grace_s = min(GRACE_S, (end_s - start_s) / (len(before) + 1 + len(after))) or GRACE_S
            late_s, early_s = grace_s * len(before), grace_s * len(after)
            for first_s, graces in ((start_s, before), (end_s - early_s, after)):
                for rank, grace in enumerate(graces):
                    at_s = first_s + rank * grace_s
                    notes += [_Written(at_s, at_s + grace_s, head.key, head.tied) for head in sounding(grace.heads)]
            for head in sounding(chord.heads):
                until_s = clock.seconds(chord.start + head.quarters) - early_s
                notes.append(_Written(start_s + late_s, until_s, head.key, head.tied))
    return sorted(note for note in notes if 0 <= note.key < MIDI_NOTES)


def _with_graces(voice: list[Chord]) -> list[tuple[list[Chord], Chord, list[Chord]]]:
    """Each chord between the grace notes that take their time from it: those before it, and any that end the bar."""
    groups: list[tuple[list[Chord], Chord, list[Chord]]] = []
    graces: list[Chord] = []
    for chord in voice:
        if chord.quarters:
            groups.append((graces, chord, []))
            graces = []
        elif chord.heads:
            graces.append(chord)
    if groups:
        groups[-1][2].extend(graces)
    elif graces:
        groups.append((graces, Chord(graces[0].start, 0.0, []), []))
    return groups


def _joined(played: Sequence[tuple[float, list[_Written]]], part: int) -> list[Note]:
    """The notes of these bars, each given with its start, where notes that are tied are one."""
    by_key: dict[int, list[Note]] = defaultdict(list)
    for bar_s, bar in played:
        for start_s, end_s, key, tied in bar:
            notes = by_key[key]
            recent = range(max(len(notes) - UNISONS, 0), len(notes)) if tied else ()
            held = next((index for index in recent if abs(notes[index].end_s - bar_s - start_s) < TIE_S), None)
            if held is None:
                notes.append(Note(bar_s + start_s, key, bar_s + end_s, part))
            else:
                notes.append(notes.pop(held)._replace(end_s=bar_s + end_s))
    return [note for notes in by_key.values() for note in notes]
