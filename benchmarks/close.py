"""Ordinary players at a close microphone: blips, silence and delay on dry stems, against model-labelled pitches."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from benchmarks.rigs.material import Example, recording
from benchmarks.rigs.scoring import is_playing, runs
from benchmarks.rigs.settings import Settings, UnavailableError
from benchmarks.rigs.signals import Values
from benchmarks.rigs.table import table
from benchmarks.rigs.trackers import beside_sigmund
from rtsynth.instruments.notes import hz_to_note

GROUPS = {"Violin": ("violin",), "Low strings": ("viola", "cello", "bass")}
OTHER_GROUP = "Winds"
SOURCES = {"violin": ("violin", "flute", "oboe"), "viola": ("viola", "clarinet", "trumpet"), "bass": ("bass", "tuba")}
OTHER_SOURCE = "cello"

STEADY_MS = 121  # a labelled pitch that lasts this long was meant; odd, so that the filters shift nothing
NEAR_MS = 300  # the labels say nothing of a bow change, so any note this near may be the right one
AHEAD_MS = 150  # a moment is scored if a note is labelled this soon
LEAP_SEMITONES = 2.5  # a grace note, a vibrato or a finger that lands stays closer
JUMP_MS, JUMP_SEMITONES = 8, 1.0  # a blip begins with a jump, unlike a note that is held on
QUIET_DB = -25  # under the loud playing; anything quieter is not scored
AUDIBLE_MS, HELD_MS = 10, 30
NEW_SEMITONES, RIGHT_SEMITONES = 0.9, 0.5
EARLIEST_MS, LATEST_MS = 100, 200  # a note is looked for this far around its first label


class Marks(NamedTuple):
    blips: int
    scored_ms: int
    mute_ms: int
    delays_ms: list[int]


def run(settings: Settings) -> str:
    paths = sorted(settings.corpus.glob("close/test/*/*.flac")) if settings.corpus else []
    if not paths:
        raise UnavailableError("it needs --corpus FOLDER with close/test")
    instruments = [path.stem.rpartition("_")[2] for path in paths]
    stems = [_shortened(recording(path, path.with_suffix(".csv")), settings.seconds) for path in paths]
    heard = beside_sigmund([stem.sound for stem in stems], [_kind(name, SOURCES, OTHER_SOURCE) for name in instruments])
    groups = [_kind(name, GROUPS, OTHER_GROUP) for name in instruments]
    found = {name: list(map(marks, stems, tracks)) for name, tracks in heard.items()}
    minutes = sum(each.scored_ms for each in next(iter(found.values()))) / 60_000
    header = ["Tracker", *(f"Blips a minute: {group.lower()}" for group in (*GROUPS, OTHER_GROUP))]
    header += ["Playing with no pitch (%)", "Median delay (ms)", "90th percentile"]
    rows = [[name, *_figures(each, groups)] for name, each in found.items()]
    return table(f"{minutes:.1f} minutes of playing, in {len(stems)} stems", header, rows)


def marks(stem: Example, heard_hz: Values) -> Marks:
    """For a pitch at each millisecond."""
    written, played = (hz_to_note(np.maximum(hz, 1)) for hz in (stem.f0_hz, heard_hz))
    is_steady = maximum_filter1d(written, STEADY_MS) - minimum_filter1d(written, STEADY_MS) < LEAP_SEMITONES
    is_note = maximum_filter1d(is_steady & (stem.f0_hz > 0), STEADY_MS) & (stem.f0_hz > 0)
    scored = maximum_filter1d(is_note, AHEAD_MS, mode="constant", origin=-(AHEAD_MS // 2)) & is_playing(
        stem.sound, QUIET_DB
    )
    starts, ends = runs(scored & (heard_hz > 0) & _is_astray(written, is_note, played)).T
    jumped = np.abs(played[starts] - played[np.maximum(starts - JUMP_MS, 0)]) > JUMP_SEMITONES
    blips = np.sum(jumped & (ends - starts >= AUDIBLE_MS))
    return Marks(
        int(blips), int(scored.sum()), int(np.sum(scored & (heard_hz == 0))), _delays_ms(written, is_note, played)
    )


def _is_astray(written: Values, is_note: np.ndarray, played: Values) -> np.ndarray:
    highest = maximum_filter1d(np.where(is_note, written, -np.inf), 2 * NEAR_MS)
    lowest = minimum_filter1d(np.where(is_note, written, np.inf), 2 * NEAR_MS)
    return np.asarray((played > highest + LEAP_SEMITONES) | (played < lowest - LEAP_SEMITONES))


def _delays_ms(written: Values, is_note: np.ndarray, played: Values) -> list[int]:
    """For each note that follows another pitch. One that is never heard counts as LATEST_MS."""
    (starts, ends), delays_ms = runs(is_note).T, []
    for start, last in zip(starts[1:], ends[:-1] - 1, strict=True):
        if (
            EARLIEST_MS < start < written.size - LATEST_MS
            and abs(written[start + HELD_MS] - written[last]) > NEW_SEMITONES
        ):
            right = np.abs(played[start - EARLIEST_MS : start + LATEST_MS] - written[start + HELD_MS]) < RIGHT_SEMITONES
            held = minimum_filter1d(right, HELD_MS, mode="constant", origin=-(HELD_MS // 2))
            delays_ms.append(int(held.argmax()) - EARLIEST_MS if held.any() else LATEST_MS)
    return delays_ms


def _figures(found: Sequence[Marks], groups: Sequence[str]) -> list[str]:
    cells = []
    for group in (*GROUPS, OTHER_GROUP):
        own = [each for each, its_group in zip(found, groups, strict=True) if its_group == group]
        cells.append(_ratio(60_000 * sum(each.blips for each in own), sum(each.scored_ms for each in own)))
    cells.append(_ratio(100 * sum(each.mute_ms for each in found), sum(each.scored_ms for each in found)))
    delays_ms = [delay for each in found for delay in each.delays_ms]
    return cells + [f"{np.percentile(delays_ms, share):.0f}" if delays_ms else "-" for share in (50, 90)]


def _ratio(count: int, scored_ms: int) -> str:
    return f"{count / scored_ms:.1f}" if scored_ms else "-"


def _kind(instrument: str, kinds: dict[str, tuple[str, ...]], otherwise: str) -> str:
    return next((kind for kind, instruments in kinds.items() if instrument in instruments), otherwise)


def _shortened(stem: Example, seconds: float | None) -> Example:
    """From its first label, since a part may begin with a long rest."""
    return stem.cut(int(np.argmax(stem.f0_hz > 0)), round(1000 * seconds)) if seconds else stem
