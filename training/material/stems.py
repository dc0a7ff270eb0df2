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
from training.material.notes import MS, RATE_HZ, Note, envelope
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
CHORALE_PARTS = ("violin", "clarinet", "saxophone", "bassoon")
OVERBLOWN_DB = -7.0  # a flute's odd partials against its even ones: under this, they are its pipe's lower register
BALANCE_MS, BALANCE_PARTIALS = 60, 6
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
    stems = [
        Stem(f"{path.parent.name}/{path.stem}", with_hindsight(*labelled(path)), soundfile.info(path).samplerate / 2)
        for path in sorted((corpus / "close" / "train").glob("*/*.flac"))
    ]
    return [s for s in stems if s.name not in HELD_OUT], [s for s in stems if s.name in HELD_OUT]


def chorale_stems(corpus: Path) -> list[Stem]:
    """Four more players, whom the judge of one line never learns from, in each piece of `corpus`/quartets."""
    stems = []
    for folder in sorted(corpus.glob("quartets/*")):
        table = np.genfromtxt(folder / "pitches.csv", delimiter=",", names=True)
        for part in CHORALE_PARTS:
            playing = with_hindsight(at_unit_level(path := folder / f"{part}.flac"), table["time_s"], table[part])
            stems.append(Stem(f"chorales/{part}", playing, soundfile.info(path).samplerate / 2))
    return stems


def at_unit_level(path: Path) -> np.ndarray:
    audio, rate_hz = soundfile.read(path, dtype="float32")
    return resample_poly(audio / audio.std(), RATE_HZ, rate_hz)


def labelled(path: Path) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A stem's audio, and the times and pitches of its labels."""
    audio, (time_s, f0_hz) = at_unit_level(path), np.loadtxt(path.with_suffix(".csv"), delimiter=",", skiprows=1).T
    return audio, time_s, overblown(audio, time_s, f0_hz) if path.stem.endswith("flute") else f0_hz


def overblown(audio: np.ndarray, time_s: np.ndarray, labels_hz: np.ndarray) -> np.ndarray:
    """A flute's labels, with those raised an octave that fell on the register under the one that sounds."""
    window, mended_hz = np.hanning(BALANCE_MS * MS), labels_hz.copy()
    padded, size = np.pad(audio, (window.size // 2, window.size)), 2 * window.size
    for run in _pitch_runs(labels_hz):
        sounds = padded[np.rint(time_s[run, None] * RATE_HZ).astype(int) + np.arange(window.size)]
        bins = np.rint(labels_hz[run, None] * np.arange(1, BALANCE_PARTIALS + 1) * size / RATE_HZ).astype(int)
        power = np.take_along_axis(np.abs(np.fft.rfft(window * sounds, size)) ** 2, bins, axis=1)
        mended_hz[run] *= 1 + (power[:, ::2].sum() < 10 ** (OVERBLOWN_DB / 10) * power[:, 1::2].sum())
    return mended_hz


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
    found = [run for run in _pitch_runs(labels_hz) if 1000 * np.ptp(time_s[run]) >= SHORTEST_NOTE_MS]

    def is_slip_of(run: slice, other: slice) -> bool:
        apart_ms = 1000 * max(time_s[other][0] - time_s[run][-1], time_s[run][0] - time_s[other][-1])
        off = np.abs(abs(np.median(keys[run]) - np.median(keys[other])) - SLIP_SEMITONES).min()
        return bool(
            1000 * np.ptp(time_s[run]) < SLIP_MS < 1000 * np.ptp(time_s[other]) and apart_ms < SLIP_MS and off < 1
        )

    return [run for n, run in enumerate(found) if not any(is_slip_of(run, o) for o in found[max(n - 1, 0) : n + 2])]


def _pitch_runs(labels_hz: np.ndarray) -> list[slice]:
    """Without a gap or a leap."""
    is_leap = np.abs(np.diff(12 * np.log2(np.maximum(labels_hz, 1)))) > LEAP_SEMITONES
    return [
        slice(first + start, first + stop)
        for first, end in runs(labels_hz > 0)
        for start, stop in pairwise([0, *np.flatnonzero(is_leap[first : end - 1]) + 1, end - first])
    ]
