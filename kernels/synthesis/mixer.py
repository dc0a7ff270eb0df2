"""After the voices: the dry signal, the room, the volume, and the panic button."""

from __future__ import annotations

from rtsynth.kernels.base import realtime
from rtsynth.kernels.controls import DRY, EXPRESSION, INPUT_GAIN, ON, REVERB, VOLUME
from rtsynth.kernels.dsp.vectors import add, ramp
from rtsynth.kernels.records import Float64, Int64, Record, Samples
from rtsynth.kernels.sizes import HOP_RATE_HZ
from rtsynth.kernels.synthesis import reverb
from rtsynth.kernels.synthesis.reverb import Reverb, reverberate

HUSH_FADE_HOPS = round(0.01 * HOP_RATE_HZ)
HUSH_HOPS = round(0.1 * HOP_RATE_HZ)  # silence lasts at least until the room is empty
REST_HOPS = round(0.08 * HOP_RATE_HZ)  # by then the silenced note has died away in the oscillators and the body


class Mixer(Record):
    reverb: Reverb
    wet: Float64  # the gains that the last hop ended on
    dry: Float64
    master: Float64
    awake: Float64  # 0 while silenced
    hush_hops: Int64
    hushed_notes: Int64
    rest_hops: Int64
    silences: Int64


def prepare(mixer: Mixer, rate_hz: float) -> None:
    reverb.prepare(mixer.reverb, rate_hz)
    mixer.awake = 1.0


@realtime
def mix(mixer: Mixer, control: Samples, heard: Samples, spread: Samples, hop: Samples, side: Samples) -> None:
    """Finish `hop` in place, and fill `side` with the room's and with `spread`, the players' own, if they have one."""
    wet = (1.0 - control[DRY]) * control[EXPRESSION]
    dry = control[DRY] * control[EXPRESSION] * control[INPUT_GAIN]
    ramp(hop, mixer.wet, wet)
    ramp(heard, mixer.dry, dry)
    add(heard, hop)
    reverberate(mixer.reverb, control[REVERB], mixer.awake, hop, side)
    if spread.size:
        ramp(spread, mixer.wet, wet)
        add(spread, side)
    master = control[VOLUME] * control[ON] * mixer.awake
    ramp(hop, mixer.master, master)
    ramp(side, mixer.master, master)
    mixer.wet, mixer.dry, mixer.master = wet, dry, master


@realtime
def hush(mixer: Mixer, silences: int, notes: int, has_keys: bool) -> None:
    """Asked for silence, fade out at once and stay out until the note that was sounding is over.

    `notes` changes with every new note, and is 0 in silence. Silence ends the keys, so any that is held is new.
    """
    mixer.rest_hops = 0 if notes else mixer.rest_hops + 1
    if silences != mixer.silences:
        mixer.silences, mixer.hush_hops = silences, HUSH_HOPS
    if mixer.hush_hops > 1:
        mixer.hush_hops, mixer.hushed_notes = mixer.hush_hops - 1, notes
    elif has_keys or mixer.rest_hops > REST_HOPS or (notes != 0 and notes != mixer.hushed_notes):
        mixer.hush_hops = 0
    mixer.awake = min(max(mixer.awake + (-1.0 if mixer.hush_hops else 1.0) / HUSH_FADE_HOPS, 0.0), 1.0)
