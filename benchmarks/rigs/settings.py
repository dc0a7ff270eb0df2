"""What every benchmark is given, and how it says that it cannot run here."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Settings:
    seconds: float | None = None  # of sound in each measurement; None leaves it to the benchmark
    corpus: Path | None = None
    plots: Path | None = None  # the folder to draw in, if any
    against: Path | None = None  # another checkout, whose cold start is timed beside this one's


class UnavailableError(Exception):
    """Something that a benchmark needs is missing. The others still run."""
