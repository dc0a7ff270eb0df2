"""How one note opens, rings and is let go: the level of a lane, which outlives the part that struck it."""

from __future__ import annotations

import math
from typing import NamedTuple

from rtsynth.kernels.base import TINY, realtime, smoothing_step
from rtsynth.kernels.controls import ARTICULATION, ATTACK_MS, DYNAMICS, RELEASE_MS
from rtsynth.kernels.manner import AS_PLAYED, PLUCKED, Manner
from rtsynth.kernels.records import Float64, Int64, Record, Samples
from rtsynth.kernels.sizes import A4_HZ, A4_NOTE, HOP_RATE_HZ, TABLE_LOWEST_NOTE, TABLE_NOTES

PLUCKING_HOPS = round(0.07 * HOP_RATE_HZ)  # a pluck takes its strength from this much of the stroke
PROMPT_GAIN, PROMPT_MS = 1.0, 45.0  # a string's first decay is quick: it starts this much above its second
CENTRE_HOPS = round(0.15 * HOP_RATE_HZ)  # about a cycle of vibrato
SETTLING_MS, FURTHEST_OCTAVES = 12.0, 2.5 / 12  # a note that is let go returns to its centre, unless it has slid away
SILENT = 1e-5  # RMS
MOST_DAMPED = 20.0  # nepers
_HOP_MS = 1000.0 / HOP_RATE_HZ
_SETTLING_STEP, _PROMPT_STEP = (smoothing_step(ms, HOP_RATE_HZ) for ms in (SETTLING_MS, PROMPT_MS))
_NEPERS_IN_60_DB = math.log(1000.0)
_FIRST_ROW = A4_NOTE - 12.0 * math.log2(A4_HZ) - TABLE_LOWEST_NOTE + 0.5


class Envelope(Record):
    level: Float64  # RMS
    opened: Float64  # the attack's progress, from 0 to 1
    strength: Float64  # of the pluck, as an RMS
    damped: Float64  # how far its fundamental has decayed, in nepers
    prompt: Float64  # what is left of its first decay
    hops: Int64  # since it was struck
    centre: Float64  # of its pitch, in octaves
    centre_hops: Int64


class Way(NamedTuple):
    """A preset's manner as the controls leave it, for one hop."""

    kind: int
    share: float  # of the manner, against the bow's own level
    opening: float  # what a hop adds to an attack
    kept: float  # what a hop leaves of a note that has been let go
    evenness: float


@realtime
def way_of(manner: Manner, control: Samples) -> Way:
    share = Float64(control[ARTICULATION]) if manner.kind != AS_PLAYED else 0.0
    attack_ms = max(share * manner.attack_ms, control[ATTACK_MS], _HOP_MS)
    release_ms = max(share * manner.release_ms, control[RELEASE_MS])
    kept = math.exp(-_NEPERS_IN_60_DB * _HOP_MS / release_ms) if release_ms > _HOP_MS else 0.0
    evenness = 1.0 - control[DYNAMICS] * (1.0 - share * manner.evenness)
    return Way(Int64(manner.kind) if share else AS_PLAYED, share, _HOP_MS / attack_ms, kept, evenness)


@realtime
def strike(envelope: Envelope, gain: float) -> None:
    """Begin an attack from this gain, which is that of an arc: quick at first, and level as it arrives."""
    envelope.opened = 1.0 - math.sqrt(1.0 - min(gain, 1.0))
    envelope.strength, envelope.damped, envelope.prompt = 0.0, 0.0, PROMPT_GAIN
    envelope.hops = envelope.centre_hops = 0


@realtime
def plucked(envelope: Envelope, level: float, is_held: bool) -> float:
    """The level of a string that the first hops of `level` have plucked."""
    if envelope.hops < PLUCKING_HOPS and level > envelope.strength:
        old_share, envelope.strength = envelope.strength / level, level  # what the bow adds is plucked only now
        envelope.prompt = PROMPT_GAIN + old_share * (envelope.prompt - PROMPT_GAIN)
        envelope.damped *= old_share
    envelope.prompt = envelope.prompt * (1.0 - _PROMPT_STEP) + TINY
    ringing = envelope.strength * (1.0 + envelope.prompt) * math.exp(-envelope.damped)
    return ringing if is_held or envelope.hops < PLUCKING_HOPS else 0.0


@realtime
def centred(envelope: Envelope, pitch: float, is_new: bool) -> float:
    """`pitch`, which is taken into the note's centre."""
    envelope.centre_hops = 1 if is_new else min(envelope.centre_hops + 1, CENTRE_HOPS)
    envelope.centre += (pitch - envelope.centre) / envelope.centre_hops
    return pitch


@realtime
def settled(envelope: Envelope, pitch: float) -> float:
    """The next pitch of a note that rings on, which must not stay where a vibrato or a lifting finger left it."""
    away = envelope.centre - pitch
    return pitch + _SETTLING_STEP * away if abs(away) < FURTHEST_OCTAVES else pitch


@realtime
def follow(envelope: Envelope, level: float, pitch: float, manner: Manner, way: Way) -> None:
    """Move on by a hop toward `level`, no sooner than the attack and the release allow. `pitch` is in octaves."""
    envelope.hops, envelope.opened = envelope.hops + 1, min(envelope.opened + way.opening, 1.0)
    decay = 0.0
    if way.kind == PLUCKED:
        decay = manner.decay[min(max(int(_FIRST_ROW + 12.0 * pitch), 0), TABLE_NOTES - 1)] / HOP_RATE_HZ
        envelope.damped = min(envelope.damped + decay, MOST_DAMPED)
    ringing = envelope.level * way.kept * (1.0 - way.share * decay)
    envelope.level = max(level * envelope.opened * (2.0 - envelope.opened), ringing if ringing > SILENT else 0.0)


@realtime
def share_of(envelope: Envelope, level: float) -> float:
    return envelope.level / (level + TINY)
