"""The controls as the audio thread sees them: Python writes a target, and the value glides there.

A target is one aligned word, so it needs no lock, no flood can fill it, and the last value always arrives.
"""

from __future__ import annotations

from numpy import float32

from .base import State, realtime, record, smoothing_step
from .sizes import HOP_RATE_HZ

SMOOTHING_MS = 10.0  # hides a 7-bit controller's steps, and is too short to feel
_STEP = float32(smoothing_step(SMOOTHING_MS, HOP_RATE_HZ))
_ARRIVED = float32(1e-4)

NAMES = ("volume", "input_gain", "gate", "on")
VOLUME, INPUT_GAIN, GATE_DB, ON = range(len(NAMES))

CONTROLS = record(target=(float32, len(NAMES)), value=(float32, len(NAMES)))


@realtime
def glide(controls: State) -> None:
    for index in range(controls.value.size):
        target = controls.target[index]
        gap = target - controls.value[index]
        controls.value[index] = target if abs(gap) < _ARRIVED else controls.value[index] + _STEP * gap
