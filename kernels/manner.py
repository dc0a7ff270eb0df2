"""An instrument's way of speaking: the numbers that a preset gives the gesture. All zeros follow the bow's level."""

from __future__ import annotations

from numpy import float32, int32

from rtsynth.kernels.base import record
from rtsynth.kernels.sizes import TABLE_NOTES

AS_PLAYED, BOWED, BLOWN, PLUCKED = range(4)

MANNER = record(
    kind=int32,
    attack_ms=float32,  # from a stroke to its full level
    release_ms=float32,  # to fall by 60 dB after the bow has left
    dip=float32,  # the gain from which a blown stroke starts
    scratch=float32,  # the gain of the noise that speaks until a stroke has a pitch
    evenness=float32,  # 1 plays every note at one level
    vibrato_swell=float32,  # the log of the gain, for each octave of vibrato
    own_ripple=float32,  # the dB by which the level swells, for each dB of the resonances' own
    decay=(float32, TABLE_NOTES),  # of a plucked note's fundamental, in nepers a second
)
