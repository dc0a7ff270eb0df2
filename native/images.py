"""The engine's memory as Python prepares it, for every rate, source and number of voices.

A wrapper copies one in, so it needs none of the code that made them. Their pages are mostly alike, and stored once.
"""

from __future__ import annotations

from itertools import product

import numpy as np

from native.layout import offset
from rtsynth.daw.packing import RATES_HZ
from rtsynth.engine.processor import power_on
from rtsynth.engine.sources import SOURCES, Source
from rtsynth.kernels import engine
from rtsynth.kernels.records import allocate
from rtsynth.kernels.sizes import MAX_VOICES

PAGE_BYTES = 4096
IMAGE_BYTES = offset(engine.Engine, "lineups")  # the wrapper fills the presets, and all after them starts as zeros
PAGES_AN_IMAGE = -(-IMAGE_BYTES // PAGE_BYTES)


def images() -> tuple[bytes, bytes]:
    """The pages; and by rate, source and voices, each image as a uint16 for the number of each of its pages."""
    pages: dict[bytes, int] = {}
    cases = product(RATES_HZ, SOURCES.values(), range(1, MAX_VOICES + 1))
    numbers = [numbered(image(*case), pages) for case in cases]
    return b"".join(pages), np.array(numbers, "<u2").tobytes()


def numbered(rows: np.ndarray, pages: dict[bytes, int]) -> list[int]:
    """The number of each of an image's pages. Those that `pages` lacks are added to it."""
    return [pages.setdefault(row.tobytes(), len(pages)) for row in rows]


def image(rate_hz: int, source: Source, voices: int) -> np.ndarray:
    """A row of bytes for each page."""
    memory = allocate(engine.Engine)
    power_on(memory[0])
    engine.prepare(memory[0].path, rate_hz, source.lowest_hz, source.highest_hz, voices)
    return np.frombuffer(memory, np.uint8, PAGES_AN_IMAGE * PAGE_BYTES).reshape(-1, PAGE_BYTES)
