"""A bank of harmonic oscillators: phase-continuous, with pitch and every amplitude ramped across the hop.

The fundamental is a unit complex number for each sample. Multiplying by it steps from one partial to the next,
so the inner loop runs along the samples and vectorises, and the partials can never drift apart.
"""

from __future__ import annotations

import math

import numpy as np

from rtsynth.kernels.base import realtime
from rtsynth.kernels.dsp.vectors import clear, copy
from rtsynth.kernels.records import Array, Float32, Float64, Int32, Int64, Record, Samples, sized
from rtsynth.kernels.sizes import MAX_HOP, MAX_PARTIALS

LEAP_SHARE = 0.2  # of a hop: a leap lands this soon, which is as quick as it can be without a click
FADE_START = 0.8  # of the top frequency: partials fade from here, so none pops in or out under vibrato
PLAYER_SCATTER = math.sqrt(23)  # any number far from a simple fraction
TOP_HZ = 20_000.0
TOP_SHARE = 0.47  # of the sample rate: leaves room under Nyquist for the ramps' sidebands

# Taylor series of sine and cosine in turns, highest power first: good to 1e-7 over a quarter turn each way.
_SINE = tuple(Float32((-1) ** n * math.tau ** (2 * n + 1) / math.factorial(2 * n + 1)) for n in range(5, -1, -1))
_COSINE = tuple(Float32((-1) ** n * math.tau ** (2 * n) / math.factorial(2 * n)) for n in range(6, -1, -1))


class Bank(Record):
    """What all the voices share."""

    turn_real: Array[Float32] = sized(MAX_HOP)  # the fundamental
    turn_imag: Array[Float32] = sized(MAX_HOP)
    real: Array[Float32] = sized(MAX_HOP)  # the partial being added
    imag: Array[Float32] = sized(MAX_HOP)
    ramp: Array[Float32] = sized(MAX_HOP)
    slide: Array[Float32] = sized(MAX_HOP)  # turns gained by each sample for a unit change of frequency
    leap: Array[Float32] = sized(MAX_HOP)
    cos_weight: Array[Float32] = sized(MAX_PARTIALS)  # where this hop arrives
    sin_weight: Array[Float32] = sized(MAX_PARTIALS)
    rate_hz: Float64
    top_hz: Float64


class Oscillators(Record):
    """One voice's."""

    phase: Float64  # in turns
    speed: Float64  # in turns a sample
    sounding: Int64
    cos_weight: Array[Float32] = sized(MAX_PARTIALS)  # each partial's amplitude and phase, as the last hop left them
    sin_weight: Array[Float32] = sized(MAX_PARTIALS)
    start_cos: Array[Float32] = sized(MAX_PARTIALS)
    start_sin: Array[Float32] = sized(MAX_PARTIALS)


def prepare(bank: Bank, rate_hz: float, hop_samples: int) -> None:
    ramp = np.arange(1, hop_samples + 1) / hop_samples
    bank.ramp[:hop_samples], bank.slide[:hop_samples] = ramp, np.cumsum(ramp)
    bank.leap[:hop_samples] = np.cumsum(np.sin(np.pi / 2 * np.minimum(ramp / LEAP_SHARE, 1)) ** 2)
    bank.rate_hz, bank.top_hz = rate_hz, min(TOP_HZ, TOP_SHARE * rate_hz)


def scatter(voice: Oscillators, player: int) -> None:
    """Scattered phases keep the partials from peaking together, which would spend the headroom.

    Each player's differ: two of one waveform are a sound and its echo, which is a comb.
    """
    phases = np.pi * np.arange(MAX_PARTIALS) ** 2 / (4 * math.e) * (1 + player * PLAYER_SCATTER)
    voice.start_cos[:], voice.start_sin[:] = np.cos(phases), np.sin(phases)


