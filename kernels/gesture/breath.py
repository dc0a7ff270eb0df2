"""A wind's level from a bow's. A bow takes 0.1 s or more to reach a note's level, and the string rings after it has
left. A wind is there at once and stops cleanly, so this runs ahead of the bow at both ends. Levels are in dB.
"""

from __future__ import annotations

from rtsynth.kernels.base import realtime, smoothing_step
from rtsynth.kernels.dsp.powers import between
from rtsynth.kernels.gesture.bowing import Bowing
from rtsynth.kernels.records import Float64, Int64, Record
from rtsynth.kernels.sizes import HOP_RATE_HZ, TABLE_LEVELS_DB

LEAD_MS = 70.0  # a rising stroke is played at the level that it would reach by then...
MOST_LIFT_DB = 12.0  # ...within this, and never above the notes before it
RETURN_SHARE = 0.8  # a stroke after a dip is expected to make up this much of it
EXPECTED_HOPS, LIFTED_HOPS = round(0.1 * HOP_RATE_HZ), round(0.25 * HOP_RATE_HZ)  # then the bow speaks for itself
LIFT_MS, SETTLING_MS = 12.0, 120.0  # the lift comes at once, and goes no sooner than the bow arrives
USUAL_MS = 300.0
STOP_LEAD_MS, MOST_STOP_DB = 40.0, 14.0  # likewise for a fall
STOP_MS, RESUMING_MS = 6.0, 40.0  # a stop holds through the string's last beats, unless a stroke ends it
_LIFT_STEP, _SETTLING_STEP, _USUAL_STEP, _STOP_STEP, _RESUMING_STEP = (
    smoothing_step(ms, HOP_RATE_HZ) for ms in (LIFT_MS, SETTLING_MS, USUAL_MS, STOP_MS, RESUMING_MS)
)
_NOTHING = 1e-9  # decays stop here, short of denormals


class Breath(Record):
    meant_db: Float64
    lift_db: Float64
    stop_db: Float64
    usual_db: Float64  # a guess until something has been played
    heard_hops: Int64


def prepare(breath: Breath) -> None:
    breath.usual_db = TABLE_LEVELS_DB[1]


@realtime
def blow(breath: Breath, bowing: Bowing) -> float:
    """The level for this hop of `bowing`."""
    if bowing.stroke_hops > EXPECTED_HOPS and not bowing.is_leaving:
        breath.heard_hops += 1
        breath.usual_db += max(_USUAL_STEP, 1.0 / breath.heard_hops) * (bowing.slow_db - breath.usual_db)
    lift_db = max(min(_lift_db(bowing), breath.usual_db - bowing.meant_db), _NOTHING)
    risen_db, breath.meant_db = max(bowing.meant_db - breath.meant_db, 0.0), bowing.meant_db
    breath.lift_db = max(breath.lift_db - risen_db, 0.0)
    breath.lift_db += _step(bowing, lift_db > breath.lift_db, _LIFT_STEP, _SETTLING_STEP) * (lift_db - breath.lift_db)
    falls_db = -STOP_LEAD_MS * bowing.slope_db_ms * bowing.trust if bowing.is_leaving else 0.0
    stop_db = min(max(falls_db, _NOTHING), MOST_STOP_DB)
    breath.stop_db += _step(bowing, stop_db > breath.stop_db, _STOP_STEP, _RESUMING_STEP) * (stop_db - breath.stop_db)
    return bowing.meant_db + breath.lift_db - breath.stop_db


@realtime
def _step(bowing: Bowing, grows: bool, growing: float, shrinking: float) -> float:
    return 1.0 if bowing.stroke_hops == 0 else growing if grows else shrinking


@realtime
def _lift_db(bowing: Bowing) -> float:
    expected_db = RETURN_SHARE * bowing.dip_db * (1.0 - between(bowing.stroke_hops, 0.0, EXPECTED_HOPS))
    rising_db = LEAD_MS * bowing.slope_db_ms * (1.0 - between(bowing.stroke_hops, EXPECTED_HOPS, LIFTED_HOPS))
    return min(max(expected_db, rising_db), MOST_LIFT_DB)
