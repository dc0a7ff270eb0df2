"""Bow or breath noise: seeded white noise through the preset's filter."""

from __future__ import annotations

import math

from rtsynth.kernels.base import realtime, smoothing_step
from rtsynth.kernels.records import Array, Float32, Float64, Record, Samples, UInt32, UInt64, sized
from rtsynth.kernels.sizes import HOP_RATE_HZ, MAX_HOP, NOISE_TAPS

RELEASE_MS = 5.0  # overlaps the partials' entry, so the hand-over leaves no hole
FILTER_MS = 15.0  # a new preset's filter fades in
SILENT = 1e-6
APART = 16  # samples: the widest vector. MAX_HOP is a multiple of twice this
_RELEASE_STEP = smoothing_step(RELEASE_MS, HOP_RATE_HZ)
_FILTER_STEP = Float32(smoothing_step(FILTER_MS, HOP_RATE_HZ))
_TRACE = Float32(1e-12)  # keeps a tap that fades to nothing out of denormals
_MULTIPLIER, _INCREMENT = UInt64(6364136223846793005), UInt64(1442695040888963407)  # Knuth's generator
_UNIT_RMS = Float32(math.sqrt(12.0) / 2**32)


class Noise(Record):
    white: Array[Float32] = sized(NOISE_TAPS + MAX_HOP)
    taps: Array[Float32] = sized(APART + NOISE_TAPS + APART)  # with zeros at each end
    filtered: Array[Float32] = sized(MAX_HOP)
    seed: UInt64
    level: Float64


@realtime
def add_noise(noise: Noise, taps: Samples, level: float, out: Samples) -> None:
    """Add one hop to `out`, arriving at this RMS level at once if it is louder."""
    before = noise.level
    noise.level = max(level, before + _RELEASE_STEP * (level - before))
    step = _FILTER_STEP if before else Float32(1.0)
    if noise.level < SILENT:
        noise.level = 0.0
        return
    if level > 0.0:  # noise that is dying away keeps its colour: a preset without noise has none to give it
        for tap in range(NOISE_TAPS):
            noise.taps[APART + tap] += step * (taps[tap] + _TRACE - noise.taps[APART + tap])
    _refill(noise, out.size)
    _filter(noise, out.size)
    first, rise = Float32(before), Float32((noise.level - before) / out.size)
    for n in range(out.size):
        out[n] += noise.filtered[out.size - 1 - n] * (first + rise * Float32(n + 1))


@realtime
def _filter(noise: Noise, count: int) -> None:
    """Newest first, as `white` is. It may make a few too many.

    Each loop makes eight samples from six loads: four neighbours share a tap, and two that are APART share the noise.
    """
    for block in range((count + 2 * APART - 1) // (2 * APART)):
        for group in range(APART // 4):
            first = 2 * APART * block + 4 * group
            white, out, far_out = noise.white[first:], noise.filtered[first:], noise.filtered[first + APART :]
            a = b = c = d = e = f = g = h = Float32(0.0)
            for n in range(NOISE_TAPS + APART):
                tap, far = noise.taps[n + APART], noise.taps[n]
                w, x, y, z = white[n], white[n + 1], white[n + 2], white[n + 3]
                a, b, c, d = a + tap * w, b + tap * x, c + tap * y, d + tap * z
                e, f, g, h = e + far * w, f + far * x, g + far * y, h + far * z
            out[0], out[1], out[2], out[3] = a, b, c, d
            far_out[0], far_out[1], far_out[2], far_out[3] = e, f, g, h


@realtime
def next_seed(seed: int) -> int:
    return seed * _MULTIPLIER + _INCREMENT


@realtime
def _refill(noise: Noise, count: int) -> None:
    """`white` runs newest first. Age it by `count` samples."""
    older = noise.white[count:]
    for n in range(NOISE_TAPS - 1, -1, -1):
        older[n] = noise.white[n]
    for n in range(count):
        noise.seed = next_seed(noise.seed)
        noise.white[n] = (Float32(UInt32(noise.seed >> UInt64(32))) - Float32(2**31)) * _UNIT_RMS
