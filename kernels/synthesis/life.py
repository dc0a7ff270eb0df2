"""What keeps a voice's partials from standing still, each on its own.

They enter in the instrument's own order; drift at random; swell as the pitch carries them across the body's
resonances; and shimmer, which is the noise that lies close around each. Only the entry changes their mean power.
"""

from __future__ import annotations

import math
from functools import cache

import numpy as np
from numpy import float32, float64, int64, uint32

from rtsynth.kernels.base import Samples, State, realtime, record, smoothing_step
from rtsynth.kernels.dsp.vectors import energy, exponential
from rtsynth.kernels.sizes import HOP_RATE_HZ, MAX_PARTIALS, RIPPLE_STEP_HZ, RIPPLE_STEPS

SWELL_MS = 4.0  # a resonance answers no faster than its power decays
USUAL_HOPS = round(0.17 * HOP_RATE_HZ)  # a partial swells against its mean over about a cycle of vibrato
DRIFT_SMOOTHING_MS = 16.0  # keeps the drift under 10 Hz, where it is heard as motion rather than as noise
SHIMMER_MS = 3.0  # twice over: the shimmer lies within about 50 Hz of its partial
CHANGE_MS = 15.0  # from one preset's depths to the next
_SWELL_STEP, _SMOOTHING_STEP, _SHIMMER_STEP, _CHANGE_STEP = (
    float32(smoothing_step(ms, HOP_RATE_HZ)) for ms in (SWELL_MS, DRIFT_SMOOTHING_MS, SHIMMER_MS, CHANGE_MS)
)
_KEPT = 1.0 - float(_SHIMMER_STEP)
_SHIMMER_SCALE = float32(math.sqrt((1 - _KEPT**2) ** 3 / (2 * (1 + _KEPT**2))) / _SHIMMER_STEP**2)  # to a power of 1/2
_UNIT_RMS = float32(math.sqrt(12.0) / 2**32)
_TRACE = float32(1e-12)  # keeps what dies away out of denormals
DRIFT, REAL, IMAGINARY = range(3)

LIFE = record(
    seeds=(uint32, (3, MAX_PARTIALS)),
    rough=(float32, (3, MAX_PARTIALS)),  # random numbers, filtered once...
    smooth=(float32, (3, MAX_PARTIALS)),  # ...and twice
    drift=(float32, MAX_PARTIALS),  # the table's, reached gradually
    shimmer=(float32, MAX_PARTIALS),
    entry=(float32, MAX_PARTIALS),  # the log of each partial's gain, on its way to 0
    usual_drift=(float32, MAX_PARTIALS),  # taken away, so that a partial always comes back to its row
    swell=(float32, MAX_PARTIALS),
    usual_swell=(float32, MAX_PARTIALS),
    entry_noise=float64,  # RMS against the tone
    entry_kept=float64,  # each hop
    hops=int64,
)


def prepare(life: State, voice: int) -> None:
    life["seeds"] = _seeds(voice)


@cache
def _seeds(voice: int) -> np.ndarray:
    return np.random.RandomState(voice).randint(1, 2**32, LIFE["seeds"].shape, uint32)


@realtime
def begin(life: State, entry: State) -> None:
    """A new note, which enters as `entry` says: an attack or a change of note."""
    life.hops, life.entry_noise, life.entry_kept = 0, entry.noise, entry.kept
    for k in range(MAX_PARTIALS):
        life.entry[k] = entry.log_gain[k]


@realtime
def enliven(life: State, table: State, f0_hz: float, amplitudes: Samples) -> float:
    """Move on by a hop, and multiply `amplitudes`, of unit power, by each partial's gain.

    Returns the power that the resonances alone would leave them.
    """
    life.hops += 1
    life.entry_noise = life.entry_noise * life.entry_kept if life.entry_noise > _TRACE else 0.0
    _stir(life, DRIFT, table.drift_step, 2.0 / math.sqrt(table.drift_step), _SMOOTHING_STEP)
    _swell(life, table, f0_hz, amplitudes)
    swollen = energy(amplitudes)
    kept, step = float32(life.entry_kept), _CHANGE_STEP if life.hops > 1 else float32(1.0)
    for k in range(MAX_PARTIALS):
        life.drift[k] += step * (table.drift[k] + _TRACE - life.drift[k])
        life.shimmer[k] += step * (table.shimmer[k] + _TRACE - life.shimmer[k])
        life.entry[k] = kept * life.entry[k] + _TRACE
        life.usual_drift[k] += table.drift_step * (life.smooth[DRIFT, k] - life.usual_drift[k])
    for k in range(amplitudes.size):
        away = life.smooth[DRIFT, k] - life.usual_drift[k]
        amplitudes[k] *= exponential(life.entry[k] + life.drift[k] * (away - life.drift[k]))
    return swollen


@realtime
def shimmer(life: State, gain: float, amplitudes: Samples, real: Samples, imaginary: Samples) -> None:
    """Each partial as a complex amplitude, with `gain` times its noise."""
    _stir(life, REAL, _SHIMMER_STEP, _SHIMMER_SCALE, _SHIMMER_STEP)
    _stir(life, IMAGINARY, _SHIMMER_STEP, _SHIMMER_SCALE, _SHIMMER_STEP)
    for k in range(amplitudes.size):
        noise = float32(gain) * life.shimmer[k] * amplitudes[k]
        real[k], imaginary[k] = amplitudes[k] + noise * life.smooth[REAL, k], noise * life.smooth[IMAGINARY, k]


@realtime
def _stir(life: State, kind: int, rough_step: float, scale: float, smooth_step: float) -> None:
    """Marsaglia's xorshift, a generator for each partial so that the loop vectorises, through two low-pass filters."""
    seeds, rough, smooth = life.seeds[kind], life.rough[kind], life.smooth[kind]
    for k in range(MAX_PARTIALS):
        seed = uint32(seeds[k] ^ seeds[k] << uint32(13))
        seed = uint32(seed ^ seed >> uint32(17))
        seeds[k] = uint32(seed ^ seed << uint32(5))
        rough[k] += float32(rough_step) * (float32(scale) * _UNIT_RMS * float32(np.int32(seeds[k])) - rough[k])
        smooth[k] += float32(smooth_step) * (rough[k] - smooth[k])


@realtime
def _swell(life: State, table: State, f0_hz: float, amplitudes: Samples) -> None:
    """The resonances' power at each partial, against its mean in this note: the rows already hold that mean."""
    spacing, usual_step = float32(f0_hz / RIPPLE_STEP_HZ), float32(1.0 / min(life.hops, USUAL_HOPS))
    step = _SWELL_STEP if life.hops > 1 else float32(1.0)
    for k in range(MAX_PARTIALS if life.hops == 1 else amplitudes.size):
        place = min(float32(k + 1) * spacing, float32(RIPPLE_STEPS - 2))
        at = uint32(place)
        power = table.ripple[at] + (place - float32(at)) * (table.ripple[at + uint32(1)] - table.ripple[at])
        life.swell[k] += step * (power - life.swell[k])
        life.usual_swell[k] += usual_step * (life.swell[k] - life.usual_swell[k])
    for k in range(amplitudes.size):
        amplitudes[k] *= math.sqrt(life.swell[k] / life.usual_swell[k])
