"""What was found in an ensemble, in words."""

from __future__ import annotations

import numpy as np

from rtsynth.instruments.notes import hz_to_note, note_name
from rtsynth.kernels.sizes import MAX_VOICES
from rtsynth.streams.players import NOBODY
from rtsynth.streams.result import Streams

RANGE_PERCENTILES = (2, 98)  # leaves out a stray note
CENTRE_DB = 1.0
SELDOM = 0.1  # of the frames
OFTEN = 0.3  # of them too: a room and the ends of notes add one in fewer


def describe(found: Streams) -> list[str]:
    """A line for each source that plays, by which a listener can tell who it is."""
    lines = []
    for number in np.unique(found.source):
        notes = np.percentile(hz_to_note(found.f0_hz[found.source == number]), RANGE_PERCENTILES)
        lowest, highest = (note_name(round(note)) for note in notes)
        lines.append(f"Source {number}: {lowest} to {highest}{_place(found.gains[number - 1])}")
    return lines


def warnings(sources: int, time_s: np.ndarray, players: np.ndarray, late_s: np.ndarray) -> tuple[str, ...]:
    """`players` has an entry for each of `time_s`, and `late_s` are the times of pitches past the end."""
    count, crowded_s = players.max(initial=NOBODY) + 1, time_s[players == NOBODY]
    said = _on_the_count(sources, count, time_s)
    if crowded_s.size:
        said.append(
            f"There are more pitches than players in {np.unique(crowded_s).size} frames, from {crowded_s[0]:.2f} s. "
            "The weakest notes there were left out." + " If more people play, raise --sources." * int(count == sources)
        )
    if late_s.size:
        said.append(
            f"The pitches from {late_s[0]:.2f} s on are past the end of the sound, and were left out. "
            "Check that they belong to this recording, and are timed in seconds."
        )
    return tuple(said)


def on_a_crowd(sources: int, sure_s: np.ndarray) -> tuple[str, ...]:
    """`sure_s` has the time of each pitch that was surely heard."""
    at_once = np.unique(sure_s, return_counts=True)[1]
    if not at_once.size or np.mean(at_once > sources) < OFTEN:
        return ()
    cure = "If more people play, raise --sources." if sources < MAX_VOICES else "No more players can be told apart."
    return (f"There are often more notes at once than --sources {sources}, so the weakest were left out. {cure}",)


def _on_the_count(sources: int, count: int, time_s: np.ndarray) -> list[str]:
    if not count:
        return ["There are no notes to give out."]
    if count < sources:
        return [
            f"Only {count} of the {sources} sources could be heard as a player of its own, so the rest are empty. "
            "Lines that take turns and sound alike count as one."
        ]
    at_once = round(np.quantile(np.unique(time_s, return_counts=True)[1], 1 - SELDOM, method="higher"))
    if at_once < sources:
        return [
            f"Seldom more than {at_once} of the {sources} sources sound at once. "
            f"Unless the players take turns, give --sources {at_once}."
        ]
    return []


def _place(gains: np.ndarray) -> str:
    if gains.size != 2:
        return f", loudest in channel {gains.argmax() + 1}" * (gains.size > 2)
    apart_db = -20 * np.log10(gains.min())
    return ", in the centre" if apart_db < CENTRE_DB else f", on the {('left', 'right')[gains.argmax()]}"
