"""The input ring: the recent past, newest sample first.

Every sample is stored twice, one ring apart, so that any stretch of the past is one contiguous array.
"""

from __future__ import annotations

from numpy import float32, int64

from rtsynth.kernels.base import Samples, State, realtime, record, view
from rtsynth.kernels.dsp.vectors import copy

LENGTH = 8192  # holds the longest window; a multiple of the hop, so that a hop never straddles the wrap

HISTORY = record(samples=(float32, 2 * LENGTH), newest=int64)


@realtime
def append(history: State, hop: Samples) -> None:
    """Add one hop, given newest first."""
    history.newest = (history.newest - hop.size) % LENGTH
    copy(hop, history.samples[history.newest :])
    copy(hop, history.samples[history.newest + LENGTH :])


@view
def past(history: State) -> Samples:
    """Element n is the sample n steps ago."""
    return history.samples[history.newest : history.newest + LENGTH]
