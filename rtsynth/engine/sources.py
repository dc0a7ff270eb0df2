"""What can be plugged in: each source's pitch range, from which the analysis windows follow."""

from __future__ import annotations

from dataclasses import dataclass

from rtsynth.errors import RtsynthError, did_you_mean
from rtsynth.kernels.sizes import SOURCE_RANGES_HZ


@dataclass(frozen=True)
class Source:
    name: str
    lowest_hz: float
    highest_hz: float


class Presumed(str):
    """A source's name that the caller did not give. A recording gets that range only if its playing fits."""


SOURCES = {name: Source(name, *range_hz) for name, range_hz in SOURCE_RANGES_HZ.items()}
DEFAULT_SOURCE = "violin"
PRESUMED_SOURCE = Presumed(DEFAULT_SOURCE)
ALSO_FOR = {"viola": "5-string"}  # wherever a source is offered


def offered_sources() -> str:
    return ", ".join(f"{name} (or {ALSO_FOR[name]})" if name in ALSO_FOR else name for name in SOURCES)


def find_source(name: str) -> Source:
    source = SOURCES.get(str(name).strip().lower())
    if source is None:
        hint = did_you_mean(str(name), SOURCES)
        raise RtsynthError(f'There is no source "{name}".{hint} Choose from {", ".join(SOURCES)}.')
    return source
