"""Tell the player, during a performance, when another `--source` or more `--voices` would hear them."""

from __future__ import annotations

import numpy as np

from rtsynth.engine.adviser import Adviser
from rtsynth.kernels.scouting.scout import EVERY_S
from rtsynth.live.performance import Performance


class Advice:
    """Subscribe `hear` to the performance. Advice stands in its status while it holds, and each cure is said once."""

    def __init__(self, performance: Performance) -> None:
        self._performance, self._due_s = performance, 0.0
        self._start_afresh()

    def _start_afresh(self) -> None:
        processor = self._performance.processor
        self._hearing, self._said = (processor.source, processor.voices), set[tuple[str, str]]()
        self._adviser = Adviser(*self._hearing, is_live=True)

    def hear(self, frames: np.ndarray) -> None:
        if (now_s := frames["time_s"][-1]) < self._due_s:
            return
        self._due_s, processor = now_s + EVERY_S, self._performance.processor
        if self._hearing != (processor.source, processor.voices):  # changed on the dashboard, or by a song
            self._start_afresh()
        self._adviser.glance(*processor.recent_input())
        advice = self._adviser.advice()
        self._performance.update(advice=" ".join(advice.values()))
        for topic, words in advice.items():
            if (said := (topic, self._adviser.better_source.name if topic == "range" else "")) not in self._said:
                self._said.add(said)
                self._performance.say(words)
