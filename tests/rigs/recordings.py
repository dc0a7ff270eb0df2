"""Playing for a test that is worth running on a real recording too. The project ships none."""

import os

import numpy as np
import soundfile
from scipy.signal import resample_poly

from rtsynth.demo.phrase import phrase
from tests.rigs.sound import RATE_HZ


def violin(seconds):
    """The start of the file that RTSYNTH_TEST_RECORDING names, or else of the demo's bowed phrase."""
    path = os.environ.get("RTSYNTH_TEST_RECORDING")
    sound, rate_hz = soundfile.read(path, always_2d=True) if path else (phrase(RATE_HZ)[:, None], RATE_HZ)
    sound = resample_poly(sound[:, 0], RATE_HZ, rate_hz)
    start = np.argmax(np.abs(sound) > 0.1 * np.abs(sound).max())
    return np.float32(np.resize(0.4 * sound[start:] / np.abs(sound).max(), round(seconds * RATE_HZ)))
