"""Spotify's Basic Pitch as a peer. Only the model in its wheel is used, so none of its dependencies is needed."""

from __future__ import annotations

from importlib.util import find_spec
from pathlib import Path

import numpy as np
from scipy.signal import resample_poly

from rtsynth.instruments.notes import note_to_hz

MODEL = "saved_models/icassp_2022/nmp.tflite"
RATE_HZ, HOP, WINDOW = 22050, 256, 43844  # the model's
EDGE_FRAMES, KEPT_FRAMES = 15, 142  # of a window: as its own program does, we drop those at each end
LOWEST_KEY = 21
THRESHOLD = 0.3  # its default for a frame


def is_installed() -> bool:
    return bool(find_spec("basic_pitch") and find_spec("ai_edge_litert"))


def pitches_hz(sound: np.ndarray, rate_hz: int, times_s: np.ndarray, most: int) -> np.ndarray:
    """[moment, place]: the likeliest keys over the threshold, and then zeros."""
    chances = _chances(resample_poly(sound, RATE_HZ, rate_hz).astype(np.float32))
    chances = chances.take(np.rint(times_s * RATE_HZ / HOP).astype(int), axis=0, mode="clip")
    keys = np.argsort(-chances, axis=1)[:, :most]
    return note_to_hz(LOWEST_KEY + keys) * (np.take_along_axis(chances, keys, axis=1) > THRESHOLD)


def _chances(sound: np.ndarray) -> np.ndarray:
    """[frame, key]."""
    from ai_edge_litert.interpreter import Interpreter

    package = find_spec("basic_pitch")
    assert package and package.origin
    model = Interpreter(str(Path(package.origin).parent / MODEL), num_threads=1).get_signature_runner()
    padded, starts = np.pad(sound, (EDGE_FRAMES * HOP, WINDOW)), range(0, sound.size, KEPT_FRAMES * HOP)
    answers = (model(input_2=padded[None, start : start + WINDOW, None])["note"][0] for start in starts)
    return np.concatenate([answer[EDGE_FRAMES:][:KEPT_FRAMES] for answer in answers])
