"""What many looks have seen: which keys were played, and whether in chords.

Everything is counted by its level, so that hum, talk and a leaking band can be left out once the player has been heard.
"""

from __future__ import annotations

import math

from rtsynth.kernels.analysis.gate import HUM_TOLERANCE, MAINS_HZ
from rtsynth.kernels.base import realtime
from rtsynth.kernels.records import Array, Float32, Float64, Int64, Record, Samples, sized
from rtsynth.kernels.scouting.look import Look
from rtsynth.kernels.sizes import A4_HZ, A4_NOTE, MAX_VOICES, MIDI_NOTES

LEVEL_STEP_DB, LEVELS = 3.0, 32  # down from full scale
LOUD_SHARE = 0.1  # of the looks are at least as loud as the loud playing...
BACKGROUND_STEPS = 5  # ...and 15 dB under that is the room
FAINTEST_SHARE = 0.05  # of a look's power: a fainter note is an open string's ring, or an echo
SAME_SEMITONES = 0.6  # from look to look, with vibrato
HELD_LOOKS = 3  # in a row: a note that is held, however rare it is

# In a hall a single line also has two pitches at once, but the older one is dying away.
BALANCE = 10 ** (9 / 10)  # the softer note of a double stop is within 9 dB of the louder
FADING = 10 ** (-3 / 10)  # from look to look: a hall's echo falls faster, up to a reverberation time of 3 s
HELD_CHORD_LOOKS = 5  # a second
_GONE = Float32(1e-6)  # a count stops here, short of denormals


class Seen(Record):
    key: Float64
    power: Float64
    looks: Int64


class Counts(Record):
    """What is held is marked with a 1 and not counted, so that live a long note is forgotten as soon as a short one."""

    keys: Array[Float32] = sized(MIDI_NOTES)
    held_keys: Array[Float32] = sized(MIDI_NOTES)
    looks: Float32
    chords: Float32
    held_chords: Float32


class Tally(Record):
    by_level: Array[Counts] = sized(LEVELS)
    played: Counts  # at the player's levels
    seen: Array[Array[Seen]] = sized(2, MAX_VOICES)  # in this look and the last, by turns
    seen_counts: Array[Int64] = sized(2)
    turn: Int64
    chord_looks: Int64  # in a row


@realtime
def count(tally: Tally, look: Look, kept: float) -> None:
    """Add a look, after leaving `kept` of all the earlier ones."""
    tally.turn = 1 - tally.turn
    tally.seen_counts[tally.turn] = look.note_count
    is_chord = _follow_notes(tally, look)
    tally.chord_looks = tally.chord_looks + 1 if is_chord else 0
    if not look.level:
        return
    for step in range(LEVELS if kept < 1.0 else 0):
        _add(tally.by_level[step], tally.by_level[step], kept - 1.0)
    counts = tally.by_level[_step_of(look.level)]
    counts.looks, counts.chords = counts.looks + 1.0, counts.chords + is_chord
    counts.held_chords = 1.0 if tally.chord_looks >= HELD_CHORD_LOOKS else counts.held_chords
    for index in range(look.note_count):
        note, seen = look.notes[index], tally.seen[tally.turn, index]
        if note.power > FAINTEST_SHARE * look.power and not _is_hum(note.hz):
            key = min(int(seen.key + 0.5), MIDI_NOTES - 1)
            counts = tally.by_level[_step_of(look.level * math.sqrt(note.power / look.power))]
            counts.keys[key] += 1.0
            counts.held_keys[key] = 1.0 if seen.looks >= HELD_LOOKS else counts.held_keys[key]


@realtime
def sum_up(tally: Tally) -> None:
    """Fill `played`."""
    looks = louder = 0.0
    for step in range(LEVELS):
        looks += tally.by_level[step].looks
    _add(tally.played, tally.played, -1.0)
    steps_left = BACKGROUND_STEPS
    for step in range(LEVELS):
        if steps_left >= 0:
            _add(tally.by_level[step], tally.played, 1.0)
        louder += tally.by_level[step].looks
        steps_left -= louder > LOUD_SHARE * looks


@realtime
def _follow_notes(tally: Tally, look: Look) -> bool:
    """Whether the first two notes are a chord that the last look saw too."""
    sustained = 0
    for index in range(look.note_count):
        note, now = look.notes[index], tally.seen[tally.turn, index]
        now.key, now.power, now.looks = A4_NOTE + 12.0 * math.log2(note.hz / A4_HZ), note.power, 1
        for earlier in range(tally.seen_counts[1 - tally.turn]):
            before = tally.seen[1 - tally.turn, earlier]
            if abs(now.key - before.key) < SAME_SEMITONES:
                now.looks = before.looks + 1
                sustained += max(index, earlier) < 2 and now.power > FADING * before.power
    one, other = look.notes[0].power, look.notes[1].power
    return sustained >= 2 and max(one, other) < BALANCE * min(one, other)


@realtime
def _step_of(level: float) -> int:
    return min(max(int(-20.0 * math.log10(level) / LEVEL_STEP_DB), 0), LEVELS - 1)


@realtime
def _is_hum(hz: float) -> bool:
    is_hum = False
    for mains_hz in MAINS_HZ:
        is_hum |= abs(hz - mains_hz) < HUM_TOLERANCE * mains_hz
    return is_hum


@realtime
def _add(counts: Counts, total: Counts, times: float) -> None:
    _add_keys(counts.keys[:], total.keys[:], times)
    _add_keys(counts.held_keys[:], total.held_keys[:], times)
    total.looks += times * counts.looks + _GONE**2
    total.chords += times * counts.chords + _GONE**2
    total.held_chords += times * counts.held_chords + _GONE**2


@realtime
def _add_keys(counts: Samples, total: Samples, times: float) -> None:
    for key in range(MIDI_NOTES):
        total[key] += Float32(times) * counts[key] + _GONE**2
