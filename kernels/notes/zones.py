"""Which registered parameter each channel has selected, and which channels MPE has declared to carry one note each."""

from __future__ import annotations

from rtsynth.kernels.base import realtime
from rtsynth.kernels.notes.protocol import (
    CHANNELS,
    DATA_CC,
    FINE_DATA_CC,
    NRPN_HIGH_CC,
    NRPN_LOW_CC,
    RPN_HIGH_CC,
    RPN_LOW_CC,
    TOP,
    ZONE_RPN,
)
from rtsynth.kernels.records import Array, Int64, Record, sized

LOWER, UPPER = 0, CHANNELS - 1  # the two zones' managers


class Zones(Record):
    """Channels count from 0. Each half of a parameter's number is kept from the top down, so zeros select none."""

    rpn_high: Array[Int64] = sized(CHANNELS)
    rpn_low: Array[Int64] = sized(CHANNELS)
    members: Array[Int64] = sized(CHANNELS)  # of the zone that this channel manages


@realtime
def hear(zones: Zones, channel: int, controller: int, value: int) -> bool:
    """True if this declares the channel's zone. A zone that grows takes channels from the other."""
    if controller == RPN_HIGH_CC:
        zones.rpn_high[channel] = TOP - value
    elif controller == RPN_LOW_CC:
        zones.rpn_low[channel] = TOP - value
    elif NRPN_LOW_CC <= controller <= NRPN_HIGH_CC:
        zones.rpn_high[channel] = zones.rpn_low[channel] = 0
    elif (
        controller == DATA_CC and not LOWER < channel < UPPER and has_selected(zones, channel, ZONE_RPN[0], ZONE_RPN[1])
    ):
        other, zones.members[channel] = UPPER - channel, min(value, CHANNELS - 1)
        if value:
            zones.members[other] = min(zones.members[other], max(CHANNELS - 2 - value, 0))
        return True
    return False


@realtime
def has_selected(zones: Zones, channel: int, high: int, low: int) -> bool:
    return zones.rpn_high[channel] == TOP - high and zones.rpn_low[channel] == TOP - low


@realtime
def manager_of(zones: Zones, channel: int) -> int:
    """The channel itself, unless it is a member of a zone."""
    if 0 < channel - LOWER <= zones.members[LOWER]:
        return LOWER
    return UPPER if 0 < UPPER - channel <= zones.members[UPPER] else channel


@realtime
def sets_a_parameter(controller: int) -> bool:
    return controller in (DATA_CC, FINE_DATA_CC) or NRPN_LOW_CC <= controller <= RPN_HIGH_CC
