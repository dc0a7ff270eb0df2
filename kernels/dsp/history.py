"""The input ring: the recent past, newest sample first.

Every sample is stored twice, one ring apart, so that any stretch of the past is one contiguous array.
"""

from __future__ import annotations

from rtsynth.kernels.base import realtime, view
from rtsynth.kernels.dsp.vectors import copy
from rtsynth.kernels.records import Array, Float32, Int64, Record, Samples, sized

LENGTH = 8192  # holds the longest window; a multiple of the hop, so that a hop never straddles the wrap


class History(Record):
    samples: Array[Float32] = sized(2 * LENGTH)
    newest: Int64


@realtime
def append(history: History, hop: Samples) -> None:
    """Add one hop, given newest first."""
    history.newest = (history.newest - hop.size) % LENGTH
    copy(hop, history.samples[history.newest :])
    copy(hop, history.samples[history.newest + LENGTH :])


@view
def past(history: History) -> Samples:
    """Element n is the sample n steps ago."""
    return history.samples[history.newest : history.newest + LENGTH]
