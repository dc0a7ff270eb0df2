"""The melody thesis's table on the corpus's test songs, beside Essentia's MELODIA."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from importlib.util import find_spec

import numpy as np
from scipy.signal import resample_poly
from threadpoolctl import threadpool_limits

import rtsynth
from benchmarks.rigs.mix_scoring import overall_pct, raw_pct
from benchmarks.rigs.settings import Settings, UnavailableError
from benchmarks.rigs.songs import Song, read_songs
from benchmarks.rigs.table import table
from rtsynth.instruments.notes import hz_to_note
from rtsynth.melody.extract import voters
from rtsynth.melody.grid import RATE_HZ, centres
from rtsynth.melody.hmm import shipped_model
from rtsynth.melody.vote import AGREED_SEMITONES, thesis_vote

Guess = tuple[np.ndarray, np.ndarray]  # a note for each frame, and whether it is voiced

MELODIA_RATE_HZ, MELODIA_HOP = 44100, 128  # its defaults


def run(settings: Settings) -> str:
    if not settings.corpus or not (settings.corpus / "songs").is_dir():
        raise UnavailableError("it needs --corpus FOLDER with songs/train and songs/test")
    if not find_spec("sklearn"):
        raise UnavailableError("it needs scikit-learn, which `make bench` installs")
    songs = read_songs(settings.corpus / "songs" / "test")
    programs = {"rtsynth": _rtsynth} | ({"Essentia's MELODIA": _melodia} if find_spec("essentia") else {})
    rows = [[name, *_whole(program, songs)] for name, program in programs.items()]
    header = ["Program", "Raw pitch (%)", "Overall (%)", "Times real time, on one core"]
    stages = _stages(songs, read_songs(settings.corpus / "songs" / "train"))
    return f"{table(f'{len(songs)} clips', header, rows)}\n\n{stages}"


def _whole(program: Callable[[np.ndarray], Guess], songs: Sequence[Song]) -> list[str]:
    program(songs[0].samples)  # compiles, or loads
    with threadpool_limits(1):
        began_s = time.perf_counter()
        notes, voiced = map(np.concatenate, zip(*(program(song.samples) for song in songs), strict=True))
        speed = sum(song.samples.size for song in songs) / RATE_HZ / (time.perf_counter() - began_s)
    sung = np.concatenate([song.notes for song in songs])
    return [f"{raw_pct(notes, sung):.1f}", f"{overall_pct(notes, voiced, sung):.1f}", f"{speed:.0f}"]


def _stages(songs: Sequence[Song], taught: Sequence[Song]) -> str:
    from benchmarks.rigs.thesis_hmm import ThesisModel

    model, heard = ThesisModel(taught), [voters(song.samples, shipped_model()) for song in songs]
    forward, backward, ours = np.hstack([[voter.forward, voter.backward, voter.belief.notes] for voter in heard])
    theirs = np.concatenate([model.track(song.samples) for song in songs])
    sung = np.concatenate([song.notes for song in songs])
    stages = (
        ("Forward", forward, "81.1"),
        ("Reversed", backward, "79.3"),
        ("HMM alone, on the two highest peaks", theirs, "75.4"),
        ("Corrected by it", thesis_vote(forward, backward, theirs), "83.5"),
        ("HMM alone, on the network", ours, ""),
        ("Corrected by it", thesis_vote(forward, backward, ours), ""),
        ("Corrected by it, with its veto (rtsynth)", np.concatenate([_rtsynth(song.samples)[0] for song in songs]), ""),
    )
    unstable = np.mean(np.abs(forward - backward)[sung > 0] > AGREED_SEMITONES)
    rows = [[name, f"{raw_pct(notes, sung):.1f}", paper] for name, notes, paper in stages]
    title = f"Stage by stage. The two passes differ in {unstable:.1%} of the sung frames"
    return table(title, ["Stage", "Raw pitch (%)", "In the thesis (%)"], rows)


def _rtsynth(samples: np.ndarray) -> Guess:
    found = rtsynth.extract_melody(samples, RATE_HZ)
    return np.pad(hz_to_note(found.f0_hz), (0, 1), "edge"), np.pad(found.voiced, (0, 1), "edge")


def _melodia(samples: np.ndarray) -> Guess:
    """It gives its guesses for unvoiced frames a negative confidence."""
    from essentia import standard

    sound = standard.EqualLoudness()(resample_poly(samples, MELODIA_RATE_HZ, RATE_HZ).astype(np.float32))
    hz, confidence = standard.PredominantPitchMelodia(guessUnvoiced=True)(sound)
    frames = np.rint(centres(samples) * MELODIA_RATE_HZ / RATE_HZ / MELODIA_HOP).astype(int).clip(0, hz.size - 1)
    return hz_to_note(np.abs(hz[frames]).clip(1)), confidence[frames] > 0
