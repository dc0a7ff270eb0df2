"""Plays the studio's frames in step with the input that they describe."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from rtsynth.automation import Automation
from rtsynth.compiling import announcing_compilation
from rtsynth.core import Core
from rtsynth.kernels.atomics import record_at
from rtsynth.kernels.base import Samples, entry
from rtsynth.kernels.engine import ENGINE, _sound
from rtsynth.kernels.frame import FRAME
from rtsynth.kernels.limiter import limited
from rtsynth.midi import Message
from rtsynth.score.guide import Guide
from rtsynth.studio.tracker import studio_frames

_NO_SAMPLES = np.zeros(0, np.float32)


class Studio(Core):
    """An engine that has heard its input beforehand."""

    _frames = np.zeros(0, FRAME)  # still to be played...
    _heard = _NO_SAMPLES  # ...with their input
    _spare = _NO_SAMPLES  # the rest of the hop in which the last block ended

    def revoice(
        self, chunks: Iterable[np.ndarray], timeline: Iterable[tuple[float, Message]] = (), guide: Guide | None = None
    ) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Batches of frames, output and input, all for the same moments."""
        automation = Automation(self, timeline)
        for frames, heard in studio_frames(chunks, self, guide):
            self._frames, self._heard = frames, np.pad(heard, (0, -heard.size % self.hop_samples))
            yield frames, automation.process(heard), heard

    def process(self, block: np.ndarray) -> np.ndarray:
        """The next `len(block)` samples of the batch in hand. A control that moves is heard from the next hop."""
        hops = -((self._spare.size - len(block)) // self.hop_samples)
        out = np.empty(hops * self.hop_samples, np.float32)
        with announcing_compilation():
            _play_over(self._address, self._frames[:hops], self._heard[: out.size], out)
        self._frames, self._heard = self._frames[hops:], self._heard[out.size :]
        played, self._spare = np.split(np.concatenate([self._spare, out]), [len(block)])
        return played


@entry
def _play_over(address: int, frames: Samples, heard: Samples, out: Samples) -> None:
    """As `kernels.engine.play`, with the input there for the `dry` control."""
    engine = record_at(address, ENGINE)
    path = engine.path
    for index in range(frames.size):
        start = index * path.hop_samples
        for n in range(path.hop_samples):
            path.heard[n] = heard[start + n]
        _sound(engine, frames[index])
        for n in range(path.hop_samples):
            out[start + n] = limited(path.limiter, path.to_play[n])
