"""The engine as a stereo insert: to a DAW or a browser what `kernels.callback` is to PortAudio.

The wrapper fills the `Desk`, calls `play`, and reads the sound and the MIDI from the same place. A call with a
message in the desk's letter answers that, and does nothing else.
"""

from __future__ import annotations

import math

import numpy as np

from native import gauges, howl
from native.layout import offset
from native.messages import Letter, answer
from native.parameters import RIGHT_SHARES, SYMBOLS
from rtsynth.kernels.arranging import keys
from rtsynth.kernels.base import realtime
from rtsynth.kernels.controls import SLOTS
from rtsynth.kernels.dsp.vectors import copy, largest
from rtsynth.kernels.engine import Engine, process, take_new_preset
from rtsynth.kernels.frame import note_count
from rtsynth.kernels.host.decoder import NONE, Decoder
from rtsynth.kernels.host.handover import give_back
from rtsynth.kernels.lockfree.atomics import record_at
from rtsynth.kernels.lockfree.rings import shut
from rtsynth.kernels.notes.channel import Outbox, send
from rtsynth.kernels.notes.mpe import Mpe, encode, release
from rtsynth.kernels.notes.protocol import SET_UP_AGAIN_S, zone_setup
from rtsynth.kernels.records import Array, Bool, Float32, Float64, Int64, Record, Samples, sized
from rtsynth.kernels.sizes import HOP_RATE_HZ, MAX_HOP
from rtsynth.kernels.targets import aim

FADE_S = 0.02  # into and out of bypass, and between the inputs
SET_UP_AGAIN_HOPS = round(SET_UP_AGAIN_S * HOP_RATE_HZ)
BYPASS, INPUT, MIDI_OUT, REFERENCE = map(SYMBOLS.index, ("bypass", "input", "midi_out", "reference"))
KEYBOARD = SYMBOLS.index("keyboard")
_SLOTS = np.array([SLOTS.get(symbol, NONE) for symbol in SYMBOLS])
_RIGHT_SHARES = np.array(list(RIGHT_SHARES.values()))
_SET_UP = np.array([list(message) for message in zone_setup()])


class Desk(Record):
    asked: Array[Float32] = sized(len(SYMBOLS))  # the parameters, in the player's units
    left: Array[Float32] = sized(MAX_HOP)  # in, and then out
    right: Array[Float32] = sized(MAX_HOP)
    letter: Letter
    outbox: Outbox
    gauges: gauges.Gauges
    size: Int64
    room: Int64  # samples to the end of the hop, which is when notes are sent
    guards_howl: Bool
    is_dry: Bool  # there is no engine for the host's rate
    has_new_engine: Bool  # news of what the wrapper has loaded, which `play` clears
    has_old_keys: Bool
    has_new_analysis: Bool
    has_new_preset: Bool


class Insert(Record):
    desk: Desk
    engine: Engine
    mpe: Mpe
    decoder: Decoder
    heard: Array[Float32] = sized(MAX_HOP)
    middle: Array[Float32] = sized(MAX_HOP)
    side: Array[Float32] = sized(MAX_HOP)
    obeyed: Array[Float32] = sized(len(SYMBOLS))
    tuner: gauges.Tuner
    guard: howl.Guard
    input_peak: Float64  # of this hop so far
    output_peak: Float64
    guarded_gain: Float64
    right_share: Float64
    bypass_share: Float64
    set_up_in_hops: Int64


ENGINE_OFFSET = offset(Insert, "engine")


@realtime
def play(address: int) -> None:
    insert = record_at(address, Insert)
    desk, path = insert.desk, insert.engine.path
    _end_old_keys(insert)
    if desk.letter.length:
        answer(desk.letter, insert.decoder, insert.engine)
        return
    desk.outbox.count = 0
    _obey(insert)
    _scrub(desk.left[: desk.size])
    _scrub(desk.right[: desk.size])
    done = 0
    while done < desk.size and not desk.is_dry:
        end = min(desk.size, done + path.hop_samples - path.filled)
        left, right = desk.left[done:end], desk.right[done:end]
        _listen(insert, left, right)
        process(address + ENGINE_OFFSET, insert.heard[: left.size], insert.middle[:], insert.side[:])
        _speak(insert, left, right)
        if path.filled == 0:
            _end_hop(insert)
        done = end
    desk.room = MAX_HOP if desk.is_dry else path.hop_samples - path.filled


@realtime
def _end_hop(insert: Insert) -> None:
    desk, path = insert.desk, insert.engine.path
    _send_notes(insert)
    if desk.guards_howl:
        howl.watch(insert.guard, insert.input_peak, insert.output_peak)
    else:
        howl.stand_down(insert.guard)
    gauges.measure(desk.gauges, insert.input_peak, insert.output_peak)
    gauges.follow(desk.gauges, insert.tuner, path.frame, insert.engine.reference_hz)
    desk.gauges.howls, insert.input_peak, insert.output_peak = insert.guard.howls, 0.0, 0.0


