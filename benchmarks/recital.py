"""Real music at real speed: wrong, missed and late notes in recorded solos, against their aligned scores."""

from __future__ import annotations

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import soundfile
from scipy.ndimage import minimum_filter1d

from benchmarks.rigs.material import read_labelled
from benchmarks.rigs.peers import Tracker
from benchmarks.rigs.scoring import MS, is_playing, runs
from benchmarks.rigs.settings import Settings, UnavailableError
from benchmarks.rigs.signals import RATE_HZ, Samples, Values
from benchmarks.rigs.table import table
from benchmarks.rigs.trackers import LIVE, STUDIO, audio_output, studio_output, track_all
from rtsynth.instruments.notes import hz_to_note
from rtsynth.score.reader import read_score

SLACK_MS = 150  # of the alignment
RING_MS = 100  # a note may be held this much longer
SEARCH_MS = 100  # a note is looked for this far outside its labelled time
AUDIBLE_MS, HELD_MS = 10, 30
WRONG_SEMITONES, RIGHT_SEMITONES, STEP_SEMITONES = 0.75, 0.5, 2
QUIET_DB = -25  # under the loud playing; anything quieter is not scored
HEADER = ("Tracker", "Wrong notes per 100", "Notes heard (%)", "Playing with no pitch (%)", "Median delay (ms)")


class Recital(NamedTuple):
    sound: Samples
    start_ms: np.ndarray
    end_ms: np.ndarray
    keys: np.ndarray


def run(settings: Settings) -> str:
    recitals = [_read(path) for path in sorted(settings.corpus.glob("recitals/*.flac"))] if settings.corpus else []
    if not recitals:
        raise UnavailableError("it needs --corpus FOLDER with recitals")
    ours: dict[str, Tracker] = {LIVE: audio_output, STUDIO: studio_output}
    heard = track_all([recital.sound for recital in recitals], ["violin"] * len(recitals), ours)
    rows = []
    for name, tracks in heard[0].items():
        for setting in tracks:
            each = [marks(recital, found[name][setting]) for recital, found in zip(recitals, heard, strict=True)]
            rows.append([f"{name}, {setting}".strip(", "), *(f"{mean:.1f}" for mean in np.mean(each, axis=0))])
    pitches = table(f"{sum(recital.keys.size for recital in recitals)} notes of solo violin", HEADER, rows)
    rows = [
        [
            " ".join(["rtsynth track -o notes.mid", *options]),
            f"{np.mean([_tracked_f1(r, *options) for r in recitals]):.1f}",
        ]
        for options in ((), ("--studio",))
    ]
    return f"{pitches}\n\n{table('As MIDI notes', ['Command', 'F1 (%)'], rows)}"


def marks(recital: Recital, heard_hz: Values) -> tuple[float, float, float, float]:
    """The figures of HEADER, for a pitch at each millisecond."""
    played, scored = _at_own_tuning(recital, heard_hz), _scored(recital)
    wrong = np.diff(runs(scored & (heard_hz > 0) & ~_is_written(recital, played))) >= AUDIBLE_MS
    delays_ms = np.array([_delay_ms(played, *note) for note in zip(*recital[1:], strict=True)])
    keys = recital.keys
    is_fresh = np.r_[False, False, (keys[2:] != keys[1:-1]) & (keys[2:] != keys[:-2])]  # so it was not held already
    heard = np.isfinite(delays_ms)
    late_ms = np.median(delays_ms[heard & is_fresh]) if (heard & is_fresh).any() else np.inf
    return 100 * wrong.sum() / keys.size, 100 * heard.mean(), 100 * np.mean(heard_hz[scored] == 0), float(late_ms)


def _read(path: Path) -> Recital:
    sound, start_s, end_s, keys = read_labelled(path, path.with_suffix(".csv"), "start_s", "end_s", "note")
    return Recital(
        sound.astype(np.float32), np.rint(1000 * start_s).astype(int), np.rint(1000 * end_s).astype(int), keys
    )


def _at_own_tuning(recital: Recital, heard_hz: Values) -> Values:
    played = hz_to_note(np.maximum(heard_hz, 1))
    off = np.concatenate([played[start:end] - key for start, end, key in zip(*recital[1:], strict=True)])
    off = off[np.abs(off) < WRONG_SEMITONES]
    return played - (np.median(off) if off.size else 0)


def _scored(recital: Recital) -> np.ndarray:
    inside = np.zeros(recital.sound.size // MS, bool)
    for start, end in zip(recital.start_ms, recital.end_ms, strict=True):
        inside[start:end] = True
    return inside & is_playing(recital.sound, QUIET_DB)


def _is_written(recital: Recital, played: Values) -> np.ndarray:
    written = np.zeros(played.size, bool)
    for start, end, key, last in zip(*recital[1:], np.r_[recital.keys[0], recital.keys[:-1]], strict=True):
        near = slice(max(start - SLACK_MS, 0), end + SLACK_MS + RING_MS)
        written[near] |= np.abs(played[near] - key) < WRONG_SEMITONES
        if abs(last - key) <= STEP_SEMITONES:  # a step may slide
            near = slice(near.start, start + SLACK_MS)
            written[near] |= (played[near] > min(key, last)) & (played[near] < max(key, last))
    return written


def _delay_ms(played: Values, start: int, end: int, key: float) -> float:
    first = max(start - SEARCH_MS, 0)
    right = np.abs(played[first : end + SEARCH_MS] - key) < RIGHT_SEMITONES
    held = minimum_filter1d(right, HELD_MS, mode="constant", origin=-(HELD_MS // 2))
    return float(first + held.argmax() - start) if held.any() else np.inf


def note_f1(recital: Recital, starts_ms: np.ndarray, keys: np.ndarray) -> float:
    """A note is right if its key is a written one's and it starts within SEARCH_MS of it."""
    inside = (starts_ms >= recital.start_ms[0] - SEARCH_MS) & (starts_ms <= recital.end_ms[-1])
    free = np.ones(recital.keys.size, bool)
    for start, key in zip(starts_ms[inside], keys[inside], strict=True):
        free[np.flatnonzero(free & (recital.keys == key) & (np.abs(recital.start_ms - start) <= SEARCH_MS))[:1]] = False
    return float(200 * np.sum(~free) / (inside.sum() + free.size))


def _tracked_f1(recital: Recital, *options: str) -> float:
    with TemporaryDirectory() as folder:
        sound, notes = Path(folder, "in.wav"), Path(folder, "out.mid")
        soundfile.write(sound, recital.sound, RATE_HZ, "FLOAT")
        command = [sys.executable, "-m", "rtsynth", "track", str(sound), "-o", str(notes), *options]
        subprocess.run(command, check=True, capture_output=True)
        found = read_score(notes)
    return note_f1(recital, 1000 * found.start_s, found.note)
