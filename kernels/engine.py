"""The whole engine: its state, and `process`, which files and the sound card both go through.

Input gathers until a hop is full. That hop is analysed, and the next hop of output is synthesised at once, so
the samples do not depend on how the host cuts them into blocks.
"""

from __future__ import annotations

from numpy import float32, float64, int64

from rtsynth.kernels.analysis import analyser
from rtsynth.kernels.analysis.analyser import ANALYSIS, KNOWLEDGE, analyse
from rtsynth.kernels.arranging.arranger import ARRANGER, arrange
from rtsynth.kernels.arranging.hold import HOLD, take
from rtsynth.kernels.arranging.inbox import INBOX, deliver
from rtsynth.kernels.arranging.keys import KEYS
from rtsynth.kernels.arranging.register import RANGE, octaves_into_range
from rtsynth.kernels.base import Samples, State, entry, realtime, record
from rtsynth.kernels.controls import CONTROLS, FREEZE, GATE_DB, INPUT_GAIN, KEYBOARD, REGISTER, glide
from rtsynth.kernels.dsp.vectors import copy
from rtsynth.kernels.frame import FRAME, copy_frame, note_count
from rtsynth.kernels.gesture import gesture
from rtsynth.kernels.gesture.gesture import GESTURE, articulate, damp, start_pitched
from rtsynth.kernels.handover import HANDOVER, may_analyse
from rtsynth.kernels.lockfree.atomics import record_at
from rtsynth.kernels.lockfree.rings import NO_SLOT, collect, free_slot, mailbox_of, publish, ring_of
from rtsynth.kernels.sizes import HOP_RATE_HZ, MAX_HOP
from rtsynth.kernels.synthesis import limiter, mixer, synth
from rtsynth.kernels.synthesis.limiter import LIMITER, limit
from rtsynth.kernels.synthesis.mixer import MIXER, hush, mix
from rtsynth.kernels.synthesis.synth import SYNTH, change_preset, synthesise
from rtsynth.kernels.synthesis.table import TABLE

LARGEST_INPUT = 16.0  # 24 dB over full scale: anything larger is a fault, not music, and counts as silence
FRAME_CAPACITY = 2048  # 2.7 s

# What `reset` forgets.
SIGNAL_PATH = record(
    analysis=ANALYSIS,
    heard=(float32, MAX_HOP),
    to_play=(float32, MAX_HOP),
    side=(float32, MAX_HOP),
    hold=HOLD,
    arranger=ARRANGER,
    range=RANGE,
    gesture=GESTURE,
    synth=SYNTH,
    mixer=MIXER,
    frame=FRAME,
    limiter=LIMITER,
    filled=int64,
    hops=int64,
    hop_samples=int64,
    rate_hz=float64,
)
ENGINE = record(
    path=SIGNAL_PATH,
    controls=CONTROLS,
    knowledge=KNOWLEDGE,
    handover=HANDOVER,
    keys=KEYS,
    inbox=INBOX,
    reference_hz=float64,  # the player's A
    tables=mailbox_of(TABLE),
    frames=ring_of(FRAME, FRAME_CAPACITY),
)


def prepare(path: State, rate_hz: float, lowest_hz: float, highest_hz: float, voices: int) -> None:
    """Set up a zeroed signal path."""
    hop_samples = round(rate_hz / HOP_RATE_HZ)
    path.rate_hz, path.hop_samples = rate_hz, hop_samples
    analyser.prepare(path.analysis, rate_hz, hop_samples, lowest_hz, highest_hz, voices)
    gesture.prepare(path.gesture)
    synth.prepare(path.synth, rate_hz, hop_samples)
    mixer.prepare(path.mixer, rate_hz)
    limiter.prepare(path.limiter, rate_hz)


@entry
def process(address: int, block: Samples, out: Samples, side: Samples) -> None:
    """Re-voice `block` into `out`, with the ENGINE at `address`. Left is out + side, and right is out - side."""
    engine = record_at(address, ENGINE)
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
    engine = record_at(address, ENGINE)
    path = engine.path
    for index in range(frames.size):
        start, end = index * path.hop_samples, (index + 1) * path.hop_samples
        copy(heard[start:end], path.heard[:])
        _sound(engine, frames[index])
        leave(path, 0, out[start:end], side[start:end])


@realtime
def leave(path: State, first: int, out: Samples, side: Samples) -> None:
    """Fill `out` and `side` with the hop from sample `first` on, limited so that neither left nor right is too loud."""
    copy(path.to_play[first : first + out.size], out)
    copy(path.side[first : first + out.size], side)
    limit(path.limiter, out, side)


@realtime
def take_new_preset(path: State) -> None:
    change_preset(path.synth)
    path.range.is_known = False


@realtime
def admit(block: Samples, heard: Samples) -> None:
    for n in range(block.size):
        heard[n] = block[n] if abs(block[n]) <= LARGEST_INPUT else float32(0.0)


@realtime
def _hop(engine: State) -> None:
    path, control = engine.path, engine.controls.value
    path.hops += 1
    if may_analyse(engine.handover, path.frame, path.hold):
        heard = path.heard[: path.hop_samples]
        analyse(path.analysis, engine.knowledge, heard, control[INPUT_GAIN], control[GATE_DB], path.frame)
    path.frame.time_s = path.hops * path.hop_samples / path.rate_hz
    slot = free_slot(engine.frames)
    if slot != NO_SLOT:
        copy_frame(path.frame, engine.frames["items"][slot])
        publish(engine.frames)
    _sound(engine, path.frame)


@realtime
def _sound(engine: State, frame: State) -> None:
    path, hop = engine.path, engine.path.to_play[: engine.path.hop_samples]
    glide(engine.controls)
    if collect(engine.tables):
        take_new_preset(path)
    table, control, line = (
        engine.tables.slots[engine.tables.reading],
        engine.controls.value[:],
        path.analysis.tracker.line,
    )
    take(path.hold, frame, control[FREEZE] > 0.5)
    start_pitched(path.hold.frame, table.manner, control)
    deliver(engine.inbox, engine.keys, int(control[KEYBOARD]))
    octaves = octaves_into_range(path.range, table, line.rate_hz / line.longest_period) if control[REGISTER] else 0
    arrange(path.arranger, path.hold.frame, engine.keys, control, octaves, engine.reference_hz)
    if path.mixer.awake == 0.0:
        damp(path.gesture)
    articulate(path.gesture, path.arranger.parts, path.hold.frame, table.manner, control)
    filled = synthesise(path.synth, path.gesture.lanes, path.hold.frame, path.gesture.scratch, table, control, hop)
    hush(path.mixer, engine.controls.silences, note_count(frame), path.arranger.held_keys > 0)
    mix(path.mixer, control, path.heard[: hop.size], path.synth.side[:filled], hop, path.side[: hop.size])
