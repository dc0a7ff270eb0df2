"""The controls as the audio thread sees them: Python writes a target, and the value glides there.

A target is one aligned word, so it needs no lock, no flood can fill it, and the last value always arrives.
Gains are linear here, and pitches are in octaves; `rtsynth.engine.controls` converts from the player's units.
"""

from __future__ import annotations

from numpy import float32, int64, rint

from rtsynth.kernels.base import State, realtime, record, smoothing_step
from rtsynth.kernels.sizes import HOP_RATE_HZ, MAX_PARTIALS

SMOOTHING_MS = 10.0  # hides a 7-bit controller's steps, and is too short to feel
_STEP = float32(smoothing_step(SMOOTHING_MS, HOP_RATE_HZ))
_ARRIVED = float32(1e-4)

NAMES = (
    *("volume", "expression", "input_gain", "gate", "on", "dry", "reverb", "noise", "freeze"),
    *("vibrato_depth", "vibrato_rate", "vibrato_scale", "glide", "bend", "transpose", "tuning_hz"),
    *("brightness", "odd_even", "morph"),
    *("snap", "harmony_level"),
    *("articulation", "attack", "release", "dynamics"),
    *("key", "scale", "harmony_1", "harmony_2", "players", "register", "keyboard"),  # choices, which do not glide
    *(f"partial_{number}" for number in range(1, MAX_PARTIALS + 1)),
)
VOLUME, EXPRESSION, INPUT_GAIN, GATE_DB, ON, DRY, REVERB, NOISE, FREEZE = range(9)
VIBRATO_DEPTH, VIBRATO_RATE_HZ, VIBRATO_SCALE, GLIDE_MS, BEND, TRANSPOSE, TUNING = range(FREEZE + 1, FREEZE + 8)
BRIGHTNESS, ODD_EVEN, MORPH, SNAP, HARMONY_LEVEL = range(TUNING + 1, TUNING + 6)
ARTICULATION, ATTACK_MS, RELEASE_MS, DYNAMICS = range(HARMONY_LEVEL + 1, HARMONY_LEVEL + 5)
KEY, SCALE, HARMONY_1, HARMONY_2, PLAYERS, REGISTER, KEYBOARD = range(DYNAMICS + 1, DYNAMICS + 8)
FIRST_PARTIAL = KEYBOARD + 1
KEYBOARD_OFF, KEYBOARD_PLAY, KEYBOARD_BOW = range(3)

CONTROLS = record(
    target=(float32, len(NAMES)),
    value=(float32, len(NAMES)),
    silences=int64,  # how often Python has asked for silence
)


@realtime
def glide(controls: State) -> None:
    for index in range(controls.value.size):
        target = controls.target[index]
        gap = target - controls.value[index]
        controls.value[index] = target if abs(gap) < _ARRIVED else controls.value[index] + _STEP * gap
    for index in range(KEY, FIRST_PARTIAL):
        controls.value[index] = rint(controls.target[index])
