"""What keeps a voice's partials from standing still, each on its own.

They enter in the instrument's own order; drift at random; swell as the pitch carries them across the body's
resonances; and shimmer, which is the noise that lies close around each. Only the entry changes their mean power.
"""

from __future__ import annotations

import math
from functools import cache

import numpy as np

from rtsynth.kernels.base import realtime, smoothing_step
from rtsynth.kernels.dsp.vectors import energy, exponential
from rtsynth.kernels.records import Array, Float32, Float64, Int64, Record, Samples, UInt32, sized
from rtsynth.kernels.sizes import HOP_RATE_HZ, MAX_PARTIALS, RIPPLE_STEP_HZ, RIPPLE_STEPS
from rtsynth.kernels.synthesis.table import Entry, Table

SWELL_MS = 4.0  # a resonance answers no faster than its power decays
USUAL_HOPS = round(0.17 * HOP_RATE_HZ)  # a partial swells against its mean over about a cycle of vibrato
DRIFT_SMOOTHING_MS = 16.0  # keeps the drift under 10 Hz, where it is heard as motion rather than as noise
SHIMMER_MS = 3.0  # twice over: the shimmer lies within about 50 Hz of its partial
CHANGE_MS = 15.0  # from one preset's depths to the next
_SWELL_STEP, _SMOOTHING_STEP, _SHIMMER_STEP, _CHANGE_STEP = (
    Float32(smoothing_step(ms, HOP_RATE_HZ)) for ms in (SWELL_MS, DRIFT_SMOOTHING_MS, SHIMMER_MS, CHANGE_MS)
)
_KEPT = 1.0 - float(_SHIMMER_STEP)
_SHIMMER_SCALE = Float32(math.sqrt((1 - _KEPT**2) ** 3 / (2 * (1 + _KEPT**2))) / _SHIMMER_STEP**2)  # to a power of 1/2
_UNIT_RMS = Float32(math.sqrt(12.0) / 2**32)
_TRACE = Float32(1e-12)  # keeps what dies away out of denormals
DRIFT, REAL, IMAGINARY = range(3)


class Life(Record):
    seeds: Array[Array[UInt32]] = sized(3, MAX_PARTIALS)
    rough: Array[Array[Float32]] = sized(3, MAX_PARTIALS)  # random numbers, filtered once...
    smooth: Array[Array[Float32]] = sized(3, MAX_PARTIALS)  # ...and twice
    drift: Array[Float32] = sized(MAX_PARTIALS)  # the table's, reached gradually
    shimmer: Array[Float32] = sized(MAX_PARTIALS)
    entry: Array[Float32] = sized(MAX_PARTIALS)  # the log of each partial's gain, on its way to 0
    usual_drift: Array[Float32] = sized(MAX_PARTIALS)  # taken away, so that a partial always comes back to its row
    swell: Array[Float32] = sized(MAX_PARTIALS)
    usual_swell: Array[Float32] = sized(MAX_PARTIALS)
    entry_noise: Float64  # RMS against the tone
    entry_kept: Float64  # each hop
    hops: Int64


def prepare(life: Life, voice: int) -> None:
    life.seeds[:] = _seeds(voice)


@cache
def _seeds(voice: int) -> np.ndarray:
    return np.random.RandomState(voice).randint(1, 2**32, Life.dtype["seeds"].shape, UInt32)


@realtime
def begin(life: Life, entry: Entry) -> None:
    """A new note, which enters as `entry` says: an attack or a change of note."""
    life.hops, life.entry_noise, life.entry_kept = 0, entry.noise, entry.kept
    for k in range(MAX_PARTIALS):
        life.entry[k] = entry.log_gain[k]


@realtime
def enliven(life: Life, table: Table, f0_hz: float, amplitudes: Samples) -> float:
    """Move on by a hop, and multiply `amplitudes`, of unit power, by each partial's gain.

    Returns the power that the resonances alone would leave them.
    """
    life.hops += 1
    life.entry_noise = life.entry_noise * life.entry_kept if life.entry_noise > _TRACE else 0.0
    stir(life, table.drift_step)
    _swell(life, table, f0_hz, amplitudes)
    swollen = energy(amplitudes)
    kept, step = Float32(life.entry_kept), _CHANGE_STEP if life.hops > 1 else Float32(1.0)
    for k in range(MAX_PARTIALS):
        life.drift[k] += step * (table.drift[k] + _TRACE - life.drift[k])
        life.shimmer[k] += step * (table.shimmer[k] + _TRACE - life.shimmer[k])
        life.entry[k] = kept * life.entry[k] + _TRACE
    drift(life, amplitudes)
    return swollen


