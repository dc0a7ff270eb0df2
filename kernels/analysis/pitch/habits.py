"""What the line has been like: where it lies, and how its notes stand to the octaves above and below them.

A low note with weak odd partials and a rough note an octave higher have the same spectrum. Only the line tells them
apart: a player stays in one register, and a bow or a breath that was rough on the last notes still is.
"""

from __future__ import annotations

import math

from rtsynth.kernels.analysis.pitch.line import Line
from rtsynth.kernels.base import realtime, smoothing_step
from rtsynth.kernels.records import Array, Float32, Float64, Int64, Record, Samples, sized
from rtsynth.kernels.sizes import HOP_RATE_HZ

HALVES, ODDS = range(2)  # how much better a note repeats at twice its period, and how much worse at half of it
TRAITS = ODDS + 1
HABIT_FEATURES = 2 * TRAITS
LEAST_SURENESS = 0.5
NOTE_HOPS = round(0.2 * HOP_RATE_HZ)  # a note's traits are a mean over this long...
LEAST_NOTE_HOPS = round(0.05 * HOP_RATE_HZ)  # ...and a briefer one, which may be a slip, leaves none behind
NOTE_SHARE = 0.35  # of the earlier notes' traits come from the last
REGISTER_HOPS = round(1.0 * HOP_RATE_HZ)
_FORGETTING = smoothing_step(1000.0, HOP_RATE_HZ)  # in a rest, after which a player may enter anywhere
_TRACE = 1e-6  # keeps what is forgotten out of denormals


class Habits(Record):
    held: Array[Float32] = sized(TRAITS)
    earlier: Array[Float32] = sized(TRAITS)
    held_hops: Float64  # for which the held note has been heard
    register: Float64  # the usual period, in octaves
    register_hops: Float64  # how much is known of it
    unseen_hops: Int64  # since the judge last looked
    note: Int64
    has_earlier: Float64


@realtime
def pass_hop(habits: Habits, line: Line) -> None:
    """Call every hop."""
    habits.unseen_hops += 1
    if not line.period:
        habits.unseen_hops, habits.register_hops = 0, (1.0 - _FORGETTING) * habits.register_hops + _TRACE
    if line.notes != habits.note:
        share = max(NOTE_SHARE, 1.0 - habits.has_earlier) if habits.held_hops > LEAST_NOTE_HOPS else 0.0
        for trait in range(TRAITS):
            habits.earlier[trait] += share * (habits.held[trait] - habits.earlier[trait]) + _TRACE
            habits.held[trait] = 0.0
        habits.has_earlier = 1.0 if share > 0.0 else habits.has_earlier
        habits.note, habits.held_hops = line.notes, 0.0


@realtime
def observe(habits: Habits, line: Line, misfit: float, at_half: float, at_double: float) -> None:
    """Call when the judge looks at a held note, with its misfits at its period, at half of that and at twice that."""
    hops, habits.unseen_hops = habits.unseen_hops, 0
    if line.sureness > LEAST_SURENESS and hops:
        habits.held_hops = min(habits.held_hops + hops, NOTE_HOPS)
        step = min(hops / habits.held_hops, 1.0)
        habits.held[HALVES] += step * (math.sqrt(math.sqrt(max(misfit - at_double, _TRACE))) - habits.held[HALVES])
        habits.held[ODDS] += step * (math.sqrt(math.sqrt(max(at_half - misfit, _TRACE))) - habits.held[ODDS])
        habits.register_hops = min(habits.register_hops + hops, REGISTER_HOPS)
        habits.register += hops / habits.register_hops * (math.log2(Float32(line.anchor)) - habits.register)


@realtime
def tell(habits: Habits, out: Samples) -> None:
    """Fill the first HABIT_FEATURES of `out`."""
    for trait in range(TRAITS):
        out[trait], out[TRAITS + trait] = habits.held[trait], habits.earlier[trait]


@realtime
def octaves_above_register(habits: Habits, period: float) -> float:
    """Nearer to 0, the less is known of the line."""
    return (habits.register - math.log2(Float32(period))) * math.sqrt(habits.register_hops / REGISTER_HOPS)