@realtime
def _end_old_keys(insert: Insert) -> None:
    """After a reset or a change of mode, and before the first message that follows it."""
    desk = insert.desk
    if desk.has_old_keys or desk.asked[KEYBOARD] != insert.engine.keys.mode:
        keys.release(insert.engine.keys)
    desk.has_old_keys, insert.engine.keys.mode = False, int(desk.asked[KEYBOARD])


@realtime
def _obey(insert: Insert) -> None:
    desk, engine = insert.desk, insert.engine
    for index in range(desk.asked.size):
        if _SLOTS[index] != NONE and (desk.has_new_engine or desk.asked[index] != insert.obeyed[index]):
            insert.obeyed[index] = desk.asked[index]
            aim(engine.controls, _SLOTS[index], Float64(desk.asked[index]))
    engine.reference_hz = desk.asked[REFERENCE]
    if desk.has_new_engine:
        _start(insert)
    if desk.has_new_analysis:
        give_back(engine.handover.stage)
    if desk.has_new_preset:
        take_new_preset(engine.path)
    desk.has_new_engine = desk.has_new_analysis = desk.has_new_preset = False


@realtime
def _start(insert: Insert) -> None:
    """Nothing glides from its default, or a muted project would open with a blip."""
    asked = insert.desk.asked
    copy(insert.engine.controls.target[:], insert.engine.controls.value[:])
    insert.right_share, insert.bypass_share = _RIGHT_SHARES[int(asked[INPUT])], asked[BYPASS]
    insert.set_up_in_hops, insert.guarded_gain = 0, 1.0
    release(insert.mpe, insert.desk.outbox)
    shut(insert.engine.frames)  # nothing reads them here, and each would touch memory that is not in any cache


@realtime
def _scrub(samples: Samples) -> None:
    for n in range(samples.size):
        samples[n] = samples[n] if abs(samples[n]) < Float32(math.inf) else Float32(0.0)


@realtime
def _listen(insert: Insert, left: Samples, right: Samples) -> None:
    wanted, step = _RIGHT_SHARES[int(insert.desk.asked[INPUT])], 1.0 / (FADE_S * insert.engine.path.rate_hz)
    share, heard = insert.right_share, insert.heard[: left.size]
    if share == wanted:  # as it nearly always is, and then the loop vectorises
        for n in range(left.size):
            heard[n] = _blend(left[n], right[n], wanted)
    else:
        for n in range(left.size):
            share = _toward(share, wanted, step)
            heard[n] = _blend(left[n], right[n], share)
    insert.right_share, insert.input_peak = share, max(insert.input_peak, largest(heard))


@realtime
def _speak(insert: Insert, left: Samples, right: Samples) -> None:
    """The engine listens on in bypass, so it comes back in the middle of a note, with no stale tail."""
    wanted, step = insert.desk.asked[BYPASS], 1.0 / (FADE_S * insert.engine.path.rate_hz)
    share, gain, allowed = insert.bypass_share, insert.guarded_gain, howl.allowed_gain(insert.guard)
    if share == wanted == 0.0 and gain == allowed == 1.0:
        for n in range(left.size):
            left[n], right[n] = insert.middle[n] + insert.side[n], insert.middle[n] - insert.side[n]
    else:
        for n in range(left.size):
            share, gain = _toward(share, wanted, step), _toward(gain, allowed, step)
            left[n] = gain * _blend(insert.middle[n] + insert.side[n], left[n], share)
            right[n] = gain * _blend(insert.middle[n] - insert.side[n], right[n], share)
    _scrub(left)
    _scrub(right)
    insert.bypass_share, insert.guarded_gain = share, gain
    insert.output_peak = max(insert.output_peak, largest(left), largest(right))


@realtime
def _toward(value: float, wanted: float, step: float) -> float:
    return min(max(wanted, value - step), value + step)


@realtime
def _blend(first: float, second: float, share: float) -> float:
    """Exactly one or the other at the ends, which it leaves and reaches without a corner."""
    eased = share * share * (3.0 - 2.0 * share)
    return first if share == 0.0 else second if share == 1.0 else first + eased * (Float64(second) - first)


@realtime
def _send_notes(insert: Insert) -> None:
    asked, outbox, frame = insert.desk.asked, insert.desk.outbox, insert.engine.path.frame
    if asked[BYPASS] or not asked[MIDI_OUT]:
        release(insert.mpe, outbox)
        insert.set_up_in_hops = 0
        return
    if insert.set_up_in_hops == 0:
        for index in range(len(_SET_UP)):
            send(outbox, frame.time_s, _SET_UP[index, 0], _SET_UP[index, 1], _SET_UP[index, 2])
    encode(insert.mpe, frame, Float64(asked[REFERENCE]), outbox)
    insert.set_up_in_hops = SET_UP_AGAIN_HOPS if outbox.count or note_count(frame) else insert.set_up_in_hops - 1
