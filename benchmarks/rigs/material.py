"""Sound with a known pitch: notes from the string model or a corpus, joined legato, and real playing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import soundfile
from scipy.signal import resample_poly

from benchmarks.rigs.scoring import MS, cents, runs
from benchmarks.rigs.signals import KEYS, LEVEL, RATE_HZ, Samples, Values
from rtsynth.demo.bowed import bow
from rtsynth.engine.sources import find_source
from rtsynth.errors import RtsynthError
from rtsynth.instruments.notes import note_to_hz

NOTE_MS = 201  # no whole number of anyone's hops, so changes fall at every phase of them
FADE_MS = 4
PLAYING_RMS = 10 ** (-24 / 20)
STEADY_SHARE = 0.3  # of a note's greatest level: leaves out its attack and release
LEAP_CENTS = (85, 1260)  # a semitone to an octave, with room for tuning
ONE_NOTE_CENTS = 50  # from its middle pitch: any further is a slur
GENERATED_MS = 300
QUICK_MS = 400  # a longer gap between onsets may hold a rest
ALIGNMENT_MS = 48  # one and a half steps of the grid that the solos' onsets lie on


@dataclass(frozen=True)
class Example:
    sound: Samples
    f0_hz: Values  # for each millisecond; 0 where unknown

    @property
    def hz(self) -> float:
        return float(np.median(self.f0_hz))

    def cut(self, start_ms: int, length_ms: int) -> Example:
        return Example(self.sound[start_ms * MS :][: length_ms * MS], self.f0_hz[start_ms:][:length_ms])


def at_level(sound: np.ndarray, rms: float = PLAYING_RMS) -> Samples:
    return (sound * (rms / max(np.std(sound), 1e-12))).astype(np.float32)


@cache
def notes(instrument: str, source: str, corpus: Path | None) -> list[Example]:
    """The steady part of each note in the source's range."""
    if corpus is None:
        lowest, highest = KEYS[source]
        return [_bowed(float(note_to_hz(key))) for key in range(lowest, highest + 1)]
    found = [_steady(recording(path, path.with_suffix(".csv"))) for path in _flacs(corpus / "notes" / instrument)]
    limits = find_source(source)
    return [note for note in found if note and limits.lowest_hz < note.hz < limits.highest_hz]


def unheard_notes(instrument: str, corpus: Path) -> list[Example]:
    """Steady notes cut from close/test, on which no network was trained."""
    found = []
    for path in sorted(corpus.glob(f"close/test/*/*_{instrument}.flac")):
        stem = recording(path, path.with_suffix(".csv"))
        found += [_steady(stem.cut(start, end - start)) for start, end in runs(stem.f0_hz > 0) if end - start > NOTE_MS]
    return [note for note in found if note and cents(note.f0_hz, note.hz).max() < ONE_NOTE_CENTS]


def phrases(corpus: Path, instrument: str) -> list[Example]:
    return [recording(path, path.with_suffix(".csv")) for path in _flacs(corpus / "phrases" / instrument)]


def stems(corpus: Path, instrument: str, pieces: str) -> list[Example]:
    paths = sorted(corpus.glob(f"quartets/{pieces}/{instrument}.flac"))
    return [recording(path, path.with_name("pitches.csv"), instrument) for path in paths]


