"""The bow or breath noise of a preset, as the kernels play it."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from rtsynth.instruments.curves import amplitude, at_every_note, curve_db, gain
from rtsynth.instruments.notes import Floats
from rtsynth.instruments.preset import Preset
from rtsynth.kernels.sizes import (
    NOISE_TAPS,
    TABLE_LEVELS_DB,
)
from rtsynth.kernels.synthesis.table import Table

NOISE_ROLLOFF_DB_PER_OCTAVE = 24.0  # above the shape's last point, so that high rates waste no power on ultrasound
DESIGN_POINTS_A_TAP = 16  # enough that the cepstrum does not wrap round
FORMAT_1_TAPS = 128  # those presets keep the filter that they were made for
FIRST_SOUND_DB = TABLE_LEVELS_DB[1] - 12  # a stroke this soft is heard in full, so a quiet attack answers no later


def fill_noise(table: Table, preset: Preset, rate_hz: float) -> None:
    noise = preset.noise
    if noise is None:
        table.noise_taps[0] = 1
        return
    count = FORMAT_1_TAPS if preset.format == 1 else NOISE_TAPS
    table.noise_taps[:count] = _noise_taps(noise.shape, rate_hz, count)
    table.noise_sustain = float(amplitude(noise.sustain_db))
    table.noise_db[:] = np.add.outer([noise.soft_db, 0.0, noise.loud_db], at_every_note(noise.notes_db))
    table.noise_attack = table.noise_between = float(amplitude(noise.attack_db))
    if preset.attack and table.noise_attack:
        table.first_sound = float(amplitude(FIRST_SOUND_DB))
    if preset.change:
        table.noise_between = float(np.hypot(table.noise_sustain, amplitude(preset.change.noise_db)))


def _noise_taps(shape: Mapping[float, float], rate_hz: float, count: int) -> Floats:
    """A minimum-phase filter (by folding the cepstrum), so that the scratch of an attack is not delayed."""
    hz = np.maximum(np.fft.rfftfreq(DESIGN_POINTS_A_TAP * count, 1 / rate_hz), 1.0)
    density_db = curve_db(shape, hz) - NOISE_ROLLOFF_DB_PER_OCTAVE * np.log2(np.maximum(hz / max(shape), 1.0))
    cepstrum = np.fft.irfft(np.log(gain(density_db - density_db.max())))
    middle = DESIGN_POINTS_A_TAP * count // 2
    cepstrum[1:middle] *= 2
    cepstrum[middle + 1 :] = 0
    taps = np.fft.irfft(np.exp(np.fft.rfft(cepstrum)))[:count] * np.hanning(2 * count + 1)[count:-1]
    return taps / np.linalg.norm(taps)
