"""What each period of a recorded show costs by itself: the take's dry channel through the engine again."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.rigs.clock import PASSES, time_blocks
from benchmarks.rigs.signals import BLOCK, RATE_HZ, Values
from rtsynth.engine.processor import Processor
from rtsynth.files.audio import open_audio
from rtsynth.midi.automation import Controller
from rtsynth.midi.messages import Message

DRY_CHANNEL = 1


def least_times_ns(take: Path, preset: str, message: Callable[[int], Message], messages_a_second: int) -> Values:
    """A stall of the machine does not hit the same period in every pass; slow code would."""
    return np.min([_times_ns(take, preset, message, messages_a_second) for _ in range(PASSES)], axis=0)


def _times_ns(take: Path, preset: str, message: Callable[[int], Message], messages_a_second: int) -> Values:
    processor, (out, side), sent = Processor(RATE_HZ, preset, "violin"), np.zeros((2, BLOCK), np.float32), 0
    controller = Controller(processor)
    with open_audio(take, DRY_CHANNEL) as audio:
        times_ns = np.zeros(audio.length // BLOCK)
        for period, block in zip(range(times_ns.size), audio.chunks(BLOCK), strict=False):
            while sent * RATE_HZ < period * BLOCK * messages_a_second:
                controller.handle(message(sent))
                sent += 1
            time_blocks(processor._address, block, out, side, times_ns[period : period + 1])
    return times_ns
