"""The live tracker of one line, over overlapping stretches of a recording."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from rtsynth.engine.processor import Processor
from rtsynth.kernels.frame import Frame
from rtsynth.kernels.sizes import HOP_RATE_HZ
from rtsynth.offline.overlap import overlapping

STRETCH_HOPS = 12 * HOP_RATE_HZ  # settled at a time, which bounds the memory
MARGIN_HOPS = 2 * HOP_RATE_HZ  # seen on each side, so that notes cross the seam


class Stretch(NamedTuple):
    """Whole hops of sound."""

    samples: np.ndarray
    live: np.ndarray  # frame n was made on reaching the end of hop n
    kept: slice  # the hops between the margins
    heard: np.ndarray  # their samples, without the padding of a last, partial hop
    start_s: float  # of `samples`, in the recording


def stretches(chunks: Iterable[np.ndarray], listener: Processor) -> Iterator[Stretch]:
    """The kept parts follow one another without a gap, and do not depend on the sizes of `chunks`."""
    hop, frames, hops_before = listener.hop_samples, np.zeros(0, Frame), 0
    for piece in overlapping(chunks, STRETCH_HOPS * hop, MARGIN_HOPS * hop):
        samples = np.pad(piece.samples, (0, -piece.samples.size % hop))
        frames, hops_before = frames[piece.start // hop - hops_before :], piece.start // hop
        frames = np.concatenate([frames, *_listen(listener, samples[len(frames) * hop :])])
        kept = slice(piece.kept.start // hop, piece.kept.stop // hop)
        yield Stretch(samples, frames, kept, piece.samples[piece.kept], piece.start / listener.rate_hz)


def _listen(listener: Processor, samples: np.ndarray) -> Iterator[np.ndarray]:
    """A second at a time: the engine keeps its frames for over two."""
    for start in range(0, samples.size, listener.rate_hz):
        listener.process(samples[start : start + listener.rate_hz].copy())
        yield listener.drain_frames()
