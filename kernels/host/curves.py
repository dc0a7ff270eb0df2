"""From a controller's position to its control's value, in the player's units."""

from __future__ import annotations

import math

import numpy as np

from rtsynth.kernels.base import exact
from rtsynth.kernels.controls import CENTRED, CENTRED_FADER, FADER, OCTAVES, OFF_DB, SPAN, SQUARED, SWITCH, Control
from rtsynth.kernels.notes.protocol import BEND_TOP, NEUTRAL, TOP
from rtsynth.kernels.records import Bool, Float64, Int64, Record

NO_CC = -1
UNITY_VOLUME = 100  # what sequencers send for a fader that has not been touched
FADER_DB_PER_DECADE = 40  # General MIDI's volume curve: the gain is the square of the position


class Travel(Record):
    """How one controller moves one control."""

    cc: Int64  # or NO_CC
    is_fine: Bool  # 14-bit
    curve: Int64
    first: Float64  # the values at the two ends, and at a centred curve's detent
    last: Float64
    middle: Float64
    is_whole: Bool


def travel_of(control: Control, cc: int | None, span: tuple[float, float] | None, fine: bool) -> tuple[object, ...]:
    """The fields of a `Travel`. A `span` replaces the control's own range and curve."""
    ends = (SPAN, *span) if span else (control.curve, control.lowest, control.highest)
    return NO_CC if cc is None else cc, fine, *ends, control.default, control.whole


@exact
def value_at(travel: Travel, high: int, low: int) -> float:
    position = high + low / (TOP + 1)
    value = _spanned(travel, position) if travel.curve == SPAN else _on_curve(travel, min(position, TOP))
    return np.rint(value) if travel.is_whole else value


@exact
def centred(travel: Travel, position: float, top: int) -> float:
    """Exactly the middle value at a knob's detent, which is one step nearer to `top` than to 0."""
    detent = (top + 1) >> 1
    end, steps = (travel.first, -detent) if position < detent else (travel.last, top - detent)
    return travel.middle + (end - travel.middle) * ((position - detent) / steps)


@exact
def _spanned(travel: Travel, position: float) -> float:
    share = position * (TOP + 1) / BEND_TOP if travel.is_fine else position / TOP
    value = travel.first + (travel.last - travel.first) * share
    return min(max(value, min(travel.first, travel.last)), max(travel.first, travel.last))


@exact
def _on_curve(travel: Travel, position: float) -> float:
    if travel.curve == SQUARED:  # gives the small values, where the ear is keenest, most of the travel
        return travel.first + (travel.last - travel.first) * (position / TOP) ** 2
    if travel.curve == OCTAVES:  # and its very end, which may turn a filter off
        return travel.first * (travel.last / travel.first) ** (position / TOP) if position < TOP else travel.last
    if travel.curve == CENTRED:
        return centred(travel, position, TOP)
    if travel.curve == SWITCH:
        return travel.last if position >= NEUTRAL else travel.first
    if FADER <= travel.curve <= CENTRED_FADER:  # off at 0, and a boost above 0 dB
        unity = UNITY_VOLUME if travel.curve == FADER else NEUTRAL
        return max(FADER_DB_PER_DECADE * math.log10(position / unity), OFF_DB) if position else OFF_DB
    return travel.first + (travel.last - travel.first) * position / TOP
