"""A stand: where the lead or one harmony is played. It gathers its players, and has a noise, a body and a side."""

from __future__ import annotations

import math

from rtsynth.kernels.base import realtime
from rtsynth.kernels.controls import NOISE, SPREAD
from rtsynth.kernels.dsp.vectors import clear, ramp
from rtsynth.kernels.records import Array, Bool, Float32, Float64, Int64, Record, Samples, sized
from rtsynth.kernels.sizes import MAX_HOP
from rtsynth.kernels.synthesis import body, low_pass
from rtsynth.kernels.synthesis.body import Body, resound
from rtsynth.kernels.synthesis.bus import SEATS, Bus, add_ramped, wake
from rtsynth.kernels.synthesis.low_pass import HissFilter
from rtsynth.kernels.synthesis.noise import Noise, add_noise
from rtsynth.kernels.synthesis.section import Player
from rtsynth.kernels.synthesis.table import Table


class Stand(Record):
    noise: Noise
    body: Body
    hiss_filter: HissFilter
    hiss: Array[Float32] = sized(MAX_HOP)
    desk: Array[Float32] = sized(MAX_HOP)  # one player's notes...
    has_notes: Bool  # ...if there are any
    noise_power: Float64  # these two gather over the voices, each hop
    level: Float64
    seat: Float64
    lean: Float64  # its side against its middle, as the last hop ended
    rate_hz: Float64
    hop_samples: Int64


def prepare(stand: Stand, number: int, rate_hz: float, hop_samples: int) -> None:
    body.prepare(stand.body, rate_hz)
    stand.noise.seed, stand.seat, stand.rate_hz, stand.hop_samples = number, SEATS[number], rate_hz, hop_samples


@realtime
def clear_desk(stand: Stand) -> None:
    """Before any of a player's notes is added to it."""
    if not stand.has_notes:
        clear(stand.desk[: stand.hop_samples])
        stand.has_notes = True


@realtime
def place(stand: Stand, player: Player, bus: Bus) -> None:
    """Add the player's notes to the bus. Sides are by level alone, so that the mono sum has no comb."""
    if stand.has_notes:
        desk, stand.has_notes = stand.desk[: stand.hop_samples], False
        wake(bus, desk.size)
        add_ramped(desk, player.old_gain, player.gain, bus.middle[:])
        if player.old_side or player.side:
            ramp(desk, player.old_gain, player.gain)
            add_ramped(desk, player.old_side, player.side, bus.side[:])


@realtime
def finish(stand: Stand, table: Table, is_section: bool, control: Samples, bus: Bus) -> None:
    """Once every player is on the bus: add the noise, ring in the body, and take a side."""
    size, old_lean, has_tone = stand.hop_samples, stand.lean, bus.sounds
    stand.lean = stand.seat * control[SPREAD]
    if not (has_tone or stand.noise_power or stand.noise.level or stand.body.tail_hops):
        return
    wake(bus, size)
    middle, side, hiss = bus.middle[:size], bus.side[:size], stand.hiss[:size]
    clear(hiss)
    add_noise(stand.noise, table.noise_taps[:], control[NOISE] * math.sqrt(stand.noise_power), hiss)
    if low_pass.is_closed(control):
        low_pass.dull(stand.hiss_filter, hiss, stand.rate_hz, stand.level, control)
    resound(stand.body, table, has_tone or stand.noise.level > 0.0, middle, side[: size * is_section], hiss)
    if old_lean or stand.lean:
        ramp(side, 1.0 - abs(old_lean), 1.0 - abs(stand.lean))
        add_ramped(middle, old_lean, stand.lean, side)
    stand.noise_power = stand.level = 0.0
