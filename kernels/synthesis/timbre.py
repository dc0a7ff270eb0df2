"""The model of timbre: a voice's partials and noise, from the preset's table, the bow and the controls.

The rest of the synthesiser knows it by `begin`, `listen`, `sound` and `start_cross_fade`, and by its `noise_share`.
A drone knows it by `rms`, `keep` and `sound_kept`.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from rtsynth.kernels.base import TINY, realtime, smoothing_step
from rtsynth.kernels.controls import ARTICULATION, BRIGHTNESS, FIRST_PARTIAL, MORPH, NOISE, ODD_EVEN
from rtsynth.kernels.dsp.powers import decibels, exp2, gain_of
from rtsynth.kernels.dsp.vectors import clear, copy, energy, exponential, ramp
from rtsynth.kernels.records import Array, Float32, Float64, Int64, Record, Samples, sized
from rtsynth.kernels.sizes import HOP_RATE_HZ, MAX_PARTIALS, TRACKED_PARTIALS
from rtsynth.kernels.synthesis import life, low_pass
from rtsynth.kernels.synthesis.bank import FADE_START, top_fade
from rtsynth.kernels.synthesis.life import Life
from rtsynth.kernels.synthesis.table import Table, look_up

OWN_MS = 6.0  # the player's partials are measured every few hops; this joins the steps
BRIGHTNESS_MS = 50.0  # slower than vibrato's ripple on the player's own body resonances
USUAL_BRIGHTNESS_HOPS = 2 * HOP_RATE_HZ  # brightness counts against the note's average over up to this long
CARRY_OVER = 0.7  # the exponent on the partial number, for each octave that the player's centroid moves
MOST_CARRIED = 0.7  # about 4 dB an octave
MOST_RIPPLE_DB = 5.0  # each way, as on the worst notes of a real violin
MOST_DAMPED = Float32(-40.0)  # doublings: silent, and far from denormals
_OWN_STEP = Float32(smoothing_step(OWN_MS, HOP_RATE_HZ))
_BRIGHTNESS_STEP = smoothing_step(BRIGHTNESS_MS, HOP_RATE_HZ)
_TRACE = Float32(1e-10)  # keeps a partial that has died, and its square, out of denormals
_LOG_NUMBER = np.log(np.arange(1, MAX_PARTIALS + 1)).astype(Float32)
_EVEN_SIGN = np.resize([-1, 1], MAX_PARTIALS).astype(Float32) * (_LOG_NUMBER > 0)  # the fundamental always stays


class Timbre(Record):
    preset: Array[Float32] = sized(MAX_PARTIALS)  # as last played
    old_preset: Array[Float32] = sized(MAX_PARTIALS)  # what a cross-fade starts from
    own: Array[Float32] = sized(MAX_PARTIALS)
    amplitudes: Array[Float32] = sized(MAX_PARTIALS)  # as last played too...
    count: Int64  # ...and how many
    life: Life
    usual_centroid: Float64
    centroid_hops: Float64
    carried: Float64
    noise_share: Float64  # its power against the tone's, at the last hop


class KeptTimbre(Record):
    """All that a steady note needs, so that it outlasts its preset."""

    amplitudes: Array[Float32] = sized(MAX_PARTIALS)
    moving: Array[Float32] = sized(MAX_PARTIALS)
    life: Life
    count: Int64
    drift_step: Float64
    noise: Float64


class Tone(NamedTuple):
    """What a voice asks of the model for one hop."""

    f0_hz: float
    level: float  # RMS
    effort: float  # the RMS whose tone it has
    damped: float  # how far a pluck's fundamental has decayed, in nepers
    fade: float  # how much of the previous preset is still heard
    top_hz: float  # no partial may lie higher


def prepare(timbre: Timbre, seed: int) -> None:
    life.prepare(timbre.life, seed)


@realtime
def begin(timbre: Timbre, table: Table, is_change: bool, is_after_rest: bool) -> None:
    """A new note, which enters as a change from the last or as an attack."""
    life.begin(timbre.life, table.change if is_change else table.attack)
    if is_after_rest:
        clear(timbre.own[:])
        clear(timbre.old_preset[:])
        timbre.carried = timbre.centroid_hops = 0.0


@realtime
def start_cross_fade(timbre: Timbre) -> None:
    """A blend of two presets has less than unit power, and a fade that began from that would start with a jump."""
    scale = Float32(1.0 / math.sqrt(energy(timbre.preset[:]) + TINY))
    for k in range(MAX_PARTIALS):
        timbre.old_preset[k] = scale * timbre.preset[k]


@realtime
def listen(timbre: Timbre, partials: Samples) -> None:
    """Take in the player's partials, and how much brighter they are than earlier in the note."""
    total, moment = Float32(0.0), Float32(0.0)
    for k in range(TRACKED_PARTIALS):
        total += partials[k]
        moment += partials[k] * _LOG_NUMBER[k]
    change = 0.0
    if total > 0.0:
        for k in range(TRACKED_PARTIALS):
            timbre.own[k] += _OWN_STEP * (partials[k] + _TRACE - timbre.own[k])
        centroid = moment / total / math.log(2.0)
        timbre.centroid_hops = min(timbre.centroid_hops + 1.0, USUAL_BRIGHTNESS_HOPS)
        timbre.usual_centroid += (centroid - timbre.usual_centroid) / timbre.centroid_hops
        change = min(max(CARRY_OVER * (centroid - timbre.usual_centroid), -MOST_CARRIED), MOST_CARRIED)
    else:
        timbre.centroid_hops = 0.0
    timbre.carried += _BRIGHTNESS_STEP * (change - timbre.carried) + TINY