@realtime
def top_fade(share_of_top: float) -> float:
    """The gain of a partial at this share of the top frequency."""
    return min(max((1.0 - share_of_top) / (1.0 - FADE_START), 0.0), 1.0)


@realtime
def render(
    bank: Bank, voice: Oscillators, f0_hz: float, real: Samples, imaginary: Samples, leaps: bool, out: Samples
) -> None:
    """Add one hop to `out`, arriving at this pitch and these complex amplitudes. Partials not given fade out."""
    speed = f0_hz / bank.rate_hz
    if voice.sounding == 0:
        voice.speed = speed
    _turn(bank, voice, speed, bank.leap[: out.size] if leaps else bank.slide[: out.size])
    _aim(bank, voice, f0_hz / bank.top_hz, real, imaginary)
    sounding = max(real.size, voice.sounding)
    for pair in range((sounding + 1) // 2):
        _add_pair(bank, voice, 2 * pair, out)
    copy(bank.cos_weight[:], voice.cos_weight[:])
    copy(bank.sin_weight[:], voice.sin_weight[:])
    while sounding and not (voice.cos_weight[sounding - 1] or voice.sin_weight[sounding - 1]):
        sounding -= 1
    voice.sounding = sounding


@realtime
def _aim(bank: Bank, voice: Oscillators, share_of_top: float, real: Samples, imaginary: Samples) -> None:
    clear(bank.cos_weight[:])
    clear(bank.sin_weight[:])
    for k in range(real.size):
        fade = Float32(top_fade(Int32(k + 1) * share_of_top))
        bank.cos_weight[k] = fade * (real[k] * voice.start_cos[k] - imaginary[k] * voice.start_sin[k])
        bank.sin_weight[k] = fade * (real[k] * voice.start_sin[k] + imaginary[k] * voice.start_cos[k])


@realtime
def _turn(bank: Bank, voice: Oscillators, speed: float, curve: Samples) -> None:
    phase, old, change = Float32(voice.phase), Float32(voice.speed), Float32(speed - voice.speed)
    for n in range(curve.size):
        turns = phase + old * Float32(n + 1) + change * curve[n]
        half = Float32(0.5) * (turns - np.floor(turns + Float32(0.5)))
        sine, cosine = half * _series(_SINE, half * half), _series(_COSINE, half * half)
        bank.turn_real[n] = bank.real[n] = cosine * cosine - sine * sine
        bank.turn_imag[n] = bank.imag[n] = Float32(2.0) * sine * cosine
    voice.phase = (voice.phase + voice.speed * curve.size + change * curve[curve.size - 1]) % 1.0
    voice.speed = speed


@realtime
def _series(terms: tuple, square: float) -> float:
    total = Float32(0.0)
    for term in terms:
        total = total * square + term
    return total


@realtime
def _add_pair(bank: Bank, voice: Oscillators, k: int, out: Samples) -> None:
    """Partial `k` and the next, in one pass over the hop."""
    a, b, c, d = voice.cos_weight[k], voice.sin_weight[k], voice.cos_weight[k + 1], voice.sin_weight[k + 1]
    a_change, b_change = bank.cos_weight[k] - a, bank.sin_weight[k] - b
    c_change, d_change = bank.cos_weight[k + 1] - c, bank.sin_weight[k + 1] - d
    for n in range(out.size):
        way, real, imag = bank.ramp[n], bank.real[n], bank.imag[n]
        total = out[n] + (a + a_change * way) * imag + (b + b_change * way) * real
        real, imag = _next_partial(bank, n, real, imag)
        total += (c + c_change * way) * imag + (d + d_change * way) * real
        bank.real[n], bank.imag[n] = _next_partial(bank, n, real, imag)
        out[n] = total


@realtime
def _next_partial(bank: Bank, n: int, real: float, imag: float) -> tuple[float, float]:
    return real * bank.turn_real[n] - imag * bank.turn_imag[n], real * bank.turn_imag[n] + imag * bank.turn_real[n]
