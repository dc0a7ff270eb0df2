"""Time and peak memory of `rtsynth align` on a take, and on one ten times as long."""

from __future__ import annotations

import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import mido
import numpy as np
import soundfile

from benchmarks.rigs.peak_memory import BYTES_PER_UNIT, WATCHER
from benchmarks.rigs.settings import Settings, UnavailableError
from benchmarks.rigs.signals import RATE_HZ
from benchmarks.rigs.table import table

DEFAULT_SECONDS = 180.0
WARM_UP_S = 2.0  # so that neither take has to compile
NOTE_S, NOTE_TICKS = 0.25, 300  # the score is a quarter slower than the take
RUBATO = 0.3
CLOSE_S = 0.1
HEADER = ["Input (minutes)", "Time (s)", "Times the shorter's", "Peak memory (MB)", "Onsets within 100 ms (%)"]


def run(settings: Settings) -> str:
    if not find_spec("resource"):
        raise UnavailableError("it needs getrusage, which this system lacks")
    short_s = settings.seconds or DEFAULT_SECONDS
    _measure(WARM_UP_S)
    results = {seconds: _measure(seconds) for seconds in (short_s, 10 * short_s)}
    rows = [
        [f"{seconds / 60:.3g}", f"{taken_s:.1f}", f"{taken_s / results[short_s][0]:.1f}", f"{mb:.0f}", f"{close:.1f}"]
        for seconds, (taken_s, mb, close) in results.items()
    ]
    return table("`rtsynth align`", HEADER, rows)


def _measure(seconds: float) -> tuple[float, float, float]:
    with TemporaryDirectory() as folder:
        take, score, out = (Path(folder, name) for name in ("take.wav", "score.mid", "out.csv"))
        onsets_s = _write_tune(take, score, round(seconds / NOTE_S))
        command = [sys.executable, "-m", "rtsynth", "align", str(take), str(score), "-o", str(out)]
        started_s = time.perf_counter()
        peak = int(subprocess.run([sys.executable, "-c", WATCHER, *command], stdout=subprocess.PIPE, check=True).stdout)
        taken_s = time.perf_counter() - started_s
        score_s, audio_s, *_ = np.loadtxt(out, delimiter=",", skiprows=1, ndmin=2).T
    numbers = np.rint(score_s / mido.tick2second(NOTE_TICKS, 480, mido.bpm2tempo(120))).astype(int)
    close = np.count_nonzero(np.abs(audio_s - onsets_s[numbers]) <= CLOSE_S)
    return taken_s, peak * BYTES_PER_UNIT / 1e6, 100 * close / len(onsets_s)


def _write_tune(take: Path, score: Path, count: int) -> np.ndarray:
    """Random notes of uneven length. Returns their onsets."""
    rng, track = np.random.default_rng(0), mido.MidiTrack()
    lengths = (NOTE_S * RATE_HZ * rng.uniform(1 - RUBATO, 1 + RUBATO, count)).astype(int)
    with soundfile.SoundFile(take, "w", RATE_HZ, 1, "PCM_16") as file:
        for note, length in zip(rng.integers(55, 84, count).tolist(), lengths, strict=True):
            track += [mido.Message("note_on", note=note), mido.Message("note_off", note=note, time=NOTE_TICKS)]
            phase = np.arange(length, dtype=np.float32) * (2 * np.pi * 440 * 2 ** ((note - 69) / 12) / RATE_HZ)
            file.write(sum(np.sin(k * phase) / k for k in range(1, 6)) * np.linspace(0.2, 0.05, length))
    mido.MidiFile(tracks=[track]).save(score)
    return (np.cumsum(lengths) - lengths) / RATE_HZ
