"""The controls as the audio thread sees them: a host writes a target, and the value glides there.

A target is one aligned word, so it needs no lock, no flood can fill it, and the last value always arrives.
"""

from __future__ import annotations

import numpy as np

from rtsynth.kernels.base import realtime, smoothing_step
from rtsynth.kernels.controls import CONTROLS, ON, in_kernel_units
from rtsynth.kernels.dsp.vectors import copy
from rtsynth.kernels.records import Array, Float32, Int64, Record, sized
from rtsynth.kernels.sizes import HOP_RATE_HZ, SMOOTHING_MS

_STEP = Float32(smoothing_step(SMOOTHING_MS, HOP_RATE_HZ))
_ARRIVED = Float32(1e-4)
_STEPPED = np.flatnonzero([not control.glides for control in CONTROLS.values()])
_FORMS = np.array([control.form for control in CONTROLS.values()])
_PER_UNIT = np.array([control.per_unit for control in CONTROLS.values()], float)
_in_kernel_units = realtime(in_kernel_units)


class Controls(Record):
    """By slot. Gains are linear, and pitches are in octaves."""

    target: Array[Float32] = sized(ON + 1)
    goal: Array[Float32] = sized(ON + 1)  # the targets as this hop found them
    value: Array[Float32] = sized(ON + 1)
    silences: Int64  # how often a host has asked for silence


@realtime
def aim(controls: Controls, slot: int, value: float) -> None:
    """`value` is in the player's units."""
    controls.target[slot] = _in_kernel_units(value, _FORMS[slot], _PER_UNIT[slot])


@realtime
def glide(controls: Controls) -> None:
    copy(controls.target[:], controls.goal[:])
    for slot in range(controls.value.size):
        goal = controls.goal[slot]
        gap = goal - controls.value[slot]
        controls.value[slot] = goal if abs(gap) < _ARRIVED else controls.value[slot] + _STEP * gap
    for index in range(_STEPPED.size):
        controls.value[_STEPPED[index]] = np.rint(controls.goal[_STEPPED[index]])
