"""The whole engine: its state, and `process`, which files and the sound card both go through.

Input gathers until a hop is full. That hop is analysed, and the next hop of output is synthesised at once, so
the samples do not depend on how the host cuts them into blocks.
"""

from __future__ import annotations

from rtsynth.kernels.analysis import analyser
from rtsynth.kernels.analysis.analyser import Analysis, Knowledge, analyse
from rtsynth.kernels.arranging.arranger import Arranger, arrange
from rtsynth.kernels.arranging.hold import Hold, take
from rtsynth.kernels.arranging.inbox import Inbox, deliver
from rtsynth.kernels.arranging.keys import Keys
from rtsynth.kernels.arranging.register import Range, octaves_into_range
from rtsynth.kernels.base import entry, realtime
from rtsynth.kernels.controls import FREEZE, GATE_DB, INPUT_GAIN, KEYBOARD, REGISTER
from rtsynth.kernels.dsp.vectors import copy
from rtsynth.kernels.frame import Frame, copy_frame, note_count
from rtsynth.kernels.gesture import gesture
from rtsynth.kernels.gesture.gesture import Gesture, articulate, damp, start_pitched
from rtsynth.kernels.host.handover import Handover, may_analyse
from rtsynth.kernels.lockfree.atomics import record_at
from rtsynth.kernels.lockfree.rings import MAILBOX_SLOTS, NO_SLOT, Mailbox, Ring, collect, free_slot, publish
from rtsynth.kernels.records import Array, Float32, Float64, Int64, Record, Samples, sized
from rtsynth.kernels.sizes import HOP_RATE_HZ, MAX_HOP
from rtsynth.kernels.synthesis import limiter, mixer, synth
from rtsynth.kernels.synthesis.limiter import Limiter, limit
from rtsynth.kernels.synthesis.mixer import Mixer, hush, mix
from rtsynth.kernels.synthesis.synth import Synth, change_preset, synthesise
from rtsynth.kernels.synthesis.table import Table
from rtsynth.kernels.targets import Controls, glide

LARGEST_INPUT = 16.0  # 24 dB over full scale: anything larger is a fault, not music, and counts as silence
FRAME_CAPACITY = 2048  # 2.7 s


class Tables(Mailbox):
    slots: Array[Table] = sized(MAILBOX_SLOTS)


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
    range: Range
    gesture: Gesture
    synth: Synth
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
    tables: Tables
    frames: Frames


def prepare(path: SignalPath, rate_hz: float, lowest_hz: float, highest_hz: float, voices: int) -> None:
    """Set up a zeroed signal path."""
    hop_samples = round(rate_hz / HOP_RATE_HZ)
    path.rate_hz, path.hop_samples, path.range.lowest_hz = rate_hz, hop_samples, lowest_hz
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
    path.range.is_known = False


@realtime
def admit(block: Samples, heard: Samples) -> None:
    for n in range(block.size):
        heard[n] = block[n] if abs(block[n]) <= LARGEST_INPUT else Float32(0.0)


@realtime
def _hop(engine: Engine) -> None:
    path, control = engine.path, engine.controls.value
    path.hops += 1
    if may_analyse(engine.handover, path.analysis, path.frame, path.hold, path.range):
        heard = path.heard[: path.hop_samples]
        analyse(path.analysis, engine.knowledge, heard, control[INPUT_GAIN], control[GATE_DB], path.frame)
    path.frame.time_s = path.hops * path.hop_samples / path.rate_hz
    slot = free_slot(engine.frames)
    if slot != NO_SLOT:
        copy_frame(path.frame, engine.frames.items[slot])
        publish(engine.frames)
    _sound(engine, path.frame)


@realtime
def _sound(engine: Engine, frame: Frame) -> None:
    path, hop = engine.path, engine.path.to_play[: engine.path.hop_samples]
    glide(engine.controls)
    if collect(engine.tables):
        take_new_preset(path)
    table, control = engine.tables.slots[engine.tables.reading], engine.controls.value[:]
    take(path.hold, frame, control[FREEZE] > 0.5)
    start_pitched(path.hold.frame, table.manner, control)
    deliver(engine.inbox, engine.keys, int(control[KEYBOARD]))
    octaves = octaves_into_range(path.range, table) if control[REGISTER] else 0
    arrange(path.arranger, path.hold.frame, engine.keys, control, octaves, engine.reference_hz)
    if path.mixer.awake == 0.0:
        damp(path.gesture)
    articulate(path.gesture, path.arranger.parts, path.hold.frame, table.manner, control)
    filled = synthesise(path.synth, path.gesture.lanes, path.hold.frame, path.gesture.scratch, table, control, hop)
    hush(path.mixer, engine.controls.silences, note_count(frame), path.arranger.held_keys > 0)
    mix(path.mixer, control, path.heard[: hop.size], path.synth.side[:filled], hop, path.side[: hop.size])
