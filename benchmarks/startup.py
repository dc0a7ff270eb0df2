"""Time from a new process to an engine that is ready to play, with and without compiled code in the cache."""

from __future__ import annotations

import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.rigs.settings import Settings
from benchmarks.rigs.table import table
from rtsynth.errors import RtsynthError

HERE = Path(__file__).parents[1]
READY = "from rtsynth.engine.processor import Processor; Processor(48000, 'erhu', 'violin').link.callback_address"
TURNS = 2  # of each checkout, so that a slow spell of the machine does not fall on one alone
WARM_RUNS = 3
WARM = {
    "Engine and callback, warm": ["-c", READY],
    "`rtsynth --help`": ["-m", "rtsynth", "--help"],
    "Python importing numba, and nothing else": ["-c", "import numba"],
}


def run(settings: Settings) -> str:
    checkouts = [settings.against.resolve(), HERE] if settings.against else [HERE]
    with TemporaryDirectory() as folder:
        turns_s = []
        for turn in range(TURNS if settings.against else 1):
            caches = [Path(folder, f"{turn}-{place}") for place in range(len(checkouts))]
            turns_s.append([_seconds(["-c", READY], *pair) for pair in zip(checkouts, caches, strict=True)])
        cold_s = [min(times) for times in zip(*turns_s, strict=True)]
        times_s = {"Engine and callback, cold": cold_s[-1]}
        for name, words in WARM.items():
            times_s[name] = min(_seconds(words, HERE, caches[-1]) for _ in range(WARM_RUNS))
    rows = [[name, f"{seconds:.2f}"] for name, seconds in times_s.items()]
    ours = table("A new process, from start to exit", ["Start", "Time (s)"], rows)
    return f"{ours}\n\n{_beside(settings.against, *cold_s)}" if settings.against else ours


def _beside(other: Path, other_s: float, own_s: float) -> str:
    times_s = ((_commit(other), other_s), ("This one", own_s))
    rows = [[name, f"{seconds:.2f}", f"{seconds / other_s:.2f}"] for name, seconds in times_s]
    return table(f"Cold starts in turn, the least of {TURNS}", ["Checkout", "Time (s)", "Times the other's"], rows)


def _commit(checkout: Path) -> str:
    command = ["git", "--git-dir", str(checkout / ".git"), "rev-parse", "--short", "HEAD"]
    try:
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return "The other"


def _seconds(arguments: list[str], checkout: Path, cache: Path) -> float:
    environment = os.environ | {"RTSYNTH_CACHE": str(cache), "PYTHONPATH": str(checkout)}
    start = time.perf_counter()
    done = subprocess.run([sys.executable, *arguments], cwd=checkout, env=environment, capture_output=True, text=True)
    if done.returncode:
        cause = done.stderr.strip().rpartition("\n")[2]
        raise RtsynthError(f'The checkout "{checkout}" does not start ({cause}). It must run in this environment.')
    return time.perf_counter() - start
