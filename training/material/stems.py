"""Real playing at a close microphone, labelled with hindsight: a stroke is the note that it becomes.

Each stem comes with model-made pitch labels, which are missing or on a partial at a bow change.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
import soundfile
from scipy.signal import resample_poly

from benchmarks.rigs.scoring import runs
from training.material.notes import RATE_HZ, Note, envelope
from training.material.phrases import LENGTH_MS, Phrase
from training.material.strokes import replay

HELD_OUT = ("elise/1_trumpet", "elise/3_horn", "rondeau/3_viola")  # never trained on, like the notes' held-out players
WEIGHTS = {"violin": 8.0, "viola": 4.0, "cello": 5.0, "bass": 3.0, "flute": 2.5, "clarinet": 1.5}  # and 1 for the rest
LEAP_SEMITONES = 0.8  # from one label to the next
SHORTEST_NOTE_MS = 50
SLIP_MS = 150  # a pitch that is briefer, and on a partial or subharmonic of a longer neighbour, was not meant
SLIP_SEMITONES = np.array([12, 19, 24, 28])
STROKE_MS = 200  # the longest that a stroke may take to find its pitch
RELEASE_MS = 200
OVERLAP_MS = 40  # labels stay about this long on a note that only rings
FULL, UNLABELLED_MS = 0.5, 100  # a gap that is this loud beside the next note, for this long, may hide a quick one
PLAYING = 0.1  # of the loud playing's RMS: with no label, anything louder is unknown


@dataclass(frozen=True)
class Stem:
    name: str
    playing: Phrase  # at unit RMS
    top_hz: float  # half the rate at which it was recorded

    @property
    def weight(self) -> float:
        return WEIGHTS.get(self.name.rpartition("_")[2], 1.0)


def recorded_stems(corpus: Path) -> tuple[list[Stem], list[Stem]]:
    """Those to train on, and those held out, from `corpus`/close/train/PIECE/*.flac with a CSV of pitches each."""
    stems = []
    for path in sorted((corpus / "close" / "train").glob("*/*.flac")):
        audio, rate_hz = soundfile.read(path, dtype="float32")
        audio = resample_poly(audio / audio.std(), RATE_HZ, rate_hz)
        time_s, f0_hz = np.loadtxt(path.with_suffix(".csv"), delimiter=",", skiprows=1).T
        stems.append(Stem(f"{path.parent.name}/{path.stem}", with_hindsight(audio, time_s, f0_hz), rate_hz / 2))
    return [s for s in stems if s.name not in HELD_OUT], [s for s in stems if s.name in HELD_OUT]


def with_hindsight(audio: np.ndarray, time_s: np.ndarray, labels_hz: np.ndarray) -> Phrase:
    """Between two notes either is right, and nothing else. The new one begins where the sound is softest."""
    level = envelope(audio, 10)
    f0_hz, either_hz, starts_ms = np.zeros(level.size), np.zeros(level.size), []
    audible = PLAYING * np.percentile(level, 90)
    unknown = level > audible
    last_end_ms, last_hz = 0, 0.0
    for note in meant(time_s, labels_hz):
        start_ms, end_ms = round(1000 * time_s[note][0]), min(round(1000 * time_s[note][-1]), level.size)
        f0_hz[start_ms:end_ms] = np.interp(np.arange(start_ms, end_ms) / 1000, time_s[note], labels_hz[note])
        earliest_ms, hz = max(start_ms - STROKE_MS, last_end_ms), labels_hz[note][0]
        stroke_ms = earliest_ms + int(np.argmin(level[earliest_ms : start_ms + 1]))
        f0_hz[stroke_ms:start_ms], either_hz[stroke_ms:start_ms] = hz, last_hz or hz
        either_hz[max(earliest_ms - OVERLAP_MS, 0) : stroke_ms] = hz
        full = level[last_end_ms:start_ms] > FULL * np.median(level[start_ms : end_ms + 1])
        unknown[earliest_ms : end_ms + RELEASE_MS] = False
        unknown[last_end_ms:start_ms] |= full.sum() > UNLABELLED_MS and level[last_end_ms:start_ms] > audible
        starts_ms.append(stroke_ms)
        last_end_ms, last_hz = end_ms, labels_hz[note][-1]
    return Phrase(audio, f0_hz[:, None], starts_ms, either_hz, unknown)


def excerpt(stem: Stem, speed: float, rng: np.random.Generator) -> Phrase:
    """LENGTH_MS of it, from a little before one of its notes, played faster and so higher."""
    whole = stem.playing
    assert whole.either_hz is not None and whole.unknown is not None
    latest_ms = len(whole.f0_hz) - int(speed * LENGTH_MS) - 4
    from_ms = int(np.clip(rng.choice(whole.starts_ms) - rng.uniform(0, 1000), 0, latest_ms))
    at = (from_ms + speed * np.arange(LENGTH_MS)).astype(int)
    played = replay(Note(whole.audio, whole.f0_hz[:, 0], 0, 1.0), np.full(LENGTH_MS, speed), from_ms)
    starts_ms = [int((ms - from_ms) / speed) for ms in whole.starts_ms if from_ms <= ms < at[-1]]
    return Phrase(played.audio, speed * whole.f0_hz[at], starts_ms, speed * whole.either_hz[at], whole.unknown[at])


def meant(time_s: np.ndarray, labels_hz: np.ndarray) -> list[slice]:
    """The runs of labels that are notes."""
    keys = 12 * np.log2(np.maximum(labels_hz, 1))
    found = [
        slice(first + start, first + stop)
        for first, end in runs(labels_hz > 0)
        for start, stop in pairwise(
            [0, *np.flatnonzero(np.abs(np.diff(keys[first:end])) > LEAP_SEMITONES) + 1, end - first]
        )
    ]
    found = [run for run in found if 1000 * np.ptp(time_s[run]) >= SHORTEST_NOTE_MS]

    def is_slip_of(run: slice, other: slice) -> bool:
        apart_ms = 1000 * max(time_s[other][0] - time_s[run][-1], time_s[run][0] - time_s[other][-1])
        off = np.abs(abs(np.median(keys[run]) - np.median(keys[other])) - SLIP_SEMITONES).min()
        return bool(
            1000 * np.ptp(time_s[run]) < SLIP_MS < 1000 * np.ptp(time_s[other]) and apart_ms < SLIP_MS and off < 1
        )

    return [run for n, run in enumerate(found) if not any(is_slip_of(run, o) for o in found[max(n - 1, 0) : n + 2])]