def solos(corpus: Path) -> list[Example]:
    """Labelled with the written pitch, and only in the middle of quick notes that have no chord beside them."""
    takes = []
    for path in sorted(corpus.glob("solos/*/audio.flac")):
        sound, onsets_s, keys = read_labelled(path, path.with_name("onsets.csv"), "audio_s", "note")
        starts_ms, first, together = np.unique((1000 * onsets_s).astype(int), return_index=True, return_counts=True)
        f0_hz = np.zeros(sound.size // MS)
        for n in range(1, starts_ms.size - 1):
            if together[n - 1 : n + 2].max() == 1 and starts_ms[n + 1] - starts_ms[n] < QUICK_MS:
                f0_hz[starts_ms[n] + ALIGNMENT_MS : starts_ms[n + 1] - ALIGNMENT_MS] = note_to_hz(keys[first[n]])
        takes.append(Example(sound, f0_hz))
    return takes


def recording(path: Path, labels: Path, column: str = "f0_hz") -> Example:
    sound, times_s, labelled_hz = read_labelled(path, labels, "time_s", column)
    now_s = np.arange(sound.size // MS) / 1000
    f0_hz = np.interp(now_s, times_s, labelled_hz, 0, 0)
    after = np.searchsorted(times_s, now_s).clip(1, times_s.size - 1)
    f0_hz[~(cents(labelled_hz[after - 1], labelled_hz[after]) < 100)] = 0  # unknown across a leap or a rest
    return Example(sound, f0_hz)


def read_labelled(path: Path, labels: Path, *columns: str) -> tuple[np.ndarray, ...]:
    """Whole milliseconds of sound at the playing level, and these columns of its labels."""
    try:
        sound, rate_hz = soundfile.read(path, always_2d=True)
        rows = np.genfromtxt(labels, delimiter=",", names=True, ndmin=1)
        sound = resample_poly(sound.mean(axis=1), RATE_HZ, rate_hz)
        if not rows.size or sound.size < MS:
            raise ValueError
        return at_level(sound[: sound.size // MS * MS]), *(rows[column] for column in columns)
    except (OSError, ValueError, IndexError, soundfile.SoundFileError):
        raise RtsynthError(
            f'Cannot read "{path}" with {" and ".join(columns)} from "{labels}". '
            "See benchmarks/README.md for the layout."
        ) from None


def legato(choices: Sequence[Example], seconds: float) -> Example:
    """Notes of NOTE_MS, each beginning in the middle of a cross-fade from the last."""
    random, pitches_hz = np.random.default_rng(0), np.array([note.hz for note in choices])
    count = int(seconds * 1000 / NOTE_MS)
    sound, f0_hz = np.zeros((count * NOTE_MS + FADE_MS) * MS, np.float32), []
    position = np.arange((NOTE_MS + FADE_MS) * MS) + 0.5
    fade = np.sin(np.pi / 2 * np.minimum(np.minimum(position, position[::-1]) / (FADE_MS * MS), 1))
    note = choices[len(choices) // 2]
    for index in range(count):
        apart = cents(pitches_hz, note.hz)
        near = np.flatnonzero((apart > LEAP_CENTS[0]) & (apart < LEAP_CENTS[1]))
        if not near.size:
            raise RtsynthError(f"No note lies a semitone to an octave from {note.hz:.0f} Hz. Add one to the corpus.")
        note = choices[random.choice(near)]
        piece = note.cut(int(random.integers(note.f0_hz.size - NOTE_MS - FADE_MS)), NOTE_MS + FADE_MS)
        sound[index * NOTE_MS * MS :][: fade.size] += at_level(piece.sound) * fade
        f0_hz.append(piece.f0_hz[FADE_MS // 2 :][:NOTE_MS])
    return Example(sound[FADE_MS // 2 * MS :][: count * NOTE_MS * MS], np.concatenate(f0_hz))


def excerpts(takes: Sequence[Example], seconds: float) -> Example:
    """An equal share of `seconds` from each take, where most of it is labelled."""
    cuts = [_best_labelled(take, int(1000 * seconds / len(takes))) for take in takes]
    return Example(np.concatenate([cut.sound for cut in cuts]), np.concatenate([cut.f0_hz for cut in cuts]))


def _best_labelled(take: Example, length_ms: int) -> Example:
    so_far = np.append(0, np.cumsum(take.f0_hz > 0))
    length_ms = min(max(length_ms, 1), take.f0_hz.size)
    return take.cut(int(np.argmax(so_far[length_ms:] - so_far[:-length_ms])), length_ms)


def _flacs(folder: Path) -> list[Path]:
    return sorted(folder.glob("*.flac"))


def _bowed(hz: float) -> Example:
    flat = np.ones(GENERATED_MS * MS)
    return Example(bow(hz * flat, LEVEL * flat, RATE_HZ), np.full(GENERATED_MS, hz))


def _steady(note: Example) -> Example | None:
    """The longest stretch that is labelled and loud, if it is long enough."""
    level = np.sqrt(np.convolve((note.sound.reshape(-1, MS) ** 2).mean(axis=1), np.ones(40), "same"))
    good = (note.f0_hz > 0) & (level[: note.f0_hz.size] > STEADY_SHARE * level.max())
    start, end = max(runs(good), key=lambda run: run[1] - run[0], default=(0, 0))
    return note.cut(start, end - start) if end - start > NOTE_MS + FADE_MS else None


def playing(source: str, corpus: Path | None, seconds: float, voices: int = 1) -> Samples:
    """Legato notes, with as many sounding at once as there are voices."""
    line = legato(notes(source, source, corpus) or notes(source, source, None), seconds).sound
    return np.sum([np.roll(line, voice * line.size // voices) for voice in range(voices)], axis=0)
