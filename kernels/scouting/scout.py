"""The scout: names the source that would hear the playing, a note that none would, and chords.

Files, live play and the page all call it, off the audio thread.
"""

from __future__ import annotations

import numpy as np

from rtsynth.kernels.base import entry, realtime
from rtsynth.kernels.lockfree.atomics import record_at
from rtsynth.kernels.records import Array, Bool, Float32, Float64, Int32, Record, sized
from rtsynth.kernels.scouting import look, tally
from rtsynth.kernels.scouting.look import Look, look_at
from rtsynth.kernels.scouting.tally import Counts, Tally
from rtsynth.kernels.sizes import A4_HZ, A4_NOTE, MIDI_NOTES, SOURCE_RANGES_HZ

EVERY_S = 0.15  # between looks
RECENT_SAMPLES = 32768  # the most that Web Audio's analyser holds
ADVISED = ("violin", "viola", "cello", "bass")  # the narrower a range, the sooner its notes are found...
WIDENING_SHARE = 0.01  # ...so each step down must gain this share of the looks
LEAST_LOOKS, LEAST_SHARE = 3, 0.1  # outside a range, if none of them is held
LEAST_CHORDS, CHORD_SHARE = 5, 0.03  # likewise, since an open string that rings on can pass for a second note
REMEMBERED = 0.5  # of one look: less than this has been forgotten
NO_KEY = 0

# Live, advice is about the last ten seconds of playing, and anything faint may be the room before anybody plays.
LIVE_KEPT, LIVE_QUIETEST, FILE_QUIETEST = 1 - 0.1 * EVERY_S, 10 ** (-45 / 20), 10 ** (-66 / 20)

_KEYS_HZ = A4_HZ * 2 ** ((np.arange(MIDI_NOTES) - A4_NOTE) / 12)
_HEARS = np.array([(lowest <= _KEYS_HZ) & (highest >= _KEYS_HZ) for lowest, highest in SOURCE_RANGES_HZ.values()])
_TOP_KEYS = np.array([np.flatnonzero(hears)[-1] for hears in _HEARS])
_ADVISED = np.array([list(SOURCE_RANGES_HZ).index(name) for name in ADVISED])
TOP_KEY = int(_TOP_KEYS.max())


class Scout(Record):
    recent: Array[Float32] = sized(RECENT_SAMPLES)  # the caller gives these four, with the newest sample last...
    rate_hz: Float64
    source: Int32
    is_live: Bool
    better_source: Int32  # ...and reads the source to choose, which may be the same...
    stray_key: Int32  # ...a typical note that only that one hears, or NO_KEY...
    high_key: Int32  # ...a note that is too high even for that one...
    has_chords: Bool  # ...and whether there are chords
    look: Look
    tally: Tally


def prepare(state: Scout) -> None:
    look.prepare(state.look)


@entry
def scout(address: int) -> None:
    """Take a look with the `Scout` at `address`, and bring its findings up to date. Call every EVERY_S."""
    state = record_at(address, Scout)
    look_at(state.look, state.recent[:], state.rate_hz, LIVE_QUIETEST if state.is_live else FILE_QUIETEST)
    tally.count(state.tally, state.look, LIVE_KEPT if state.is_live else 1.0)
    tally.sum_up(state.tally)
    played = state.tally.played
    is_lacking = _stray_key(played, state.source, 0, TOP_KEY) != NO_KEY
    state.better_source = _best_source(played, state.source) if is_lacking else state.source
    state.stray_key = _stray_key(played, state.source, 0, TOP_KEY) if state.better_source != state.source else NO_KEY
    state.high_key = _stray_key(played, state.better_source, _TOP_KEYS[state.better_source], MIDI_NOTES - 1)
    is_often = played.chords > max(LEAST_CHORDS - REMEMBERED, CHORD_SHARE * played.looks)
    state.has_chords = is_often or played.held_chords > REMEMBERED


@realtime
def _stray_key(played: Counts, source: int, first: int, last: int) -> int:
    """The commonest of these keys that the source misses, if they are held or many."""
    held, best = 0.0, NO_KEY
    for key in range(first, last + 1):
        if not _HEARS[source, key]:
            held += played.held_keys[key]
            best = key if played.keys[key] > played.keys[best] else best
    is_often = _missed(played, source, first, last) > max(LEAST_LOOKS - REMEMBERED, LEAST_SHARE * played.looks)
    return best if held > REMEMBERED or is_often else NO_KEY


@realtime
def _missed(played: Counts, source: int, first: int, last: int) -> float:
    looks = 0.0
    for key in range(first, last + 1):
        looks += 0.0 if _HEARS[source, key] else played.keys[key]
    return looks


@realtime
def _best_source(played: Counts, chosen: int) -> int:
    """Of those that lack no held note, if there are any."""
    best, least_cost = chosen, _missed(played, chosen, 0, TOP_KEY) + 2.0 * played.looks
    for place in range(_ADVISED.size):
        source = _ADVISED[place]
        cost = _missed(played, source, 0, TOP_KEY) + place * (REMEMBERED + WIDENING_SHARE * played.looks)
        cost += 2.0 * played.looks if _stray_key(played, source, 0, TOP_KEY) != NO_KEY else 0.0
        if cost < least_cost:
            best, least_cost = source, cost
    return best
