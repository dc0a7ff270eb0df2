"""After the voices: the dry signal, the echo, the room, the volume, and the panic button."""

from __future__ import annotations

from rtsynth.kernels.base import realtime
from rtsynth.kernels.controls import DRY, DRY_LEVEL, EXPRESSION, INPUT_GAIN, ON, REVERB, ROOM_S, VOLUME
from rtsynth.kernels.dsp.vectors import add, clear, copy, ramp
from rtsynth.kernels.records import Array, Float64, Int64, Record, Samples, sized
from rtsynth.kernels.sizes import HOP_RATE_HZ
from rtsynth.kernels.synthesis import echo, reverb
from rtsynth.kernels.synthesis.bus import BUSES, DRY_BUS, ECHO_BUS, ROOM_BUS, Bus, add_ramped, wake
from rtsynth.kernels.synthesis.echo import Echo, repeat
from rtsynth.kernels.synthesis.reverb import Reverb, resize, reverberate
from rtsynth.kernels.targets import Controls

HUSH_FADE_HOPS = round(0.01 * HOP_RATE_HZ)
HUSH_HOPS = round(0.1 * HOP_RATE_HZ)  # silence lasts at least until the room is empty
REST_HOPS = round(0.08 * HOP_RATE_HZ)  # by then the silenced note has died away in the oscillators and the body


class Stems(Record):
    """One hop, before the limiter."""

    buses: Array[Bus] = sized(BUSES)
    mix: Bus


class Mixer(Record):
    buses: Array[Bus] = sized(BUSES)
    echo: Echo
    reverb: Reverb
    wet: Float64  # the gains that the last hop ended on
    dry: Float64
    beside: Float64
    master: Float64
    old_master: Float64
    awake: Float64  # 0 while silenced
    hush_hops: Int64
    hushed_notes: Int64
    rest_hops: Int64
    silences: Int64


def prepare(mixer: Mixer, rate_hz: float) -> None:
    echo.prepare(mixer.echo, rate_hz)
    reverb.prepare(mixer.reverb, rate_hz)
    mixer.awake = 1.0


@realtime
def mix(mixer: Mixer, echo_line: Samples, controls: Controls, heard: Samples, hop: Samples, side: Samples) -> None:
    """Fill `hop` and `side`, once the voices and the drone are on their buses."""
    control, buses = controls.value[:], mixer.buses
    wet = (1.0 - control[DRY]) * control[EXPRESSION]
    clear(hop)
    clear(side)
    for index in range(ECHO_BUS):
        if buses[index].sounds:
            ramp(buses[index].middle[: hop.size], mixer.wet, wet)
            ramp(buses[index].side[: hop.size], mixer.wet, wet)
            _join(buses[index], hop, side)
    dry, beside = control[DRY] * control[EXPRESSION] * control[INPUT_GAIN], control[DRY_LEVEL] * control[INPUT_GAIN]
    _add_string(buses[DRY_BUS], heard, mixer.dry, dry, hop)
    _add_space(mixer, echo_line, control, controls.goal[:], hop, side)
    _add_string(buses[DRY_BUS], heard, mixer.beside, beside, hop)
    mixer.old_master, mixer.master = mixer.master, control[VOLUME] * control[ON] * mixer.awake
    ramp(hop, mixer.old_master, mixer.master)
    ramp(side, mixer.old_master, mixer.master)
    mixer.wet, mixer.dry, mixer.beside = wet, dry, beside


@realtime
def rest(mixer: Mixer) -> None:
    """Begin a hop, with nothing on any bus."""
    for index in range(BUSES):
        mixer.buses[index].sounds = False


@realtime
def keep_stems(mixer: Mixer, hop: Samples, side: Samples, stems: Stems) -> None:
    """Write the hop that was just mixed into zeroed `stems`."""
    copy(hop, stems.mix.middle[:])
    copy(side, stems.mix.side[:])
    for index in range(BUSES):
        bus, stem = mixer.buses[index], stems.buses[index]
        if bus.sounds:
            add_ramped(bus.middle[: hop.size], mixer.old_master, mixer.master, stem.middle[:])
            add_ramped(bus.side[: hop.size], mixer.old_master, mixer.master, stem.side[:])


@realtime
def _add_space(mixer: Mixer, echo_line: Samples, control: Samples, goal: Samples, hop: Samples, side: Samples) -> None:
    """With its send off, the room keeps its size, so that its tail goes on into a song that has none."""
    repeat(mixer.echo, echo_line, control, goal, hop, mixer.buses[ECHO_BUS])
    if mixer.awake == 0.0:
        echo.empty(mixer.echo)
    _join(mixer.buses[ECHO_BUS], hop, side)
    if goal[REVERB] or not mixer.reverb.ringing:
        resize(mixer.reverb, Float64(goal[ROOM_S]))
    reverberate(mixer.reverb, Float64(control[REVERB]), mixer.awake, hop, mixer.buses[ROOM_BUS])
    _join(mixer.buses[ROOM_BUS], hop, side)


@realtime
def _add_string(bus: Bus, heard: Samples, old_gain: float, gain: float, hop: Samples) -> None:
    if old_gain or gain:
        wake(bus, hop.size)
        add_ramped(heard, old_gain, gain, bus.middle[:])
        add_ramped(heard, old_gain, gain, hop)


@realtime
def _join(bus: Bus, hop: Samples, side: Samples) -> None:
    if bus.sounds:
        add(bus.middle[: hop.size], hop)
        add(bus.side[: hop.size], side)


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
