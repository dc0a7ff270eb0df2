"""Several players on each part. The first plays it as given; each other is late, and has a pitch and vibrato apart.

Nothing here repeats, since a chorus effect gives itself away by beating at a steady rate.
"""

from __future__ import annotations

import math

import numpy as np

from rtsynth.kernels.base import realtime, smoothing_step
from rtsynth.kernels.controls import VIBRATO_DEPTH, VIBRATO_RATE_HZ, VIBRATO_SCALE
from rtsynth.kernels.parts import LANES, PARTS, Part
from rtsynth.kernels.records import Array, Float64, Int64, Record, Samples, UInt64, sized
from rtsynth.kernels.sizes import HOP_RATE_HZ, MAX_PLAYERS
from rtsynth.kernels.synthesis.body import TAIL_HOPS
from rtsynth.kernels.synthesis.intonation import USUAL_HZ, Intonation
from rtsynth.kernels.synthesis.noise import next_seed

SEATS = np.array([-0.2, 0.4, -0.5, 0.55, 0.1, -0.35])  # the side against the middle, before they are centred
LATE_HOPS = HOP_RATE_HZ * np.array([0.0, 0.014, 0.024, 0.019, 0.029, 0.01])  # on average...
LATE_SPREAD = 0.25  # ...and the RMS of its wandering, as a share
MEMORY_HOPS = round(0.05 * HOP_RATE_HZ)
RATES = np.array([1.0, 0.91, 1.08, 0.96, 1.13, 0.86])  # of vibrato, against the first player's...
RATE_SPREAD = 0.06  # ...and the RMS of its wandering
DRIFT_OCTAVES, DRIFT_MS = 6 / 1200, 350.0  # RMS; a good section's unison spreads by 5 to 15 cents
FLUTTER_OCTAVES, FLUTTER_MS = 4 / 1200, 40.0
DOUBLING_OCTAVES = 3 / 1200  # RMS
HABIT_MS = 500.0  # how slowly lateness and the vibrato's rate wander
DEPTH_MS, DEEPEST_OCTAVES = 150.0, 50 / 1200  # of the vibrato that the others copy, which a slide must not swell
JOIN_MS = 30.0
GONE = 1e-4
_DRIFT_STEP, _FLUTTER_STEP, _HABIT_STEP, _DEPTH_STEP, _JOIN_STEP = (
    smoothing_step(ms, HOP_RATE_HZ) for ms in (DRIFT_MS, FLUTTER_MS, HABIT_MS, DEPTH_MS, JOIN_MS)
)


class Wander(Record):
    rough: Float64
    smooth: Float64


class Hand(Record):
    drift: Wander
    flutter: Wander
    rate: Wander
    depth: Float64
    turns: Float64


class Player(Record):
    lateness: Wander
    late_hops: Int64
    presence: Float64
    gain: Float64
    old_gain: Float64
    side: Float64
    old_side: Float64
    tail_hops: Int64  # 0 once the player has left, and the sound has died


class Section(Record):
    players: Array[Player] = sized(MAX_PLAYERS)
    hands: Array[Hand] = sized(MAX_PLAYERS * LANES)
    memory: Array[Part] = sized(MEMORY_HOPS * LANES)
    size: Int64  # how many players may sound
    hops: Int64  # since there were several
    seed: UInt64


def voice_numbers() -> np.ndarray:
    """By player, then lane, for their seeds. The spare lanes come last, so that stored projects keep their noise."""
    own, spare = np.split(np.arange(MAX_PLAYERS * LANES), [MAX_PLAYERS * PARTS])
    return np.hstack([own.reshape(MAX_PLAYERS, -1), spare.reshape(MAX_PLAYERS, -1)]).ravel()


def prepare(section: Section) -> None:
    """Everybody is already on the way somewhere."""
    hands, random, numbers = section.hands, np.random.RandomState(0), voice_numbers() % (MAX_PLAYERS * PARTS)
    hands["turns"] = random.rand(MAX_PLAYERS * PARTS)[numbers]
    hands["drift"]["rough"] = hands["drift"]["smooth"] = random.randn(MAX_PLAYERS * PARTS)[numbers]
    section.players["presence"][0] = section.players["gain"][0] = 1.0


@realtime
def seat(section: Section, wanted: int, is_silent: bool) -> None:
    """Let players come and go, at the same power in all and about the middle."""
    if wanted == 1 and section.size == 1:
        return
    power = lean = 0.0
    for index in range(MAX_PLAYERS):
        player = section.players[index]
        player.presence += (1.0 if is_silent else _JOIN_STEP) * ((index < wanted) - player.presence)
        player.presence = player.presence if player.presence > GONE else 0.0
        player.tail_hops = TAIL_HOPS if player.presence else max(player.tail_hops - 1, 0)
        power, lean = power + player.presence**2, lean + player.presence**2 * SEATS[index]
    for index in range(MAX_PLAYERS):
        player = section.players[index]
        player.old_gain, player.old_side = player.gain, player.side
        player.gain, player.side = player.presence / math.sqrt(power), SEATS[index] - lean / power
        late_hops = LATE_HOPS[index] * (1.0 + LATE_SPREAD * _wander(section, player.lateness, _HABIT_STEP))
        player.late_hops = min(max(int(late_hops), 0), MEMORY_HOPS - 1)
        if is_silent:
            player.old_gain, player.old_side = player.gain, player.side
        if player.tail_hops:
            section.size = index + 1
    section.hops = section.hops + 1 if section.size > 1 else 0


@realtime
def remembered(section: Section, lane: int, hops_ago: int) -> Part:
    return section.memory[(section.hops - hops_ago) % MEMORY_HOPS * LANES + lane]


@realtime
def stray(section: Section, player: int, lane: int, intonation: Intonation, control: Samples) -> float:
    """How far this player is from the note's centre, in octaves. `intonation` knows the vibrato that was played."""
    hand = section.hands[player * LANES + lane]
    depth = min(math.sqrt(intonation.vibrato**2 + intonation.quadrature**2), DEEPEST_OCTAVES)
    hand.depth += _DEPTH_STEP * (depth - hand.depth) + GONE**4
    copied, added = control[VIBRATO_SCALE] * hand.depth, control[VIBRATO_DEPTH]
    rate_hz = control[VIBRATO_RATE_HZ] if added > copied else intonation.rate_hz or USUAL_HZ
    rate_hz *= RATES[player] + RATE_SPREAD * _wander(section, hand.rate, _HABIT_STEP)
    hand.turns = (hand.turns + rate_hz / HOP_RATE_HZ) % 1.0
    drift = DRIFT_OCTAVES * _wander(section, hand.drift, _DRIFT_STEP)
    flutter = FLUTTER_OCTAVES * _wander(section, hand.flutter, _FLUTTER_STEP)
    return drift + flutter + math.sqrt(copied**2 + added**2) * math.sin(math.tau * hand.turns)


@realtime
def apart(section: Section, lane: int) -> float:
    """The first player's drift on a line that doubles the lead. In exact unison, the two would be one tone."""
    return DOUBLING_OCTAVES * _wander(section, section.hands[lane].drift, _DRIFT_STEP)


@realtime
def _wander(section: Section, wander: Wander, step: float) -> float:
    """White noise through two low-pass filters, at an RMS of 1."""
    section.seed = next_seed(section.seed)
    white = math.sqrt(12.0) * (Float64(section.seed) / 2.0**64 - 0.5)
    wander.rough += step * (2.0 / math.sqrt(step) * white - wander.rough)
    wander.smooth += step * (wander.rough - wander.smooth)
    return wander.smooth
