"""From a recording of an ensemble to a line for each player."""

from __future__ import annotations

from collections.abc import Callable
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from rtsynth.engine.sources import Source, find_source
from rtsynth.errors import RtsynthError
from rtsynth.files.recording import ArrayRecording, Recording
from rtsynth.kernels.base import TINY
from rtsynth.kernels.sizes import MAX_VOICES
from rtsynth.offline.curves import LEAP_OCTAVES
from rtsynth.streams import summary
from rtsynth.streams.candidates import candidates_in
from rtsynth.streams.features import Features, features_of
from rtsynth.streams.harmonics import measure
from rtsynth.streams.pitches import Pitches, given
from rtsynth.streams.players import NOBODY, assign, from_the_highest
from rtsynth.streams.result import Streams
from rtsynth.streams.second_look import Parts, look_again

DEFAULT_SOURCE = "ensemble"
MOST_CHANNELS = 32  # bounds the memory
HEARING_SHARE, SEARCH_SHARE = 0.75, 0.1  # of the time, roughly


def separate_streams(
    audio: ArrayLike,
    rate: int,
    sources: int,
    *,
    pitches: ArrayLike | None = None,
    source: str = DEFAULT_SOURCE,
    seed: int = 0,
) -> Streams:
    """Find which player of an ensemble plays which note.

    Args:
        audio: floats with full scale at 1, shaped (samples,) or (samples, channels).
        rate: sample rate in Hz, 8,000 to 192,000.
        sources: how many players there are, 1 to 4.
        pitches: a row of (time_s, f0_hz) for each pitch of each frame. Without it, they are tracked.
        source: the range in which they are tracked.
        seed: of the search. The same seed repeats a run.

    Returns:
        Arrays `time_s`, `source` (from 1, the highest), `f0_hz` and `level`, with an entry for each pitch;
        `gains[source - 1, channel]`; the frames' `step_s`; and `warnings`, such as that there are fewer players.

    Raises:
        RtsynthError: for a bad argument, with the cause and the cure.
    """
    if not isinstance(sources, Integral) or not 1 <= sources <= MAX_VOICES:
        raise RtsynthError(f"{sources!r} sources cannot be told apart. Give a whole number from 1 to {MAX_VOICES}.")
    if not isinstance(seed, Integral) or seed < 0:
        raise RtsynthError(f"{seed!r} cannot be a seed. Give a whole number from 0.")
    return streams_of(ArrayRecording(audio, rate), int(sources), pitches, source, int(seed))


def streams_of(
    recording: Recording,
    sources: int,
    table: ArrayLike | None,
    source: str,
    seed: int,
    advance: Callable[[float], None] = lambda share: None,
) -> Streams:
    """`advance` is told each share of the work as it is done."""
    if recording.channel_count > MOST_CHANNELS:
        raise RtsynthError(f"{recording.channel_count} channels are too many. Mix them to at most {MOST_CHANNELS}.")
    if table is None:
        return _by_ear(recording, sources, find_source(source), seed, advance)
    wanted = given(table)
    pitches = wanted.pick(wanted.time_s <= recording.length / recording.rate_hz)
    found = features_of(measure(recording, pitches, _part(advance, 1 - SEARCH_SHARE)), recording.channel_count)
    pitches, players = pitches.pick(slice(len(found.level))), np.zeros(0, int)
    if found.level.size:
        players = assign(pitches, found, sources, seed, _part(advance, SEARCH_SHARE))
    warnings = summary.warnings(sources, pitches.time_s, players, wanted.time_s[players.size :])
    return _gathered(pitches, found, players, sources, warnings)


def _by_ear(recording: Recording, sources: int, source: Source, seed: int, advance: Callable[[float], None]) -> Streams:
    """The sure pitches show who the players are, and then each player is looked for among all the candidates."""
    heard = candidates_in(recording, sources, source, _part(advance, HEARING_SHARE))
    harmonics = measure(recording, heard.pitches, _part(advance, 1 - HEARING_SHARE - SEARCH_SHARE), heard.played > 0)
    found = features_of(harmonics, recording.channel_count)
    heard = heard.pick(slice(len(found.level)))
    which, players = heard.sure(), np.zeros(0, int)
    if which.size:
        players = assign(heard.pitches.pick(which), found.pick(which), sources, seed, _part(advance, SEARCH_SHARE))
        which, players = look_again(heard, found, Parts(which[players != NOBODY], players[players != NOBODY]))
    pitches, players = heard.pitches.pick(which), from_the_highest(heard.pitches.f0_hz[which], players)
    found = found._replace(level=found.level / np.sqrt(np.bincount(which, minlength=found.level.size).clip(1)))
    warnings = summary.warnings(sources, pitches.time_s, players, np.zeros(0))
    warnings += summary.on_a_crowd(sources, heard.pitches.time_s[heard.played > 0])
    return _twice_as_often(_gathered(pitches, found.pick(which), players, sources, warnings))


def _twice_as_often(found: Streams) -> Streams:
    """Adds a row half a step after each, on the way to the next if the note goes on. One lost frame is held over."""
    by_line = np.lexsort((found.time_s, found.source))
    time_s, source, f0_hz, level = (column[by_line] for column in found[:4])
    steps = np.rint(time_s / found.step_s)
    gaps = np.diff(steps, append=0) * (np.diff(source, append=0) == 0)
    goes_on = (gaps == 1) & (np.abs(np.diff(np.log2(f0_hz), append=0)) < LEAP_OCTAVES)
    row, half = np.nonzero(np.arange(4) < np.where(gaps == 2, 4, 2)[:, None])
    order = np.lexsort((source[row], 2 * steps[row] + half))
    row, half, step_s = row[order], half[order], found.step_s / 2
    f0_hz, level = ((column[row] + column[row + half * goes_on[row]]) / 2 for column in (f0_hz, level))
    return Streams((2 * steps[row] + half) * step_s, source[row], f0_hz, level, found.gains, step_s, found.warnings)


def _part(advance: Callable[[float], None], share: float) -> Callable[[float], None]:
    return lambda done: advance(share * done)


def _gathered(
    pitches: Pitches, found: Features, players: np.ndarray, sources: int, warnings: tuple[str, ...]
) -> Streams:
    sides = (players == np.arange(sources)[:, None]) * found.level @ found.side + TINY
    gains = sides / sides.max(axis=1, keepdims=True)
    order = np.lexsort((players, pitches.time_s))
    order = order[players[order] != NOBODY]
    level = found.level[order] / np.linalg.norm(gains, axis=1)[players[order]]
    return Streams(
        pitches.time_s[order], players[order] + 1, pitches.f0_hz[order], level, gains, pitches.step_s, warnings
    )
