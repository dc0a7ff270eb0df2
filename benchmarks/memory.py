"""Peak memory of `rtsynth render` on a file, and on one ten times as long."""

from __future__ import annotations

import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import soundfile

from benchmarks.rigs.material import playing
from benchmarks.rigs.peak_memory import BYTES_PER_UNIT, WATCHER
from benchmarks.rigs.settings import Settings, UnavailableError
from benchmarks.rigs.signals import RATE_HZ, Samples
from benchmarks.rigs.table import table
from rtsynth.engine.processor import Processor

DEFAULT_SECONDS = 360.0
PHRASE_S = 10.0


def run(settings: Settings) -> str:
    if not find_spec("resource"):
        raise UnavailableError("it needs getrusage, which this system lacks")
    Processor(RATE_HZ, "erhu", "violin")  # so that no render has to compile
    phrase, short_s = playing("violin", settings.corpus, PHRASE_S), settings.seconds or DEFAULT_SECONDS
    peaks_mb = {seconds: _peak_mb(phrase, int(seconds * RATE_HZ)) for seconds in (short_s, 10 * short_s)}
    rows = [[f"{seconds / 60:.3g}", f"{mb:.0f}", f"{mb / peaks_mb[short_s]:.2f}"] for seconds, mb in peaks_mb.items()]
    return table("`rtsynth render`", ["Input (minutes)", "Peak resident memory (MB)", "Times the shorter's"], rows)


def _peak_mb(phrase: Samples, samples: int) -> float:
    with TemporaryDirectory() as folder:
        take, out = Path(folder, "in.wav"), Path(folder, "out.wav")
        with soundfile.SoundFile(take, "w", RATE_HZ, 1, "PCM_16") as file:
            for start in range(0, samples, phrase.size):
                file.write(phrase[: samples - start])
        command = [sys.executable, "-c", WATCHER, sys.executable, "-m", "rtsynth", "render", str(take), str(out)]
        return int(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout) * BYTES_PER_UNIT / 1e6
