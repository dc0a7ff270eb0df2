"""The engine's memory as Python prepares it, for every rate, source and number of voices.

The plug-in copies one in, so it needs none of the code that made them. Their pages are mostly alike, and stored once.
"""

from __future__ import annotations

from itertools import product

import numpy as np

from plugin.cpp import offset
from rtsynth.daw.packing import RATES_HZ
from rtsynth.engine.processor import power_on
from rtsynth.engine.sources import SOURCES, Source
from rtsynth.kernels import engine
from rtsynth.kernels.base import allocate
from rtsynth.kernels.sizes import MAX_VOICES

PAGE_BYTES = 4096
IMAGE_BYTES = offset(engine.ENGINE, "tables")  # the wrapper fills the table, and nothing reads the ring of frames
PAGES_AN_IMAGE = -(-IMAGE_BYTES // PAGE_BYTES)


def images() -> tuple[bytes, bytes]:
    """The pages; and by rate, source and voices, each image as a uint16 for the number of each of its pages."""
    pages: dict[bytes, int] = {}
    numbers = [
        pages.setdefault(page.tobytes(), len(pages))
        for case in product(RATES_HZ, SOURCES.values(), range(1, MAX_VOICES + 1))
        for page in _image(*case)
    ]
    return b"".join(pages), np.array(numbers, "<u2").tobytes()


def _image(rate_hz: int, source: Source, voices: int) -> np.ndarray:
    memory = allocate(engine.ENGINE)
    power_on(memory[0])
    engine.prepare(memory[0].path, rate_hz, source.lowest_hz, source.highest_hz, voices)
    return np.frombuffer(memory, np.uint8, PAGES_AN_IMAGE * PAGE_BYTES).reshape(-1, PAGE_BYTES)
