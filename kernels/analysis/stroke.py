"""Playing that has no pitch yet, such as the first 40 ms of a hard bow stroke. The preset's noise speaks for it."""

from __future__ import annotations

from rtsynth.kernels.base import realtime, smoothing_step
from rtsynth.kernels.records import Bool, Float64, Int64, Record
from rtsynth.kernels.sizes import HOP_RATE_HZ

ONSET_RATIO = 4.0  # power over the recent average. The paper asks for twice the last frame's, on longer frames
OPEN_DB = 12.0  # above the room's floor, sound is playing even without a pitch...
HOLD_DB = 6.0  # ...and this is enough after a note, or once a stroke has begun
CUT_OFF_RATIO = 1e-3  # power this far under the recent average is only the filters ringing after a note has stopped
RECENT_MS = 40.0
PATIENCE_HOPS = round(0.3 * HOP_RATE_HZ)  # a slow erhu stroke finds its pitch within this; a knock never does
FADE_HOPS = round(0.1 * HOP_RATE_HZ)
_RECENT_STEP = smoothing_step(RECENT_MS, HOP_RATE_HZ)


class Stroke(Record):
    recent_power: Float64
    hops_left: Int64
    was_clear: Bool


@realtime
def stroke_level(stroke: Stroke, level: float, clearance_db: float, note_sounds: bool) -> float:
    """The part of `level` (RMS) to be played as noise. An onset or a note opens it, and it closes by itself.

    A soft attack has no sudden rise, so leaving the floor is an onset too.
    """
    above_floor = clearance_db > (HOLD_DB if stroke.hops_left else OPEN_DB)
    is_onset = above_floor and (level**2 > ONSET_RATIO * stroke.recent_power or not stroke.was_clear)
    stroke.was_clear = clearance_db > (HOLD_DB if stroke.was_clear else OPEN_DB)
    stroke.recent_power += _RECENT_STEP * (level**2 - stroke.recent_power)
    stroke.hops_left = PATIENCE_HOPS if is_onset or note_sounds else max(stroke.hops_left - 1, 0)
    return level * min(stroke.hops_left / FADE_HOPS, 1.0) if above_floor and not note_sounds else 0.0


@realtime
def is_cut_off(stroke: Stroke, level: float) -> bool:
    return level**2 < CUT_OFF_RATIO * stroke.recent_power
