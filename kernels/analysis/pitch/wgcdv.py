"""Weighted greatest common divisor and vote (Siao, Chang and Su, 2009): from spectral peaks to pitch candidates.

The paper gives the scheme. The table of fractions, its tolerance and a lone peak's vote are our choices.
"""

from __future__ import annotations

import math

import numpy as np

from rtsynth.kernels.base import realtime
from rtsynth.kernels.dsp.powers import log2
from rtsynth.kernels.dsp.vectors import clear, largest
from rtsynth.kernels.records import Array, Float32, Float64, Int32, Int64, Record, Samples, UInt32, UInt64, sized

VOTERS = 10  # the lowest peaks: above them, neighbouring fractions are too close to tell apart
HIGHEST_PARTIAL = 8
WIDEST_GAP = 3  # partial numbers further apart add only fractions that chance matches
TOLERANCE = 0.04  # how far a ratio may lie from its fraction, as a share of it
LONE_VOTE = 0.5  # a peak also votes for itself, or a pure tone would have no pitch
PARTITIONS_PER_OCTAVE = 12
_RATIO_STEPS = 512
_PARTITIONS = 288  # eight octaves of thirds of a semitone
_MOST_VOTERS = 32
_MOST_BALLOTS = _MOST_VOTERS * (_MOST_VOTERS + 1) // 2


class Wgcdv(Record):
    # By frequency ratio: 1 / (n + m) of the fraction n / m, or 0 for none.
    divisor_share: Array[Float32] = sized(_RATIO_STEPS + 1)
    ballot_hz: Array[Float32] = sized(_MOST_BALLOTS)
    ballot_weight: Array[Float32] = sized(_MOST_BALLOTS)
    ballot_partition: Array[Int32] = sized(_MOST_BALLOTS)
    votes: Array[Float32] = sized(_PARTITIONS)
    moments: Array[Float32] = sized(_PARTITIONS)  # votes times Hz, for the centroid
    weight: Array[Float32] = sized(_MOST_VOTERS)
    lowest_hz: Float64
    highest_hz: Float64
    partitions: Int64
    per_octave: Int64
    voters: Int64


def prepare(
    wgcdv: Wgcdv,
    lowest_hz: float,
    highest_hz: float,
    voters: int = VOTERS,
    tolerance: float = TOLERANCE,
    per_octave: int = PARTITIONS_PER_OCTAVE,
) -> None:
    wgcdv.voters, wgcdv.per_octave = voters, per_octave
    wgcdv.lowest_hz, wgcdv.highest_hz = lowest_hz, highest_hz
    wgcdv.partitions = int(per_octave * math.log2(highest_hz / lowest_hz)) + 3
    pairs = [(n, m) for m in range(2, HIGHEST_PARTIAL + 1) for n in range(max(1, m - WIDEST_GAP), m)]
    fractions = np.array([pair for pair in pairs if math.gcd(*pair) == 1])
    ratios = np.arange(_RATIO_STEPS + 1) / _RATIO_STEPS
    error = np.abs(ratios[:, None] * fractions[:, 1] / fractions[:, 0] - 1)
    wgcdv.divisor_share[:] = (error.min(axis=1) < tolerance) / fractions[error.argmin(axis=1)].sum(axis=1)


@realtime
def elect(wgcdv: Wgcdv, peak_hz: Samples, peak_amplitude: Samples, winners_hz: Samples) -> None:
    """Fill `winners_hz` with the pitches that get the most votes, best first; 0 where there are no more."""
    _tally(wgcdv, _cast_ballots(wgcdv, peak_hz[: wgcdv.voters], peak_amplitude))
    for rank in range(winners_hz.size):
        winners_hz[rank] = _take_winner(wgcdv)


@realtime
def _cast_ballots(wgcdv: Wgcdv, peak_hz: Samples, peak_amplitude: Samples) -> int:
    """One for each peak and for each pair's divisor. Returns how many lie in range."""
    count = UInt64(0)
    for high in range(peak_hz.size):
        hz, weight = peak_hz[high], math.sqrt(peak_amplitude[high])  # so that one resonance cannot outvote the rest
        wgcdv.weight[high], steps_per_hz = weight, _RATIO_STEPS / hz
        count = _cast(wgcdv, count, hz, Float32(LONE_VOTE) * weight)
        for low in range(high):
            share = wgcdv.divisor_share[UInt32(peak_hz[low] * steps_per_hz + 0.5)]
            count = _cast(wgcdv, count, (peak_hz[low] + hz) * share, min(wgcdv.weight[low], weight))
    return Int64(count)


@realtime
def _cast(wgcdv: Wgcdv, count: int, hz: float, weight: float) -> int:
    """The new count. The next ballot overwrites one that is out of range, which costs less than a branch."""
    wgcdv.ballot_hz[count], wgcdv.ballot_weight[count] = hz, weight
    return count + UInt64((wgcdv.lowest_hz <= hz) & (hz <= wgcdv.highest_hz))


@realtime
def _tally(wgcdv: Wgcdv, ballots: int) -> None:
    """A divisor votes in its own partition and the nearer neighbour, so that a boundary cannot split a pitch."""
    clear(wgcdv.votes[: wgcdv.partitions])
    clear(wgcdv.moments[: wgcdv.partitions])
    per_octave, lowest_hz = Float32(wgcdv.per_octave), Float32(wgcdv.lowest_hz)
    for ballot in range(ballots):
        wgcdv.ballot_partition[ballot] = Int32(per_octave * log2(wgcdv.ballot_hz[ballot] / lowest_hz))
    for ballot in range(ballots):
        below, weight = UInt32(wgcdv.ballot_partition[ballot]), wgcdv.ballot_weight[ballot]
        moment = weight * wgcdv.ballot_hz[ballot]
        for side in range(2):
            wgcdv.votes[below + side] += weight
            wgcdv.moments[below + side] += moment


@realtime
def _take_winner(wgcdv: Wgcdv) -> float:
    """The weighted centroid of the fullest partition, which then leaves the race with its neighbours."""
    winner, most = 0, largest(wgcdv.votes[: wgcdv.partitions])
    if most == 0.0:
        return 0.0
    while wgcdv.votes[winner] < most:
        winner += 1
    for partition in range(max(winner - 1, 0), winner + 2):
        wgcdv.votes[partition] = 0.0
    return wgcdv.moments[winner] / most
