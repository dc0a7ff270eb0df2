"""An instrument's way of speaking: the numbers that a preset gives the gesture. All zeros follow the bow's level."""

from __future__ import annotations

from rtsynth.kernels.records import Array, Float32, Int32, Record, sized
from rtsynth.kernels.sizes import TABLE_NOTES

AS_PLAYED, BOWED, BLOWN, PLUCKED = range(4)


class Manner(Record):
    kind: Int32
    attack_ms: Float32  # from a stroke to its full level
    release_ms: Float32  # to fall by 60 dB after the bow has left
    dip: Float32  # the gain from which a blown stroke starts
    scratch: Float32  # the gain of the noise that speaks until a stroke has a pitch
    evenness: Float32  # 1 plays every note at one level
    vibrato_swell: Float32  # the log of the gain, for each octave of vibrato
    own_ripple: Float32  # the dB by which the level swells, for each dB of the resonances' own
    decay: Array[Float32] = sized(TABLE_NOTES)  # of a plucked note's fundamental, in nepers a second
