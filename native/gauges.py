"""What the page and the plug-in's window draw: the meters, the pitches and the tuner. Kept up once a hop."""

from __future__ import annotations

import math

from rtsynth.kernels.base import TINY, realtime, smoothing_step
from rtsynth.kernels.frame import Frame
from rtsynth.kernels.records import Array, Float32, Int64, Record, sized
from rtsynth.kernels.sizes import A4_NOTE, HOP_RATE_HZ, MAX_VOICES

METER_KEPT = 1.0 - smoothing_step(300.0, HOP_RATE_HZ)  # a peak falls slowly enough for any screen to catch it
TUNER_STEP = smoothing_step(200.0, HOP_RATE_HZ)  # about a cycle of vibrato, so that the needle shows its centre
NEW_NOTE_SEMITONES = 0.8  # wider than vibrato


class Gauges(Record):
    """Only floats, so that the page can send them along as samples.

    Keys are MIDI numbers from the player's A; 0 is silence.
    """

    input_peak: Float32  # before the input's gain, since it is the interface that clips
    output_peak: Float32
    keys: Array[Float32] = sized(MAX_VOICES)
    tuner_key: Float32  # of the loudest voice
    howls: Float32  # 1 once the output has been muted for feeding back


class Tuner(Record):
    """Of this note so far."""

    hops: Int64


@realtime
def measure(gauges: Gauges, input_peak: float, output_peak: float) -> None:
    gauges.input_peak = max(input_peak, METER_KEPT * gauges.input_peak, TINY)
    gauges.output_peak = max(output_peak, METER_KEPT * gauges.output_peak, TINY)


@realtime
def follow(gauges: Gauges, tuner: Tuner, frame: Frame, reference_hz: float) -> None:
    key = level = 0.0
    for voice in range(MAX_VOICES):
        hz = frame.f0_hz[voice]
        gauges.keys[voice] = A4_NOTE + 12.0 * math.log2(hz / reference_hz) if hz > 0.0 else 0.0
        if hz > 0.0 and frame.level[voice] >= level:
            key, level = gauges.keys[voice], frame.level[voice]
    tuner.hops = 1 if key == 0.0 or abs(key - gauges.tuner_key) > NEW_NOTE_SEMITONES else tuner.hops + 1
    gauges.tuner_key += max(TUNER_STEP, 1.0 / tuner.hops) * (key - gauges.tuner_key)
