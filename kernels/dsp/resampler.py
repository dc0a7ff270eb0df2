"""Turns each hop of input into exactly HOP samples, so that the analysis is the same at every sample rate."""

from __future__ import annotations

import math

import numpy as np

from rtsynth.kernels.base import realtime
from rtsynth.kernels.dsp.vectors import copy
from rtsynth.kernels.records import Array, Float32, Int64, Record, Samples, sized
from rtsynth.kernels.sizes import HOP, MAX_HOP

ZERO_CROSSINGS = 6  # each side of the sinc: 0.13 ms of delay at 48 kHz, 0.75 ms at 8 kHz
KAISER_BETA = 6.0  # images and aliases about 60 dB down
_MAX_TAPS = 2 * ZERO_CROSSINGS * MAX_HOP // HOP


class Resampler(Record):
    weights: Array[Array[Float32]] = sized(HOP, _MAX_TAPS)
    line: Array[Float32] = sized(_MAX_TAPS + MAX_HOP)  # the end of the last hop, then this one
    first: Array[Int64] = sized(HOP)
    taps: Int64


def prepare(resampler: Resampler, hop_samples: int) -> None:
    stretch = max(1.0, hop_samples / HOP)
    reach = math.ceil(ZERO_CROSSINGS * stretch)
    ends = np.arange(1, HOP + 1) * hop_samples / HOP  # where each output falls, in input samples
    distance = np.arange(2 * reach) - (reach - 1) - (ends % 1)[:, None]
    taper = np.i0(KAISER_BETA * np.sqrt(np.maximum(1 - (distance / reach) ** 2, 0)))
    weights = np.sinc(distance / stretch) * taper
    resampler.weights[:, : 2 * reach] = weights / weights.sum(axis=1, keepdims=True)
    resampler.first[:], resampler.taps = ends.astype(int), 2 * reach


@realtime
def resample(resampler: Resampler, hop: Samples, resampled: Samples) -> None:
    if hop.size == HOP:
        copy(hop, resampled)
        return
    taps = resampler.taps
    copy(hop, resampler.line[taps:])
    for n in range(HOP):
        near = resampler.line[resampler.first[n] :]
        total = Float32(0.0)
        for tap in range(taps):
            total += near[tap] * resampler.weights[n, tap]
        resampled[n] = total
    copy(resampler.line[hop.size : hop.size + taps], resampler.line[:])