@realtime
def sound(timbre: Timbre, table: Table, tone: Tone, control: Samples, real: Samples, imaginary: Samples) -> int:
    """Fill `real` and `imaginary` with each partial's complex amplitude. Returns how many there are."""
    count = min(int(tone.top_hz / tone.f0_hz), MAX_PARTIALS)
    if tone.fade == 0.0 and control[MORPH] == 0.0:
        count = min(count, table.partial_count)
    amplitudes, timbre.count = timbre.amplitudes[:count], count
    _shape(timbre, table, tone, control, amplitudes)
    if tone.damped:
        _damp(amplitudes, table.damping[:], tone.damped)
    if low_pass.is_closed(control):
        low_pass.darken(amplitudes, tone.f0_hz, tone.level, control)
    life.shimmer(timbre.life, control[NOISE], amplitudes, real, imaginary)
    return count


@realtime
def rms(timbre: Timbre) -> float:
    """Of the last hop."""
    return math.sqrt(0.5 * energy(timbre.amplitudes[: timbre.count]))


@realtime
def keep(timbre: Timbre, table: Table, level: float, control: Samples, kept: KeptTimbre) -> None:
    """The last hop's tone, at this RMS."""
    kept.count, kept.drift_step, kept.noise = timbre.count, table.drift_step, control[NOISE]
    copy(timbre.amplitudes[:], kept.amplitudes[:])
    gain = level / (rms(timbre) + TINY)
    ramp(kept.amplitudes[:], gain, gain)
    life.branch(timbre.life, kept.life)


@realtime
def sound_kept(kept: KeptTimbre, gain: float, real: Samples, imaginary: Samples) -> int:
    """As `sound`."""
    moving = kept.moving[: kept.count]
    for k in range(moving.size):
        moving[k] = Float32(gain) * kept.amplitudes[k]
    life.stir(kept.life, kept.drift_step)
    life.drift(kept.life, moving)
    life.shimmer(kept.life, kept.noise, moving, real, imaginary)
    return kept.count


@realtime
def _shape(timbre: Timbre, table: Table, tone: Tone, control: Samples, amplitudes: Samples) -> None:
    preset = timbre.preset[: amplitudes.size]
    clear(timbre.preset[amplitudes.size :])
    noise = look_up(table, tone.f0_hz, tone.effort, preset)
    _mix(preset, timbre.old_preset[:], tone.fade)
    copy(preset, amplitudes)
    swollen = life.enliven(timbre.life, table, tone.f0_hz, amplitudes)
    timbre.noise_share = noise**2 + timbre.life.entry_noise**2
    _tilt(amplitudes, timbre.carried, 0.0)
    _mix(amplitudes, timbre.own[:], control[MORPH])
    _tilt(amplitudes, control[BRIGHTNESS], control[ODD_EVEN])
    ripple_db = (1.0 - tone.fade) * control[ARTICULATION] * table.manner.own_ripple * 0.5 * decibels(swollen)
    level = tone.level * gain_of(min(max(ripple_db, -MOST_RIPPLE_DB), MOST_RIPPLE_DB))
    scale = Float32(level * math.sqrt(2.0 / (_heard_energy(amplitudes, tone.f0_hz / tone.top_hz) + TINY)))
    gains = control[FIRST_PARTIAL:]
    for k in range(amplitudes.size):
        amplitudes[k] *= scale * gains[k]


@realtime
def _damp(amplitudes: Samples, damping: Samples, damped: float) -> None:
    """The level already holds the fundamental's decay."""
    doublings = Float32(-damped / math.log(2.0))
    for k in range(amplitudes.size):
        amplitudes[k] *= exp2(max(doublings * damping[k], MOST_DAMPED))


@realtime
def _heard_energy(amplitudes: Samples, share_of_top: float) -> float:
    """Upper partials count as the bank fades them, or the level would step each time one crossed the top."""
    unfaded = min(max(int(FADE_START / share_of_top), 1), amplitudes.size)
    total = energy(amplitudes[:unfaded])
    for k in range(unfaded, amplitudes.size):
        total += (amplitudes[k] * top_fade((k + 1) * share_of_top)) ** 2
    return total


@realtime
def _mix(amplitudes: Samples, other: Samples, share: float) -> None:
    """Bring `amplitudes` to unit power and move them toward `other`. Where that is silent, they stay."""
    share *= min(math.sqrt(energy(other)), 1.0)
    kept, taken = Float32((1.0 - share) / math.sqrt(energy(amplitudes) + TINY)), Float32(share)
    for k in range(amplitudes.size):
        amplitudes[k] = kept * amplitudes[k] + taken * other[k]


@realtime
def _tilt(amplitudes: Samples, exponent: float, evenness: float) -> None:
    """Multiply partial k by k ** exponent, and turn down odd or even ones."""
    slope, lean = Float32(exponent), Float32(evenness)
    for k in range(amplitudes.size):
        gain = exponential(slope * _LOG_NUMBER[k])
        amplitudes[k] *= gain * min(Float32(1.0) + lean * _EVEN_SIGN[k], Float32(1.0))
