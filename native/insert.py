"""The engine as a stereo insert: to a DAW or a browser what `kernels.callback` is to PortAudio.

The wrapper fills the DESK, calls `play`, and reads the sound and the MIDI from the same place. A call with a
message in the desk's letter answers that, and does nothing else.
"""

from __future__ import annotations

import math

import numpy as np
from numpy import bool_, float32, float64, int64

from native import gauges, howl
from native.layout import offset
from native.messages import LETTER, answer
from native.parameters import RIGHT_SHARES, SYMBOLS
from rtsynth.engine.controls import CONTROLS
from rtsynth.kernels import controls
from rtsynth.kernels.arranging import keys
from rtsynth.kernels.base import Kernel, Samples, State, realtime, record
from rtsynth.kernels.dsp.vectors import copy, largest
from rtsynth.kernels.engine import ENGINE, process, take_new_preset
from rtsynth.kernels.frame import FRAME, copy_frame, note_count
from rtsynth.kernels.handover import HOLD_HOPS, SETTLING_HOPS
from rtsynth.kernels.lockfree.atomics import record_at
from rtsynth.kernels.lockfree.rings import shut
from rtsynth.kernels.notes.channel import OUTBOX, send
from rtsynth.kernels.notes.mpe import MPE, encode, release
from rtsynth.kernels.notes.protocol import SET_UP_AGAIN_S, zone_setup
from rtsynth.kernels.sizes import HOP_RATE_HZ, MAX_HOP

FADE_S = 0.02  # into and out of bypass, and between the inputs
SET_UP_AGAIN_HOPS = round(SET_UP_AGAIN_S * HOP_RATE_HZ)
BYPASS, INPUT, MIDI_OUT, REFERENCE = map(SYMBOLS.index, ("bypass", "input", "midi_out", "reference"))
KEYBOARD = SYMBOLS.index("keyboard")
_RIGHT_SHARES = np.array(list(RIGHT_SHARES.values()))
_SET_UP = np.array([list(message) for message in zone_setup()])

DESK = record(
    asked=(float32, len(SYMBOLS)),  # the parameters, in the player's units
    left=(float32, MAX_HOP),  # in, and then out
    right=(float32, MAX_HOP),
    letter=LETTER,
    outbox=OUTBOX,
    gauges=gauges.GAUGES,
    size=int64,
    room=int64,  # samples to the end of the hop, which is when notes are sent
    guards_howl=bool_,
    is_dry=bool_,  # there is no engine for the host's rate
    has_new_engine=bool_,  # news of what the wrapper has loaded, which `play` clears
    has_old_keys=bool_,
    has_new_analysis=bool_,
    has_new_preset=bool_,
)
INSERT = record(
    desk=DESK,
    engine=ENGINE,
    mpe=MPE,
    no_frame=FRAME,
    heard=(float32, MAX_HOP),
    middle=(float32, MAX_HOP),
    side=(float32, MAX_HOP),
    obeyed=(float32, len(SYMBOLS)),
    tuner=gauges.TUNER,
    guard=howl.GUARD,
    input_peak=float64,  # of this hop so far
    output_peak=float64,
    guarded_gain=float64,
    right_share=float64,
    bypass_share=float64,
    set_up_in_hops=int64,
)
ENGINE_OFFSET = offset(INSERT, "engine")


@realtime
def play(address: int) -> None:
    insert = record_at(address, INSERT)
    desk, path = insert.desk, insert.engine.path
    _end_old_keys(insert)
    if desk.letter.length:
        answer(desk.letter, insert.engine, insert.engine.keys.mode)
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
def _end_hop(insert: State) -> None:
    desk, path = insert.desk, insert.engine.path
    _send_notes(insert)
    _shorten_hold(path)
    if desk.guards_howl:
        howl.watch(insert.guard, insert.input_peak, insert.output_peak)
    else:
        howl.stand_down(insert.guard)
    gauges.measure(desk.gauges, insert.input_peak, insert.output_peak)
    gauges.follow(desk.gauges, insert.tuner, path.frame, insert.engine.reference_hz)
    desk.gauges.howls, insert.input_peak, insert.output_peak = insert.guard.howls, 0.0, 0.0


