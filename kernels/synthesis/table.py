"""A preset as the audio thread sees it, and how a pitch and a level are looked up in it.

Projects and preset files store a table field by field, so a field keeps its name, its size and its meaning. A new one
must leave the sound as it was at the value that a preset of one bare row gives it, since older tables lack it.
"""

from __future__ import annotations

import math

from rtsynth.kernels.base import TINY, realtime
from rtsynth.kernels.dsp.comb import Gains
from rtsynth.kernels.dsp.powers import gain_of
from rtsynth.kernels.manner import Manner
from rtsynth.kernels.records import Array, Bool, Float32, Int64, Record, Samples, UInt8, sized
from rtsynth.kernels.sizes import (
    A4_HZ,
    A4_NOTE,
    BODY_LOWEST_HZ,
    BODY_STEPS,
    BODY_STEPS_PER_OCTAVE,
    MAX_PARTIALS,
    NOISE_TAPS,
    RESONANCE_DELAYS_MS,
    RING_DELAYS_MS,
    RIPPLE_STEPS,
    STANDS,
    TABLE_LEVELS_DB,
    TABLE_LOWEST_NOTE,
    TABLE_NOTES,
)

MODEL = 2  # 1 had no manner. A release does not play a table of a later model than its own
_LAYERS = len(TABLE_LEVELS_DB)
_LAYER_DB = TABLE_LEVELS_DB[1] - TABLE_LEVELS_DB[0]


class Entry(Record):
    """How a note enters."""

    log_gain: Array[Float32] = sized(MAX_PARTIALS)  # of each partial, at first
    noise: Float32  # against the tone
    kept: Float32  # what a hop leaves of both


class Table(Record):
    partials: Array[Array[Array[Float32]]] = sized(_LAYERS, TABLE_NOTES, MAX_PARTIALS)
    body: Array[Float32] = sized(BODY_STEPS)
    # How far up the body's scale each partial lies from the fundamental.
    partial_steps: Array[Float32] = sized(MAX_PARTIALS)
    noise_taps: Array[Float32] = sized(NOISE_TAPS)
    ripple: Array[Float32] = sized(RIPPLE_STEPS)  # the resonances' power, by frequency
    drift: Array[Float32] = sized(MAX_PARTIALS)  # the spread of the log of each partial's gain
    shimmer: Array[Float32] = sized(MAX_PARTIALS)  # the RMS of the noise around each partial, against it
    attack: Entry
    change: Entry
    resonances: Array[Gains] = sized(len(RESONANCE_DELAYS_MS))
    ring: Array[Gains] = sized(len(RING_DELAYS_MS))
    drift_step: Float32
    noise_sustain: Float32  # RMS against the tone, during a note
    noise_attack: Float32  # RMS against the player, while a stroke has no pitch yet...
    noise_between: Float32  # ...or has lost it between two notes
    first_sound: Float32  # RMS: up to this, a stroke from silence sounds as loud as it is played
    rings: Bool
    partial_count: Int64
    manner: Manner
    # How much more each partial of a pluck decays than the fundamental, as a share.
    damping: Array[Float32] = sized(MAX_PARTIALS)
    noise_db: Array[Array[Float32]] = sized(_LAYERS, TABLE_NOTES)  # added to `noise_sustain`, by level and note


class Lineup(Record):
    """The presets that play. A harmony's stand that is not named has the lead's."""

    tables: Array[Table] = sized(STANDS)
    is_named: Array[UInt8] = sized(STANDS)
    serial: Int64  # by which its host knows it


@realtime
def table_of(lineup: Lineup, stand: int) -> Table:
    return lineup.tables[stand if lineup.is_named[stand] else 0]


@realtime
def look_up(table: Table, f0_hz: float, level: float, shape: Samples) -> float:
    """Fill `shape` with the relative amplitudes of the lowest partials at this pitch and RMS level.

    Returns the RMS of the noise there, against the tone.
    """
    row, up = _between(A4_NOTE + 12.0 * math.log2(f0_hz / A4_HZ) - TABLE_LOWEST_NOTE, TABLE_NOTES)
    layer, louder = _between((20.0 * math.log10(level + TINY) - TABLE_LEVELS_DB[0]) / _LAYER_DB, _LAYERS)
    soft, loud = table.partials[layer], table.partials[layer + 1]
    for k in range(shape.size):
        low = soft[row, k] + louder * (loud[row, k] - soft[row, k])
        high = soft[row + 1, k] + louder * (loud[row + 1, k] - soft[row + 1, k])
        shape[k] = low + up * (high - low)
    fundamental_step = BODY_STEPS_PER_OCTAVE * math.log2(f0_hz / BODY_LOWEST_HZ)
    for k in range(shape.size):
        step, above = _between(fundamental_step + table.partial_steps[k], BODY_STEPS)
        shape[k] *= table.body[step] + above * (table.body[step + 1] - table.body[step])
    soft_db, loud_db = table.noise_db[layer, row], table.noise_db[layer + 1, row]
    return table.noise_sustain * gain_of(soft_db + louder * (loud_db - soft_db))


@realtime
def _between(position: float, count: int) -> tuple[int, float]:
    """The entry at or below `position` in a list of `count`, and the way from it to the next."""
    position = min(max(position, 0.0), count - 1.0)
    index = min(int(position), count - 2)
    return index, Float32(position - index)
