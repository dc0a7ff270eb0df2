"""What the benchmarks play: slurred notes on the bowed-string model, the same in every run."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from rtsynth.demo.bowed import bow

Samples = NDArray[np.float32]
Values = NDArray[np.float64]

RATE_HZ = 48000
BLOCK = 128
NOTE_SAMPLES = 96 * BLOCK  # about a quarter of a second
KEYS = {"violin": (55, 88), "cello": (36, 69)}  # MIDI notes from the lowest string up
LEVEL = 0.5


def steps(source: str, seconds: float) -> tuple[Samples, Values]:
    """Sound and pitch, a value a sample, of notes that jump by a tone to an octave with no gap."""
    random = np.random.default_rng(0)
    lowest, highest = KEYS[source]
    keys = [(lowest + highest) // 2]
    while len(keys) * NOTE_SAMPLES < seconds * RATE_HZ:
        keys.append(random.choice([key for key in range(lowest, highest + 1) if 2 <= abs(key - keys[-1]) <= 12]))
    f0_hz = np.repeat(440 * 2 ** ((np.array(keys) - 69) / 12), NOTE_SAMPLES)
    return bow(f0_hz, np.full(f0_hz.size, LEVEL), RATE_HZ), f0_hz
