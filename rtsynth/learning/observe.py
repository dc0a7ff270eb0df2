"""From audio and its pitch track to observations: the power on and between the partials of steady moments."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.fft import next_fast_len, rfft
from scipy.signal.windows import blackmanharris

from rtsynth.instruments.notes import Floats, hz_to_note
from rtsynth.kernels.sizes import MAX_PARTIALS

STEP_S = 0.02  # eight or more looks at each cycle of vibrato
PERIODS = 12  # a partial's lobe is then a third of the spacing each way, leaving the middle clear for the noise
PADDING = 4
BETWEEN = 0.4  # bins at least this far from a partial, in units of the pitch, hold only noise
STEADY_S = 0.08  # the least that the pitch must hold round an observation: leaves out attacks and note changes
STEADY_SEMITONES = 1.0  # wide vibrato passes, a step to the next note does not
RETUNING_CENTS = np.arange(-24, 25, 1.5)  # a 40th partial leaves its lobe when the pitch is a few cents off
HIGHEST_HZ = 16_000.0  # converters and codecs cut in above this
USABLE_SHARE_OF_RATE = 0.45
MAX_NOISE_SHARE = 0.2  # noisier than this is not one tone at the tracked pitch
MIN_TONAL_SHARE = 0.1  # of a band's power; below it, subtracting the noise leaves only the estimate's own error
MIN_OWN_SHARE = 0.003  # with less power off every second (or third) partial, the real pitch is that much higher
MIN_OWN_SHARE_FAR = 0.1  # likewise for every fourth, fifth...: so many more bands gather far more stray sound
ROUGH_OWN_SHARE = 0.2  # a rough stroke puts up to this much between the partials of the real pitch, a twelfth up
NO_FUNDAMENTAL_SHARE = 3e-4  # which tells such a stroke from a real note with a strong third partial


@dataclass(frozen=True)
class Observations:
    """One entry a moment. Column k is the band one pitch wide round partial k + 1; it is 0 above the recording."""

    f0_hz: Floats
    power: Floats  # everything in the band, as mean square
    noise: Floats  # the part of it that is noise
    gaps: Floats  # the noise in a band as wide, but midway between this partial and the next

    def __len__(self) -> int:
        return len(self.f0_hz)

    def __getitem__(self, chosen: NDArray[np.bool_]) -> Observations:
        return Observations(self.f0_hz[chosen], self.power[chosen], self.noise[chosen], self.gaps[chosen])

    @property
    def notes(self) -> NDArray[np.int_]:
        return np.rint(hz_to_note(self.f0_hz)).astype(int)

    @property
    def level_db(self) -> Floats:
        return 10 * np.log10(self.power.sum(axis=1))

    @property
    def tone(self) -> Floats:
        """The power of the partials alone."""
        return np.maximum(self.power - self.noise, MIN_TONAL_SHARE * self.power)

    @staticmethod
    def join(parts: Sequence[Observations]) -> Observations:
        no_bands = np.empty((0, MAX_PARTIALS))
        return Observations(
            np.concatenate([np.empty(0), *(part.f0_hz for part in parts)]),
            np.concatenate([no_bands, *(part.power for part in parts)]),
            np.concatenate([no_bands, *(part.noise for part in parts)]),
            np.concatenate([no_bands, *(part.gaps for part in parts)]),
        )


def observe(
    audio: NDArray[np.floating], rate_hz: float, time_s: Floats, f0_hz: Floats, moments_s: Floats | None = None
) -> Observations:
    """Measure `audio` wherever the track (`f0_hz` is 0 where silent) holds a pitch that the sound bears out."""
    found = []
    for moment_s in np.arange(STEP_S, len(audio) / rate_hz, STEP_S) if moments_s is None else moments_s:
        pitch_hz = _steady_pitch(time_s, f0_hz, moment_s)
        if not pitch_hz:
            continue
        centre, half = round(moment_s * rate_hz), round(PERIODS / 2 * rate_hz / pitch_hz)
        samples = audio[max(centre - half, 0) : centre + half].astype(float)
        if len(samples) == 2 * half and np.isfinite(samples).all():
            observation = _measure(samples, rate_hz, pitch_hz)
            if _is_one_tone(observation.power[0], observation.noise[0]):
                found.append(observation)
    return Observations.join(found)


def _steady_pitch(time_s: Floats, f0_hz: Floats, moment_s: float) -> float:
    """The pitch at this moment, or 0 unless it holds for the whole window."""
    pitch_hz = float(np.interp(moment_s, time_s, f0_hz, left=0, right=0)) if len(time_s) else 0.0
    if not pitch_hz > 0:
        return 0.0
    reach_s = max(STEADY_S, PERIODS / pitch_hz) / 2
    first, last = np.searchsorted(time_s, [moment_s - reach_s, moment_s + reach_s])
    around = f0_hz[max(first - 1, 0) : last + 1]
    return pitch_hz if around.max() < around.min() * 2 ** (STEADY_SEMITONES / 12) else 0.0


def _measure(samples: Floats, rate_hz: float, pitch_hz: float) -> Observations:
    window = blackmanharris(len(samples))
    size = next_fast_len(PADDING * len(samples), real=True)
    spectrum = np.abs(rfft(samples * window, size)) ** 2 * 2 / (size * np.sum(window**2))
    hz = np.fft.rfftfreq(size, 1 / rate_hz).astype(float)
    count = min(int(min(HIGHEST_HZ, USABLE_SHARE_OF_RATE * rate_hz) / pitch_hz), MAX_PARTIALS)
    pitch_hz = _retuned(spectrum, hz, pitch_hz, count)

    position = hz / pitch_hz
    band = np.rint(position).astype(int)
    between = np.abs(position - band) >= BETWEEN

    def per_band(values: NDArray, band: NDArray = band) -> Floats:
        return np.bincount(band, values * (band <= count), MAX_PARTIALS + 1)[1 : MAX_PARTIALS + 1].astype(float)

    noise = per_band(spectrum * between) * per_band(np.ones_like(hz)) / np.maximum(per_band(between), 1)
    below = position.astype(int)
    gaps = per_band(spectrum * between, below) * pitch_hz / hz[1] / np.maximum(per_band(between, below), 1)
    return Observations(np.array([pitch_hz]), per_band(spectrum)[None], noise[None], gaps[None])


def _retuned(spectrum: Floats, hz: Floats, pitch_hz: float, count: int) -> float:
    """The pitch near `pitch_hz` whose multiples lie best on the peaks."""
    candidates_hz = pitch_hz * 2 ** (RETUNING_CENTS / 1200)
    magnitudes = np.interp(np.outer(candidates_hz, np.arange(1, count + 1)), hz, np.sqrt(spectrum))
    return float(candidates_hz[np.argmax(magnitudes.sum(axis=1))])


def _is_one_tone(power: Floats, noise: Floats) -> bool:
    total = power.sum()
    if not total > 0:
        return False
    own = [1 - power[multiple - 1 :: multiple].sum() / total for multiple in range(2, len(power) + 1)]
    too_low = min(own[:2]) <= MIN_OWN_SHARE or min(own[2:]) <= MIN_OWN_SHARE_FAR
    rough = own[1] <= ROUGH_OWN_SHARE and power[0] <= NO_FUNDAMENTAL_SHARE * total
    return bool(noise.sum() < MAX_NOISE_SHARE * total and not too_low and not rough)
