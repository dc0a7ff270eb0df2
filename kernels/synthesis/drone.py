"""The notes that `hold` has caught. Each keeps its own pitch and tone, whatever becomes of the presets and controls."""

from __future__ import annotations

from rtsynth.kernels.base import realtime
from rtsynth.kernels.controls import HOLD_FADE_MS, HOLD_LEVEL
from rtsynth.kernels.dsp.vectors import add, clear, copy
from rtsynth.kernels.records import Array, Bool, Float32, Float64, Int64, Record, Samples, sized
from rtsynth.kernels.sizes import HARMONY_VOICES, HOP_RATE_HZ, MAX_HOP, MAX_KEYS, MAX_PARTIALS
from rtsynth.kernels.synthesis import timbre
from rtsynth.kernels.synthesis.bank import Bank, Oscillators, render
from rtsynth.kernels.synthesis.bus import Bus, add_ramped, wake
from rtsynth.kernels.synthesis.table import Table
from rtsynth.kernels.synthesis.timbre import KeptTimbre
from rtsynth.kernels.synthesis.voice import Voice

NOTES = 2 * (MAX_KEYS + HARMONY_VOICES)  # one drone may fade under the next
QUICKEST_MS = 10.0  # a fade that does not click


class Note(Record):
    oscillators: Oscillators
    timbre: KeptTimbre
    f0_hz: Float64
    lean: Float64  # its side against its middle
    presence: Float64
    is_held: Bool


class Drone(Record):
    notes: Array[Note] = sized(NOTES)
    real: Array[Float32] = sized(MAX_PARTIALS)
    imaginary: Array[Float32] = sized(MAX_PARTIALS)
    desk: Array[Float32] = sized(MAX_HOP)
    sounding: Int64


@realtime
def catch(drone: Drone, voice: Voice, table: Table, f0_hz: float, lean: float, control: Samples) -> None:
    """Add the voice's note at this pitch, in place of the faintest that is not held."""
    best = 0
    for index in range(NOTES):
        each, other = drone.notes[index], drone.notes[best]
        if not each.is_held and (other.is_held or each.presence < other.presence):
            best = index
    note = drone.notes[best]
    timbre.keep(voice.timbre, table, voice.usual_rms, control, note.timbre)
    copy(voice.oscillators.start_cos[:], note.oscillators.start_cos[:])
    copy(voice.oscillators.start_sin[:], note.oscillators.start_sin[:])
    note.f0_hz, note.lean, note.presence, note.is_held = f0_hz, lean, 0.0, True
    drone.sounding += 1


@realtime
def sustain(drone: Drone, bank: Bank, is_held: bool, is_cut: bool, control: Samples, bus: Bus, size: int) -> None:
    """Add one hop to `bus`. Notes that are let go fade, and those that are cut end at once."""
    step = 1.0 if is_cut else 1000.0 / (HOP_RATE_HZ * max(control[HOLD_FADE_MS], QUICKEST_MS))
    notes, drone.sounding = NOTES if drone.sounding else 0, 0
    for index in range(notes):
        note = drone.notes[index]
        note.is_held &= is_held and not is_cut
        if note.is_held or note.presence:
            note.presence = min(max(note.presence + (step if note.is_held else -step), 0.0), 1.0)
            wake(bus, size)
            _play(drone, note, bank, control[HOLD_LEVEL], bus, size)
            drone.sounding += 1


@realtime
def _play(drone: Drone, note: Note, bank: Bank, level: float, bus: Bus, size: int) -> None:
    gain, desk = level * note.presence**2 * (3.0 - 2.0 * note.presence), drone.desk[:size]
    count = timbre.sound_kept(note.timbre, gain, drone.real[:], drone.imaginary[:])
    clear(desk)
    render(bank, note.oscillators, note.f0_hz, drone.real[:count], drone.imaginary[:count], False, desk)
    add(desk, bus.middle[:])
    add_ramped(desk, note.lean, note.lean, bus.side[:])
