"""Lines that were found in a recording, each played on its own preset and in its own place, in step with it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from rtsynth.engine.compiling import announcing_compilation
from rtsynth.engine.processor import Processor
from rtsynth.engine.sources import DEFAULT_SOURCE
from rtsynth.files.recording import Recording
from rtsynth.kernels.base import offline
from rtsynth.kernels.frame import Frame
from rtsynth.kernels.sizes import HOP_RATE_HZ
from rtsynth.kernels.synthesis import limiter
from rtsynth.offline.curves import Curve
from rtsynth.offline.overlap import without_faults
from rtsynth.offline.playback import hop_s

ORIGINAL_GAIN = 0.5  # under the new line, which then leads the singer that it doubles


class Part(NamedTuple):
    curve: Curve
    preset: str
    gains: np.ndarray  # for each channel of the output


class SumLimiter:
    """Each engine limits its own sound, but their sum can still be too loud."""

    def __init__(self, channels: int, rate_hz: int) -> None:
        self._limiters = np.zeros(channels, limiter.Limiter)
        for state in self._limiters.view(np.recarray):
            limiter.prepare(state, rate_hz)

    def limited(self, sound: np.ndarray) -> np.ndarray:
        """`sound` is shaped (samples, channels)."""
        with announcing_compilation():
            return _limited(self._limiters, np.array(sound, np.float32, order="C"))


def arranged(
    recording: Recording, parts: Sequence[Part], settings: Mapping[str, float], over_original: bool = False
) -> Iterator[np.ndarray]:
    """Chunks shaped (samples, channels), as long in all as the recording."""
    cores = [Processor(recording.rate_hz, part.preset, DEFAULT_SOURCE, settings=settings) for part in parts]
    size, limit = HOP_RATE_HZ * cores[0].hop_samples, SumLimiter(parts[0].gains.size, recording.rate_hz)
    originals = recording.channels(size)
    for index, chunk in enumerate(recording.mono(size)):
        dry = np.pad(without_faults(chunk), (0, size - chunk.size)) / len(parts)
        played = [_played(processor, part.curve, index, dry) for processor, part in zip(cores, parts, strict=True)]
        out = np.transpose(played)[: chunk.size] @ [part.gains for part in parts]
        if over_original:
            out += ORIGINAL_GAIN * without_faults(next(originals))
        yield limit.limited(out)


def _played(processor: Processor, curve: Curve, index: int, dry: np.ndarray) -> np.ndarray:
    frames = np.zeros(HOP_RATE_HZ, Frame)
    frames["time_s"] = (index * HOP_RATE_HZ + np.arange(1, HOP_RATE_HZ + 1)) * hop_s(processor)
    curve.fill(frames, 0)
    return processor.play(frames, dry)


@offline
def _limited(limiters: np.ndarray, sound: np.ndarray) -> np.ndarray:
    for n in range(len(sound)):
        for channel in range(limiters.size):
            sound[n, channel] = limiter.limited(limiters[channel], sound[n, channel])
    return sound
