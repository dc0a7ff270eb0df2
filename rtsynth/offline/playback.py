"""From frames to audio, wherever the frames came from."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

import numpy as np

from rtsynth.engine.processor import Processor
from rtsynth.kernels.frame import Frame

RELEASE_S = 0.1  # the last note and its noise have died away by then


def hop_s(processor: Processor) -> float:
    """The time between the frames that `processor` plays."""
    return processor.hop_samples / processor.rate_hz


def tail_s(processor: Processor) -> float:
    """How long the sound goes on after the last frame."""
    room_s = processor.values["room_s"] if processor.values["reverb"] else 0.0
    return RELEASE_S + processor.release_s + processor.echoes_s + room_s


def play_frames(processor: Processor, batches: Iterable[np.ndarray]) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Each batch of frames with its sound, then silent frames in which the sound dies away."""
    played = 0
    for frames in batches:
        played += len(frames)
        yield frames, processor.play(frames)
    rest = np.zeros(math.ceil(tail_s(processor) / hop_s(processor)), Frame)
    processor.let_go()
    rest["time_s"] = (played + np.arange(len(rest))) * hop_s(processor)
    yield rest, processor.play(rest)
