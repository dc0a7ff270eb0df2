"""The whole engine: its state, and `process`, which files and the sound card both go through.

Input gathers until a hop is full. That hop is analysed, and the next hop of output is synthesised at once, so
the samples do not depend on how the host cuts them into blocks.
"""

from __future__ import annotations

from rtsynth.kernels.analysis import analyser
from rtsynth.kernels.analysis.analyser import Analysis, Knowledge, analyse
from rtsynth.kernels.arranging.arranger import Arranger, arrange
from rtsynth.kernels.arranging.catching import Catching, catches, centre_of
from rtsynth.kernels.arranging.hold import Hold, take
from rtsynth.kernels.arranging.inbox import Inbox, deliver
from rtsynth.kernels.arranging.keys import Keys
from rtsynth.kernels.base import entry, realtime
from rtsynth.kernels.controls import BEND, FREEZE, GATE_DB, HOLD, INPUT_GAIN, KEYBOARD, TRANSPOSE, TUNING
from rtsynth.kernels.dsp.vectors import copy
from rtsynth.kernels.frame import Frame, copy_frame, note_count
from rtsynth.kernels.gesture import gesture
from rtsynth.kernels.gesture.gesture import Gesture, articulate, damp, start_pitched
from rtsynth.kernels.host.handover import Handover, may_analyse
from rtsynth.kernels.host.journal import Journal, enter_hearing, enter_sound
from rtsynth.kernels.lockfree.atomics import record_at
from rtsynth.kernels.lockfree.rings import MAILBOX_SLOTS, NO_SLOT, Mailbox, Ring, collect, free_slot, publish
from rtsynth.kernels.parts import LEAD, PARTS, STAND_OF_LANE
from rtsynth.kernels.records import Array, Float32, Float64, Int64, Record, Samples, sized
from rtsynth.kernels.sizes import HOP_RATE_HZ, MAX_HOP
from rtsynth.kernels.synthesis import drone, echo, limiter, mixer, synth
from rtsynth.kernels.synthesis.bus import DRONE_BUS
from rtsynth.kernels.synthesis.drone import Drone
from rtsynth.kernels.synthesis.limiter import Limiter, limit
from rtsynth.kernels.synthesis.mixer import Mixer, Stems, hush, keep_stems, mix
from rtsynth.kernels.synthesis.synth import Synth, change_preset, synthesise
from rtsynth.kernels.synthesis.table import Lineup, table_of
from rtsynth.kernels.targets import Controls, glide

LARGEST_INPUT = 16.0  # 24 dB over full scale: anything larger is a fault, not music, and counts as silence
FRAME_CAPACITY = 2048  # 2.7 s
_STEMS_BYTES = Stems.dtype.itemsize


class Lineups(Mailbox):
    slots: Array[Lineup] = sized(MAILBOX_SLOTS)


class Frames(Ring):
    items: Array[Frame] = sized(FRAME_CAPACITY)


class SignalPath(Record):
    """What `reset` forgets."""

    analysis: Analysis
    heard: Array[Float32] = sized(MAX_HOP)
    to_play: Array[Float32] = sized(MAX_HOP)
    side: Array[Float32] = sized(MAX_HOP)
    hold: Hold
    arranger: Arranger
    catching: Catching
    gesture: Gesture
    synth: Synth
    drone: Drone
    mixer: Mixer
    frame: Frame
    limiter: Limiter
    filled: Int64
    hops: Int64
    hop_samples: Int64
    rate_hz: Float64


class Engine(Record):
    path: SignalPath
    controls: Controls
    knowledge: Knowledge
    handover: Handover
    keys: Keys
    inbox: Inbox
    reference_hz: Float64  # the player's A
    lineups: Lineups
    frames: Frames
    journal: Journal
    echo_line: Array[Float32] = sized(echo.LENGTH)
    stems_address: Int64  # where the next hop's `Stems` go, or 0


def prepare(path: SignalPath, rate_hz: float, lowest_hz: float, highest_hz: float, voices: int) -> None:
    """Set up a zeroed signal path."""
    hop_samples = round(rate_hz / HOP_RATE_HZ)
    path.rate_hz, path.hop_samples, path.arranger.range.lowest_hz = rate_hz, hop_samples, lowest_hz
    analyser.prepare(path.analysis, rate_hz, hop_samples, lowest_hz, highest_hz, voices)
    gesture.prepare(path.gesture)
    synth.prepare(path.synth, rate_hz, hop_samples)
    mixer.prepare(path.mixer, rate_hz)
    limiter.prepare(path.limiter, rate_hz)


@entry
def process(address: int, block: Samples, out: Samples, side: Samples) -> None:
    """Re-voice `block` into `out`, with the `Engine` at `address`. Left is out + side, and right is out - side."""
    engine = record_at(address, Engine)
    path = engine.path
    done = 0
    while done < block.size:
        end = min(block.size, done + path.hop_samples - path.filled)
        admit(block[done:end], path.heard[path.filled :])
        leave(path, path.filled, out[done:end], side[done:end])
        path.filled, done = path.filled + end - done, end
        if path.filled == path.hop_samples:
            path.filled = 0
            _hop(engine)


