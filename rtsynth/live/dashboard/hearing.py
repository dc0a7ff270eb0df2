"""The last few seconds of what the engine heard, in a fixed amount of memory."""

from __future__ import annotations

import math
import threading
from collections import deque

import numpy as np

from rtsynth.kernels.frame import Frame
from rtsynth.kernels.sizes import HOP_RATE_HZ, MAX_VOICES
from rtsynth.live.performance import Status

FRAMES_A_POINT = HOP_RATE_HZ // 30  # five points to a cycle of vibrato
KEPT_POINTS = 600  # enough for a very wide terminal
QUIET_PEAK = 0.01  # -40 dBFS: below this, soft notes sink towards the gate
QUIET_AFTER_S = 3.0  # longer than a note takes to die away


class Hearing:
    """`hear` runs on the pump's thread, and the rest on the dashboard's."""

    def __init__(self) -> None:
        self.frame = np.zeros(1, Frame)[0]  # the newest
        self._points = deque([[0.0] * MAX_VOICES] * KEPT_POINTS, maxlen=KEPT_POINTS)
        self._skip, self._lock = 0, threading.Lock()
        self._strong_at_s = -math.inf

    def hear(self, frames: np.ndarray) -> None:
        self.frame = frames[-1:].copy()[0]
        if self._skip < len(frames):
            with self._lock:
                self._points.extend(frames["f0_hz"][self._skip :: FRAMES_A_POINT].tolist())
        self._skip = (self._skip - len(frames)) % FRAMES_A_POINT

    def pitches_hz(self, count: int) -> np.ndarray:
        """The newest `count` points, oldest first: a row a point and a column a voice, 0 where it was silent."""
        with self._lock:
            return np.array(list(self._points)[-count:])

    def too_quiet(self, status: Status) -> bool:
        """Call at every redraw. Once the input has been strong enough, only a weak note counts: a rest does not."""
        if status.input_peak >= QUIET_PEAK:
            self._strong_at_s = status.played_s
        if self._strong_at_s == -math.inf:
            return status.played_s > QUIET_AFTER_S
        return status.played_s - self._strong_at_s > QUIET_AFTER_S and bool(self.frame["f0_hz"].any())