@realtime
def branch(life: Life, other: Life) -> None:
    """Give `other` the same depths of drift and shimmer, and a course of its own."""
    for k in range(MAX_PARTIALS):
        other.drift[k], other.shimmer[k] = life.drift[k], life.shimmer[k]
        for kind in (DRIFT, REAL, IMAGINARY):
            other.seeds[kind, k] = life.seeds[kind, MAX_PARTIALS - 1 - k]


@realtime
def stir(life: Life, drift_step: float) -> None:
    """Move the drift on by a hop."""
    _stir(life, DRIFT, drift_step, 2.0 / math.sqrt(drift_step), _SMOOTHING_STEP)
    for k in range(MAX_PARTIALS):
        life.usual_drift[k] += Float32(drift_step) * (life.smooth[DRIFT, k] - life.usual_drift[k])


@realtime
def drift(life: Life, amplitudes: Samples) -> None:
    for k in range(amplitudes.size):
        away = life.smooth[DRIFT, k] - life.usual_drift[k]
        amplitudes[k] *= exponential(life.entry[k] + life.drift[k] * (away - life.drift[k]))


@realtime
def shimmer(life: Life, gain: float, amplitudes: Samples, real: Samples, imaginary: Samples) -> None:
    """Each partial as a complex amplitude, with `gain` times its noise."""
    _stir(life, REAL, _SHIMMER_STEP, _SHIMMER_SCALE, _SHIMMER_STEP)
    _stir(life, IMAGINARY, _SHIMMER_STEP, _SHIMMER_SCALE, _SHIMMER_STEP)
    for k in range(amplitudes.size):
        noise = Float32(gain) * life.shimmer[k] * amplitudes[k]
        real[k], imaginary[k] = amplitudes[k] + noise * life.smooth[REAL, k], noise * life.smooth[IMAGINARY, k]


@realtime
def _stir(life: Life, kind: int, rough_step: float, scale: float, smooth_step: float) -> None:
    """Marsaglia's xorshift, a generator for each partial so that the loop vectorises, through two low-pass filters."""
    seeds, rough, smooth = life.seeds[kind], life.rough[kind], life.smooth[kind]
    for k in range(MAX_PARTIALS):
        seed = UInt32(seeds[k] ^ seeds[k] << UInt32(13))
        seed = UInt32(seed ^ seed >> UInt32(17))
        seeds[k] = UInt32(seed ^ seed << UInt32(5))
        rough[k] += Float32(rough_step) * (Float32(scale) * _UNIT_RMS * Float32(np.int32(seeds[k])) - rough[k])
        smooth[k] += Float32(smooth_step) * (rough[k] - smooth[k])


@realtime
def _swell(life: Life, table: Table, f0_hz: float, amplitudes: Samples) -> None:
    """The resonances' power at each partial, against its mean in this note: the rows already hold that mean."""
    spacing, usual_step = Float32(f0_hz / RIPPLE_STEP_HZ), Float32(1.0 / min(life.hops, USUAL_HOPS))
    step = _SWELL_STEP if life.hops > 1 else Float32(1.0)
    for k in range(MAX_PARTIALS if life.hops == 1 else amplitudes.size):
        place = min(Float32(k + 1) * spacing, Float32(RIPPLE_STEPS - 2))
        at = UInt32(place)
        power = table.ripple[at] + (place - Float32(at)) * (table.ripple[at + UInt32(1)] - table.ripple[at])
        life.swell[k] += step * (power - life.swell[k])
        life.usual_swell[k] += usual_step * (life.swell[k] - life.usual_swell[k])
    for k in range(amplitudes.size):
        amplitudes[k] *= math.sqrt(life.swell[k] / life.usual_swell[k])
