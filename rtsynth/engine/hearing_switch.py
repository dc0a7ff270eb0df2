"""Change a running engine's source and number of voices: Python's side of `kernels.host.handover`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rtsynth.engine.compiling import announcing_compilation
from rtsynth.engine.sources import find_source
from rtsynth.kernels.analysis import analyser
from rtsynth.kernels.host import handover
from rtsynth.kernels.records import allocate

if TYPE_CHECKING:
    from rtsynth.engine.processor import Processor


def load_handover() -> None:
    with announcing_compilation():
        handover.borrow(np.zeros(1, np.int64))
        handover.give_back(np.zeros(1, np.int64))


class HearingSwitch:
    """For one thread. Make it before the stream starts: it loads compiled code."""

    def __init__(self, processor: Processor) -> None:
        self._processor, self._is_borrowing = processor, False
        load_handover()

    def pause(self) -> None:
        """Stop the analysis at the next hop, until `follow` is next called."""
        self._is_borrowing = True
        handover.borrow(np.asarray(self._processor.memory)["handover"]["stage"][0])

    def follow(self, source_name: str, voices: int) -> None:
        """Call again and again: a change needs the engine to run a hop first. It never waits for that."""
        processor, source = self._processor, find_source(source_name)
        self._is_borrowing |= (source, voices) != (processor.source, processor.voices)
        if not self._is_borrowing:
            return
        engine = np.asarray(processor.memory)
        stage = engine["handover"]["stage"][0]
        if handover.borrow(stage):
            fresh = allocate(analyser.Analysis)
            analyser.prepare(
                fresh[0], processor.rate_hz, processor.hop_samples, source.lowest_hz, source.highest_hz, voices
            )
            engine["path"]["analysis"] = fresh
            handover.give_back(stage)
            processor.source, processor.voices, self._is_borrowing = source, voices, False