@entry
def play(address: int, frames: Samples, heard: Samples, out: Samples, side: Samples) -> None:
    """Synthesise one hop for each of `frames`, which were made elsewhere. `heard` is the dry input."""
    engine = record_at(address, Engine)
    path = engine.path
    for index in range(frames.size):
        start, end = index * path.hop_samples, (index + 1) * path.hop_samples
        copy(heard[start:end], path.heard[:])
        _sound(engine, frames[index])
        leave(path, 0, out[start:end], side[start:end])


@realtime
def leave(path: SignalPath, first: int, out: Samples, side: Samples) -> None:
    """Fill `out` and `side` with the hop from sample `first` on, limited so that neither left nor right is too loud."""
    copy(path.to_play[first : first + out.size], out)
    copy(path.side[first : first + out.size], side)
    limit(path.limiter, out, side)


@realtime
def take_new_preset(path: SignalPath) -> None:
    change_preset(path.synth)
    path.arranger.range.is_known = False


@realtime
def admit(block: Samples, heard: Samples) -> None:
    for n in range(block.size):
        heard[n] = block[n] if abs(block[n]) <= LARGEST_INPUT else Float32(0.0)


@realtime
def _hop(engine: Engine) -> None:
    path, control = engine.path, engine.controls.value
    path.hops += 1
    listens = may_analyse(engine.handover, path.analysis, path.frame, path.hold, path.arranger.range)
    if engine.journal.take:
        enter_hearing(engine.journal, (path.hops - 1) * path.hop_samples, path.analysis, not listens)
    if listens:
        heard = path.heard[: path.hop_samples]
        analyse(path.analysis, engine.knowledge, heard, control[INPUT_GAIN], control[GATE_DB], path.frame)
    path.frame.time_s = path.hops * path.hop_samples / path.rate_hz
    slot = free_slot(engine.frames)
    if slot != NO_SLOT:
        copy_frame(path.frame, engine.frames.items[slot])
        publish(engine.frames)
    _sound(engine, path.frame)
    if engine.journal.take:
        serial = engine.lineups.slots[engine.lineups.reading].serial
        enter_sound(engine.journal, engine.controls, serial, engine.inbox, path.mixer.silences)


@realtime
def _sound(engine: Engine, frame: Frame) -> None:
    path, control = engine.path, engine.controls.value[:]
    glide(engine.controls)
    if collect(engine.lineups):
        take_new_preset(path)
    lineup = engine.lineups.slots[engine.lineups.reading]
    if catches(path.catching, engine.controls.goal[HOLD] > 0.5, path.hold, frame, path.arranger.held_keys):
        _catch_drone(path, lineup, control)
    take(path.hold, frame, control[FREEZE] > 0.5)
    start_pitched(path.hold.frame, lineup.tables[LEAD].manner, control)
    deliver(engine.inbox, engine.keys, int(control[KEYBOARD]))
    arrange(path.arranger, path.hold.frame, engine.keys, control, lineup, engine.reference_hz)
    _voice(path, lineup, control)
    hush(path.mixer, engine.controls.silences, note_count(frame), path.arranger.held_keys > 0)
    hop, side = path.to_play[: path.hop_samples], path.side[: path.hop_samples]
    mix(path.mixer, engine.echo_line[:], engine.controls, path.heard[: hop.size], hop, side)
    if engine.stems_address:
        keep_stems(path.mixer, hop, side, record_at(engine.stems_address, Stems))
        engine.stems_address += _STEMS_BYTES


@realtime
def _voice(path: SignalPath, lineup: Lineup, control: Samples) -> None:
    """From the arranger's parts to the mixer's buses."""
    frame, buses, is_cut = path.hold.frame, path.mixer.buses, path.mixer.awake == 0.0
    if is_cut:
        damp(path.gesture)
    articulate(path.gesture, path.arranger.parts, frame, lineup, control)
    mixer.rest(path.mixer)
    synthesise(path.synth, path.gesture.lanes, frame, path.gesture.scratch, lineup, control, buses)
    is_held = path.catching.is_caught
    drone.sustain(path.drone, path.synth.bank, is_held, is_cut, control, buses[DRONE_BUS], path.hop_samples)


@realtime
def _catch_drone(path: SignalPath, lineup: Lineup, control: Samples) -> None:
    """From the first player of each part that sounds."""
    for index in range(PARTS):
        part, voice = path.arranger.parts[index], path.synth.voices[path.gesture.playing[index].lane]
        if part.sounds and not part.is_released and voice.level:
            pitch, stand = centre_of(path.catching, part), STAND_OF_LANE[index]
            f0_hz = 2.0 ** (pitch + control[BEND] + control[TRANSPOSE] + control[TUNING])
            drone.catch(path.drone, voice, table_of(lineup, stand), f0_hz, path.synth.stands[stand].lean, control)
