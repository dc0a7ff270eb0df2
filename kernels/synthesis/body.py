"""A body that rings. Its resonances colour the noise, and its ring lets each note overlap the next.

The ring is all-pass, so a held note keeps its measured partials and the player's level exactly, while vibrato and
slides meet another delay at every frequency. How each partial swells across the resonances is in `life`.
"""

from __future__ import annotations

from rtsynth.kernels.base import realtime, smoothing_step
from rtsynth.kernels.dsp.comb import Comb, comb
from rtsynth.kernels.dsp.vectors import add, copy, ramp
from rtsynth.kernels.records import Array, Float32, Float64, Int64, Record, Samples, sized
from rtsynth.kernels.sizes import HOP_RATE_HZ, MAX_HOP, RESONANCE_DELAYS_MS, RING_DELAYS_MS
from rtsynth.kernels.synthesis.table import Table

CHANGE_HOPS = round(0.05 * HOP_RATE_HZ)  # from one preset's body to the next
TAIL_HOPS = round(0.4 * HOP_RATE_HZ)  # by then the longest ring is 85 dB down, and the work can stop
_CHANGE_STEP = smoothing_step(15.0, HOP_RATE_HZ)


class Body(Record):
    ring: Array[Comb] = sized(len(RING_DELAYS_MS))
    side_ring: Array[Comb] = sized(len(RING_DELAYS_MS))
    resonances: Array[Comb] = sized(len(RESONANCE_DELAYS_MS))
    rung: Array[Float32] = sized(MAX_HOP)
    share: Float64  # of the tone that goes through the ring: 0 or 1, except between presets
    tail_hops: Int64


def prepare(body: Body, rate_hz: float) -> None:
    for combs, delays_ms in ((body.ring, RING_DELAYS_MS), (body.resonances, RESONANCE_DELAYS_MS)):
        combs["delay"] = [round(ms * rate_hz / 1000) for ms in delays_ms]
    body.side_ring["delay"] = body.ring["delay"]


@realtime
def resound(body: Body, table: Table, sounds: bool, tone: Samples, side: Samples, noise: Samples) -> None:
    """Turn `tone` into what leaves the body, with `noise` added. A section's `side` rings alike, or is empty."""
    is_still, before = body.tail_hops == 0, body.share
    change = 1.0 if is_still else 1.0 / CHANGE_HOPS
    body.share = min(max(before + (change if table.rings else -change), 0.0), 1.0)
    body.tail_hops = TAIL_HOPS if sounds else max(body.tail_hops - 1, 0)
    if body.tail_hops and (table.rings or body.ring[0].gains.late):
        step = 1.0 if is_still or not body.ring[0].gains.late else _CHANGE_STEP
        _ring(body, body.ring, table, body.share if is_still else before, step, tone)
        if side.size:
            _ring(body, body.side_ring, table, body.share if is_still else before, step, side)
        for index in range(len(RESONANCE_DELAYS_MS)):
            comb(body.resonances[index], table.resonances[index], step, noise)
    add(noise, tone)


@realtime
def _ring(body: Body, ring: Array[Comb], table: Table, share_before: float, step: float, tone: Samples) -> None:
    rung = body.rung[: tone.size]
    copy(tone, rung)
    ramp(rung, share_before, body.share)
    ramp(tone, 1.0 - share_before, 1.0 - body.share)
    for index in range(len(RING_DELAYS_MS)):
        comb(ring[index], table.ring[index], step if table.rings else 0.0, rung)
    add(rung, tone)
