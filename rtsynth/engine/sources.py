"""What can be plugged in: each source's pitch range, from which the analysis windows follow."""

from __future__ import annotations

from dataclasses import dataclass

from rtsynth.errors import RtsynthError, did_you_mean


@dataclass(frozen=True)
class Source:
    name: str
    lowest_hz: float
    highest_hz: float


# Each range starts about a semitone under the lowest open string, for flat tuning and vibrato.
SOURCES = {
    source.name: source
    for source in (
        Source("violin", 180.0, 4900.0),  # up to D8, the highest harmonic that is written
        Source("viola", 120.0, 2200.0),
        Source("cello", 61.0, 1400.0),
        Source("bass", 29.0, 700.0),  # down to a fifth string's B0
        Source("erhu", 240.0, 2700.0),
        Source("voice", 70.0, 1400.0),
        Source("ensemble", 38.0, 2200.0),  # down to a double bass's low E
    )
}
DEFAULT_SOURCE = "violin"


def find_source(name: str) -> Source:
    source = SOURCES.get(str(name).strip().lower())
    if source is None:
        hint = did_you_mean(str(name), SOURCES)
        raise RtsynthError(f'There is no source "{name}".{hint} Choose from {", ".join(SOURCES)}.')
    return source
