"""Time and peak memory of the commands that work on a mix, on one core: at one length, and at ten times that."""

from __future__ import annotations

import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import soundfile

from benchmarks.rigs.material import playing
from benchmarks.rigs.peak_memory import BYTES_PER_UNIT, WATCHER
from benchmarks.rigs.settings import Settings, UnavailableError
from benchmarks.rigs.signals import RATE_HZ, Samples
from benchmarks.rigs.table import table

DEFAULT_SECONDS = 20.0
START_UP_S = 0.5  # of sound, which takes next to no time
PHRASE_S = 20.0
PLAYERS = (("violin", 0.8), ("violin", 0.4), ("cello", 0.6), ("cello", 0.2))  # and each one's share on the left
COMMANDS = (
    "melody",
    "melody --lead instrument",
    f"streams --sources {len(PLAYERS)}",
    f"track --source ensemble --studio --voices {len(PLAYERS)}",
)
HEADER = ["Command", "Input (s)", "Start-up (s)", "Work (s)", "Times real time", "Times the shorter's", "Peak MB"]


def run(settings: Settings) -> str:
    if not hasattr(os, "sched_setaffinity"):
        raise UnavailableError("it needs sched_setaffinity, which this system lacks")
    phrase, short_s, rows = _quartet(settings.corpus), settings.seconds or DEFAULT_SECONDS, []
    for command in COMMANDS:
        start_up_s = min(_measure(command, phrase, START_UP_S)[0] for _ in range(2))  # the first may have to compile
        results = {seconds: _measure(command, phrase, seconds) for seconds in (short_s, 10 * short_s)}
        for seconds, (taken_s, mb) in results.items():
            work_s = taken_s - start_up_s
            figures = start_up_s, work_s, seconds / work_s, work_s / (results[short_s][0] - start_up_s)
            rows.append(
                [command, f"{seconds:g}", *(f"{figure:.1f}" if figure > 0 else "-" for figure in figures), f"{mb:.0f}"]
            )
    return table(f"Stereo at {RATE_HZ} Hz, on one core", HEADER, rows)


def _quartet(corpus: Path | None) -> Samples:
    lines = [playing(source, corpus, PHRASE_S) for source, _ in PLAYERS]
    rolled = [np.roll(line, number * line.size // len(lines)) for number, line in enumerate(lines)]
    return (np.transpose(rolled) @ [(left, 1 - left) for _, left in PLAYERS]).astype(np.float32)


def _measure(command: str, phrase: Samples, seconds: float) -> tuple[float, float]:
    with TemporaryDirectory() as folder:
        take, samples = Path(folder, "in.wav"), int(seconds * RATE_HZ)
        with soundfile.SoundFile(take, "w", RATE_HZ, 2, "PCM_16") as file:
            for start in range(0, samples, len(phrase)):
                file.write(phrase[: samples - start])
        arguments = [*command.split(), str(take), "-o", str(Path(folder, "out.csv"))]
        watched = [sys.executable, "-c", WATCHER, sys.executable, "-m", "rtsynth", *arguments]
        began_s = time.perf_counter()
        peak = subprocess.run(watched, stdout=subprocess.PIPE, check=True, preexec_fn=_keep_to_one_core).stdout
        return time.perf_counter() - began_s, int(peak) * BYTES_PER_UNIT / 1e6


def _keep_to_one_core() -> None:
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
