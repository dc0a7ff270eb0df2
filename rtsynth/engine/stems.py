"""Each voice, the drone, the echo, the room and the dry string apart, so that they add up to the engine's output."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from rtsynth.kernels.synthesis.bus import BUS_NAMES
from rtsynth.kernels.synthesis.mixer import Stems

if TYPE_CHECKING:
    from rtsynth.engine.processor import Processor

Process = Callable[[np.ndarray], np.ndarray]
SPARE_HOPS = 2  # a block may finish one hop and begin another


class Splitter:
    """For an engine that has yet to play. One that hears its input causally `is_late` by a hop."""

    def __init__(self, processor: Processor, is_late: bool) -> None:
        self._processor = processor
        self._waiting = [np.zeros((len(BUS_NAMES) + 1, is_late * processor.hop_samples, 2), np.float32)]

    def around(self, process: Process) -> Process:
        """`process`, keeping the stems of all that it plays."""

        def keeping(block: np.ndarray) -> np.ndarray:
            state, size = self._processor.memory[0], self._processor.hop_samples
            hops = np.zeros(len(block) // size + SPARE_HOPS, Stems)
            state.stems_address = hops.ctypes.data
            try:
                return process(block)
            finally:
                count, state.stems_address = (state.stems_address - hops.ctypes.data) // hops.itemsize, 0
                self._waiting.append(_joined(hops[:count], size))

        return keeping

    def split(self, played: np.ndarray) -> dict[str, np.ndarray]:
        """The stems of the next stretch of output, in its shape. Each takes the gain that the limiter gave it."""
        now, later = np.split(np.concatenate(self._waiting, axis=1), [len(played)], axis=1)
        self._waiting, middle, side = [later], now[..., 0], now[..., 1]
        *stems, mix = np.stack([middle + side, middle - side], axis=-1) if played.ndim > 1 else middle
        before, after = (np.abs(each).sum(axis=tuple(range(1, each.ndim)), keepdims=True) for each in (mix, played))
        gain = np.divide(after, before, np.ones_like(before), where=before > 0)
        return {name: gain * stem for name, stem in zip(BUS_NAMES, stems, strict=True)}


def _joined(hops: np.ndarray, size: int) -> np.ndarray:
    """[bus or mix, sample, middle or side]"""
    buses = np.column_stack([hops["buses"], hops["mix"]]).T
    return np.stack([buses[name][..., :size].reshape(len(buses), -1) for name in ("middle", "side")], axis=-1)