@realtime
def _end_old_keys(insert: State) -> None:
    """After a reset or a change of mode, and before the first message that follows it."""
    desk = insert.desk
    if desk.has_old_keys or desk.asked[KEYBOARD] != insert.engine.keys.mode:
        keys.release(insert.engine.keys)
    desk.has_old_keys, insert.engine.keys.mode = False, int(desk.asked[KEYBOARD])


@realtime
def _obey(insert: State) -> None:
    desk, engine = insert.desk, insert.engine
    for index in range(desk.asked.size):
        if desk.has_new_engine or desk.asked[index] != insert.obeyed[index]:
            insert.obeyed[index] = desk.asked[index]
            _set_target(engine.controls.target[:], index, float64(desk.asked[index]))
    engine.reference_hz = desk.asked[REFERENCE]
    if desk.has_new_engine:
        _start(insert)
    if desk.has_new_analysis:
        copy_frame(insert.no_frame, engine.path.frame)
        engine.path.hold.held_hops = HOLD_HOPS
    if desk.has_new_preset:
        take_new_preset(engine.path)
    desk.has_new_engine = desk.has_new_analysis = desk.has_new_preset = False


@realtime
def _start(insert: State) -> None:
    """Nothing glides from its default, or a muted project would open with a blip."""
    asked = insert.desk.asked
    copy(insert.engine.controls.target[:], insert.engine.controls.value[:])
    insert.right_share, insert.bypass_share = _RIGHT_SHARES[int(asked[INPUT])], asked[BYPASS]
    insert.set_up_in_hops, insert.guarded_gain = 0, 1.0
    release(insert.mpe, insert.desk.outbox)
    shut(insert.engine.frames)  # nothing reads them here, and each would touch memory that is not in any cache


@realtime
def _shorten_hold(path: State) -> None:
    if note_count(path.frame):
        path.hold.held_hops = min(path.hold.held_hops, SETTLING_HOPS)


@realtime
def _scrub(samples: Samples) -> None:
    for n in range(samples.size):
        samples[n] = samples[n] if abs(samples[n]) < float32(math.inf) else float32(0.0)


@realtime
def _listen(insert: State, left: Samples, right: Samples) -> None:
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
def _speak(insert: State, left: Samples, right: Samples) -> None:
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
    return first if share == 0.0 else second if share == 1.0 else first + eased * (float64(second) - first)


@realtime
def _send_notes(insert: State) -> None:
    asked, outbox, frame = insert.desk.asked, insert.desk.outbox, insert.engine.path.frame
    if asked[BYPASS] or not asked[MIDI_OUT]:
        release(insert.mpe, outbox)
        insert.set_up_in_hops = 0
        return
    if insert.set_up_in_hops == 0:
        for index in range(len(_SET_UP)):
            send(outbox, frame.time_s, _SET_UP[index, 0], _SET_UP[index, 1], _SET_UP[index, 2])
    encode(insert.mpe, frame, float64(asked[REFERENCE]), outbox)
    insert.set_up_in_hops = SET_UP_AGAIN_HOPS if outbox.count or note_count(frame) else insert.set_up_in_hops - 1


def _target_setter(symbols: list[str]) -> Kernel:
    """A kernel that converts a parameter with its control's own `to_kernel`, which is compiled into it."""
    if not symbols:
        return realtime(lambda targets, index, value: None)
    convert = CONTROLS[symbols[0]].to_kernel
    alike = [symbol for symbol in symbols if CONTROLS[symbol].to_kernel is convert]
    slots = np.array([controls.NAMES.index(symbol) if symbol in alike else -1 for symbol in SYMBOLS])
    compiled = float if convert is float else realtime(convert)
    others = _target_setter([symbol for symbol in symbols if symbol not in alike])

    def set_target(targets: Samples, index: int, value: float) -> None:
        if slots[index] >= 0:
            targets[slots[index]] = compiled(value)
        others(targets, index, value)

    return realtime(set_target)


_set_target = _target_setter([symbol for symbol in SYMBOLS if symbol in CONTROLS])
