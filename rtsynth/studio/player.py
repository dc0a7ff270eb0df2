"""Plays the studio's frames in step with the input that they describe."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from rtsynth.engine.processor import Processor
from rtsynth.engine.stems import Process
from rtsynth.kernels.frame import Frame
from rtsynth.score.guide import Guide
from rtsynth.studio.tracker import studio_frames

_NO_SAMPLES = np.zeros(0, np.float32)


class Studio(Processor):
    """An engine that has heard its input beforehand."""

    _frames = np.zeros(0, Frame)  # still to be played...
    _heard = _NO_SAMPLES  # ...with their input
    _spare = _NO_SAMPLES  # the rest of the hop in which the last block ended

    def revoice(
        self, chunks: Iterable[np.ndarray], process: Process | None = None, guide: Guide | None = None
    ) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Batches of frames, output and input, all for the same moments. `process` may wrap this engine's own."""
        for frames, heard in studio_frames(chunks, self, guide):
            self._frames, self._heard = frames, np.pad(heard, (0, -heard.size % self.hop_samples))
            yield frames, (process or self.process)(heard), heard

    def process(self, block: np.ndarray) -> np.ndarray:
        """The next `len(block)` samples of the batch in hand, then of silence. A control is heard from the next hop."""
        hops = -((len(self._spare) - len(block)) // self.hop_samples)
        frames, heard = np.zeros(hops, Frame), self._heard[: hops * self.hop_samples]
        frames[: len(self._frames)] = self._frames[:hops]
        out = self.play(frames, np.pad(heard, (0, hops * self.hop_samples - heard.size)))
        self._frames, self._heard = self._frames[hops:], self._heard[len(out) :]
        played, self._spare = np.split(np.concatenate([self._spare, out]) if self._spare.size else out, [len(block)])
        return played
