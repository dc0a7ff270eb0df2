"""Which listed pitch is the newest note: a small trained network. `training/judge` makes its weights.

Every pitch passes through the same two layers. Between them each is told of the others: the largest value that any
gives to each unit, and the held note's. Two more outcomes compete: a rest, and a note that is not on the list.
"""

from __future__ import annotations

import math

from rtsynth.kernels.analysis.pitch.features import FEATURES, REGISTER
from rtsynth.kernels.analysis.pitch.shortlist import HELD, PLACES
from rtsynth.kernels.base import realtime
from rtsynth.kernels.dsp.layers import dense, dense_rows, dot
from rtsynth.kernels.dsp.vectors import copy
from rtsynth.kernels.records import Array, Float32, Record, Samples, sized

FIRST_UNITS, SECOND_UNITS, CONTEXT_UNITS = 160, 64, 32
REST, UNLISTED = PLACES, PLACES + 1
OUTCOMES = PLACES + 2
_IMPOSSIBLE = -1e4
_CERTAIN = 1e-4  # no one hop counts for more than odds of 10,000 to 1
_LEAST_LOG = Float32(-30.0)  # keeps probabilities out of denormals


class Judge(Record):
    """Each field is an array of the weights file, but for the last two, which `rtsynth.engine.thresholds` gives."""

    first: Array[Array[Float32]] = sized(FIRST_UNITS, FEATURES)
    context: Array[Array[Float32]] = sized(CONTEXT_UNITS, 2 * FIRST_UNITS)
    second: Array[Array[Float32]] = sized(SECOND_UNITS, FIRST_UNITS + CONTEXT_UNITS)
    first_bias: Array[Float32] = sized(FIRST_UNITS)
    context_bias: Array[Float32] = sized(CONTEXT_UNITS)
    second_bias: Array[Float32] = sized(SECOND_UNITS)
    last: Array[Float32] = sized(SECOND_UNITS)
    others: Array[Array[Float32]] = sized(2, CONTEXT_UNITS)
    others_bias: Array[Float32] = sized(2)
    thresholds: Array[Array[Float32]] = sized(3, 2)  # FBC's: [dry step, dry leap or room, drift or threshold]
    lean: Array[Float32] = sized(2)  # toward lower pitches, dry and in a room, where most slips are onto a partial


class Verdict(Record):
    hidden: Array[Array[Float32]] = sized(PLACES, FIRST_UNITS + CONTEXT_UNITS)
    pooled: Array[Float32] = sized(2 * FIRST_UNITS)
    second: Array[Array[Float32]] = sized(PLACES, SECOND_UNITS)
    chance: Array[Float32] = sized(OUTCOMES)


@realtime
def weigh(judge: Judge, rows: Samples, holds: bool, roominess: float, verdict: Verdict) -> None:
    """Fill `verdict.chance` with the probability of each of `rows`, of REST and of UNLISTED."""
    chance, context = verdict.chance[:], verdict.hidden[HELD][FIRST_UNITS:]
    dense_rows(judge.first[:], judge.first_bias[:], rows, verdict.hidden[:])
    _pool(verdict, len(rows))
    dense(judge.context[:], judge.context_bias[:], verdict.pooled[:], context)
    for place in range(HELD + 1, len(rows)):
        copy(context, verdict.hidden[place][FIRST_UNITS:])
    dense_rows(judge.second[:], judge.second_bias[:], verdict.hidden[: len(rows)], verdict.second[:])
    for place in range(PLACES):
        chance[place] = _IMPOSSIBLE
    lean = judge.lean[0] + roominess * (judge.lean[1] - judge.lean[0])
    for place in range(0 if holds else HELD + 1, len(rows)):
        chance[place] = dot(judge.last[:], verdict.second[place])
        if holds:
            chance[place] += lean * (rows[place, REGISTER] - rows[HELD, REGISTER])
    for other in range(OUTCOMES - REST):
        chance[REST + other] = dot(judge.others[other], context) + judge.others_bias[other]
    _softmax(chance)


@realtime
def log_odds(chance: float, against: float) -> float:
    return math.log((chance + _CERTAIN) / (against + _CERTAIN))


@realtime
def _pool(verdict: Verdict, count: int) -> None:
    held = verdict.hidden[HELD][:FIRST_UNITS]
    copy(held, verdict.pooled[:])
    copy(held, verdict.pooled[FIRST_UNITS:])
    for place in range(HELD + 1, count):
        for unit in range(FIRST_UNITS):
            verdict.pooled[unit] = max(verdict.pooled[unit], verdict.hidden[place, unit])


@realtime
def _softmax(values: Samples) -> None:
    top, total = values[0], Float32(0.0)
    for value in values:
        top = max(top, value)
    for index in range(values.size):
        values[index] = math.exp(values[index] - top) if values[index] - top > _LEAST_LOG else 0.0
        total += values[index]
    for index in range(values.size):
        values[index] /= total
