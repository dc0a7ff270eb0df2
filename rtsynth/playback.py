"""From frames to audio, wherever the frames came from."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

import numpy as np

from rtsynth.core import Core
from rtsynth.kernels.frame import FRAME
from rtsynth.kernels.reverb import DECAY_S

RELEASE_S = 0.1  # the last note and its noise have died away by then


def hop_s(core: Core) -> float:
    """The time between the frames that `core` plays."""
    return core.hop_samples / core.rate_hz


def tail_s(core: Core) -> float:
    """How long the sound goes on after the last frame."""
    return RELEASE_S + (DECAY_S if core.values["reverb"] else 0.0)


def play_frames(core: Core, batches: Iterable[np.ndarray]) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Each batch of frames with its sound, then silent frames in which the sound dies away."""
    played = 0
    for frames in batches:
        played += len(frames)
        yield frames, core.play(frames)
    core.set("freeze", 0)
    rest = np.zeros(math.ceil(tail_s(core) / hop_s(core)), FRAME)
    rest["time_s"] = (played + np.arange(len(rest))) * hop_s(core)
    yield rest, core.play(rest)
