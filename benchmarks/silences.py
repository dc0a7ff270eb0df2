"""The longest silence while the bow moves, with one voice. A mean would hide it, so these are worst cases."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile
from scipy.signal import fftconvolve, resample_poly

from benchmarks.rigs.material import PLAYING_RMS, Example, at_level, notes, solos
from benchmarks.rigs.scoring import MS, cents, is_playing, runs
from benchmarks.rigs.settings import Settings, UnavailableError
from benchmarks.rigs.signals import RATE_HZ, Samples, Values
from benchmarks.rigs.table import table
from benchmarks.rigs.trackers import beside_sigmund
from rtsynth.errors import RtsynthError

LOUD_DB, LEVEL_MS = -15, 50  # in a solo, the bow moves while the level is so near the loud playing
GAP_MS, FADE_MS = 300, 20
FLOOR_RMS = 10 ** (-75 / 20)  # of the hiss under the made-up cases
SHORTEST_MS, LONGEST_MS = 600, 1200  # of their notes

CHORDS = 40
STEPS = (2, 3, 3, 4, 4, 5, 7, 8, 9)  # semitones between a chord's notes: thirds are the commonest
HIGHEST_ROOT_HZ = 450
UNEVEN_DB = 2  # each way, between a chord's notes
ROOM_DB, DIRECT_MS = -8, 4  # the reflections against the direct sound, which ends so soon
SETTLING_MS, RIGHT_CENTS = 100, 70

OVATIONS, APPLAUSE_MS, DYING_MS = 8, 2000, 400
CLAPS_A_SECOND, CLAP_MS = 200, 4
SOFT_DB = (-14, -20)  # a note against the applause before it

HEADER = (
    *("Tracker", "Solos (ms)", "Held chords (ms)", "Soft note after applause (ms)"),
    *("On a note of the chord (%)", "Applause with a pitch (%)"),
)


class Case(NamedTuple):
    sound: Samples
    spans_ms: list[slice]  # in which notes are played...
    pitches_hz: list[list[float]]  # ...and which


def run(settings: Settings) -> str:
    corpus, length_ms = settings.corpus, round(1000 * settings.seconds) if settings.seconds else None
    takes = [take.sound[: length_ms and length_ms * MS] for take in solos(corpus)] if corpus else []
    violin = [note for note in notes("violin", "violin", corpus) if note.f0_hz.size >= SHORTEST_MS] if takes else []
    if not (corpus and any(note.hz < HIGHEST_ROOT_HZ for note in violin) and (corpus / "stage/room.flac").exists()):
        raise UnavailableError("it needs --corpus FOLDER with solos, long low violin notes and stage/room.flac")
    chords = held_chords(violin, _reflections(corpus / "stage/room.flac"), _count(CHORDS, length_ms, LONGEST_MS))
    soft = after_applause(violin, _count(OVATIONS, length_ms, APPLAUSE_MS + LONGEST_MS))
    sounds, rows = [chords.sound, soft.sound, *takes], []
    for name, (in_chords, in_soft, *in_solos) in beside_sigmund(sounds, ["violin"] * len(sounds)).items():
        longest = max(map(solo_silence_ms, takes, in_solos)), silence_ms(chords, in_chords), silence_ms(soft, in_soft)
        shares = on_a_note_pct(chords, in_chords), applause_pct(soft, in_soft)
        rows.append([name, *map(str, longest), *(f"{share:.1f}" for share in shares)])
    counts = f"{len(takes)} solos, {len(chords.spans_ms)} chords and {len(soft.spans_ms)} soft notes"
    return table(f"The longest silence in {counts}", HEADER, rows)


def solo_silence_ms(sound: Samples, heard_hz: Values) -> int:
    return _longest_ms(is_playing(sound, LOUD_DB, LEVEL_MS) & (heard_hz == 0))


def silence_ms(case: Case, heard_hz: Values) -> int:
    return max(_longest_ms(heard_hz[span] == 0) for span in case.spans_ms)


def on_a_note_pct(case: Case, heard_hz: Values) -> float:
    off_cents = [
        np.min([cents(heard_hz[span][SETTLING_MS:], hz) for hz in chord_hz], axis=0)
        for span, chord_hz in zip(case.spans_ms, case.pitches_hz, strict=True)
    ]
    return 100 * float(np.mean(np.concatenate(off_cents) < RIGHT_CENTS))


def applause_pct(case: Case, heard_hz: Values) -> float:
    before = [heard_hz[span.start - APPLAUSE_MS + SETTLING_MS : span.start - SETTLING_MS] for span in case.spans_ms]
    return 100 * float(np.mean(np.concatenate(before) > 0))


def held_chords(choices: Sequence[Example], reflections: np.ndarray, count: int) -> Case:
    """Two and three notes by turns, in a room."""
    random, pitches_hz = np.random.default_rng(0), np.array([note.hz for note in choices])
    sounds, chords_hz = [], []
    for index in range(count):
        chord = [choices[random.choice(np.flatnonzero(pitches_hz < HIGHEST_ROOT_HZ))]]
        for step in random.choice(STEPS, 1 + index % 2):
            chord.append(choices[int(cents(pitches_hz, chord[-1].hz * 2 ** (step / 12)).argmin())])
        size = min(LONGEST_MS * MS, *(note.sound.size for note in chord))
        gains = 10 ** (random.uniform(-UNEVEN_DB, UNEVEN_DB, len(chord)) / 20)
        sounds.append(_faded(at_level(gains @ [at_level(note.sound[:size]) for note in chord])))
        chords_hz.append([note.hz for note in chord])
    dry, spans_ms = _joined(sounds, 0)
    wet = at_level(fftconvolve(dry, reflections)[: dry.size], dry.std() * 10 ** (ROOM_DB / 20))
    return Case(dry + wet, spans_ms, chords_hz)


def after_applause(choices: Sequence[Example], count: int) -> Case:
    """Soft notes from across the range, each as its applause has died away."""
    random, sounds = np.random.default_rng(0), []
    chosen = [choices[index] for index in np.linspace(0, len(choices), count, endpoint=False).astype(int)]
    for index, note in enumerate(chosen):
        size, soft_db = APPLAUSE_MS * MS, SOFT_DB[index % len(SOFT_DB)]
        hits = random.standard_normal(size) * (random.random(size) < CLAPS_A_SECOND / RATE_HZ)
        claps = at_level(fftconvolve(hits, random.standard_normal(CLAP_MS * MS), "same"))
        soft = at_level(note.sound[: LONGEST_MS * MS], PLAYING_RMS * 10 ** (soft_db / 20))
        sounds.append(np.r_[claps * np.minimum(np.arange(size, 0, -1) / (DYING_MS * MS), 1), _faded(soft)])
    return Case(*_joined(sounds, APPLAUSE_MS), [[note.hz] for note in chosen])


def _joined(sounds: Sequence[np.ndarray], lead_ms: int) -> tuple[Samples, list[slice]]:
    """With gaps, over hiss; and the span of each from the end of its lead to its fade."""
    ends_ms = np.cumsum([GAP_MS + sound.size // MS for sound in sounds])
    spans_ms = [
        slice(end - sound.size // MS + lead_ms, end - FADE_MS) for sound, end in zip(sounds, ends_ms, strict=True)
    ]
    joined = np.concatenate([np.pad(sound, (GAP_MS * MS, 0)) for sound in sounds])
    return (joined + FLOOR_RMS * np.random.default_rng(1).standard_normal(joined.size)).astype(np.float32), spans_ms


def _faded(sound: Samples) -> np.ndarray:
    position = np.arange(sound.size) + 0.5
    return np.asarray(sound * np.sin(np.pi / 2 * np.minimum(np.minimum(position, position[::-1]) / (FADE_MS * MS), 1)))


def _reflections(path: Path) -> np.ndarray:
    try:
        response, rate_hz = soundfile.read(path, always_2d=True)
        response = resample_poly(response[:, 0], RATE_HZ, rate_hz)
        return np.r_[np.zeros(DIRECT_MS * MS), response[np.abs(response).argmax() + DIRECT_MS * MS :]]
    except (OSError, ValueError, soundfile.SoundFileError):
        raise RtsynthError(f'Cannot read "{path}" as a room. See benchmarks/README.md for the layout.') from None


def _count(usual: int, length_ms: int | None, each_ms: int) -> int:
    return max(length_ms // (each_ms + GAP_MS), 1) if length_ms else usual


def _longest_ms(flags: np.ndarray) -> int:
    return int(np.diff(runs(flags)).max(initial=0))
