"""The PortAudio callback: picks the player's input, runs the engine, and feeds the chosen outputs."""

from __future__ import annotations

from functools import cache
from typing import Any

from numba import carray, types

from rtsynth.kernels.base import c_function, realtime
from rtsynth.kernels.controls import ON
from rtsynth.kernels.dsp.vectors import ramp
from rtsynth.kernels.engine import Engine, admit, process
from rtsynth.kernels.host import journal
from rtsynth.kernels.lockfree.atomics import record_at
from rtsynth.kernels.lockfree.clock import Clock, now_s
from rtsynth.kernels.lockfree.linking import bind, caller_of
from rtsynth.kernels.lockfree.rings import NO_SLOT, Ring, free_slot, publish
from rtsynth.kernels.records import Array, Float32, Float64, Int64, Record, UInt8, sized

MAX_CHANNELS = 256
CHUNK = 512  # a longer block is taken in pieces
_CONTINUE = 0  # paContinue
_NO_INPUT_FLAG = 0b1  # paInputUnderflow
_DROPOUT_FLAGS = 0b1111  # paInputUnderflow, paInputOverflow, paOutputUnderflow, paOutputOverflow
TAPE_SAMPLES = 2**19  # 11 s at 48 kHz and 2.7 s at 192 kHz: time for a sleeping disk to wake
READINGS = 4096  # over a second of the shortest periods
PROCESS_SYMBOL = "rtsynth_process"
_process = caller_of(PROCESS_SYMBOL)


class Taped(Record):
    dry: Float32
    middle: Float32
    side: Float32


class Reading(Record):
    """Of one period."""

    input_peak: Float32
    output_peak: Float32
    busy_s: Float32
    period_s: Float32


class Tape(Ring):
    items: Array[Taped] = sized(TAPE_SAMPLES)


class Readings(Ring):
    items: Array[Reading] = sized(READINGS)


class Tap(Record):
    taping: Int64  # the take's number, or 0
    tape: Tape
    readings: Readings


class Host(Record):
    block: Array[Float32] = sized(CHUNK)
    out: Array[Float32] = sized(CHUNK)
    side: Array[Float32] = sized(CHUNK)
    dry: Array[Float32] = sized(CHUNK)
    plays_on: Array[UInt8] = sized(MAX_CHANNELS)
    leans: Array[Float32] = sized(MAX_CHANNELS)  # 1 for a left channel, -1 for a right one, and 0 for mono
    dry_output: Int64  # counted from 1, or 0 for none
    dry_gain: Float32
    clock: Clock
    engine_address: Int64
    tap_address: Int64  # 0 if nobody meters or records
    retired: Int64  # set once another stream has the engine, in case this one wakes
    rate_hz: Float64
    input_peak: Float32
    output_peak: Float32
    input_index: Int64
    input_count: Int64  # 0 for a stream with no input, whose pointer to it is null
    output_count: Int64
    periods: Int64
    samples: Int64
    dropouts: Int64
    fed: Int64  # periods that had input: Core Audio goes on calling when an input is unplugged
    longest_gap_s: Float64  # between two calls that is no dropout, where the system flags none itself; or 0
    began_s: Float64
    overruns: Int64
    worst_s: Float64


@cache
def stream_callback() -> Any:
    """A compiled PaStreamCallback for interleaved float32, whose user data is a `Host` record."""
    bind(PROCESS_SYMBOL, process, (types.int64, *[types.float32[::1]] * 3))
    pointer, samples = types.voidptr, types.CPointer(types.float32)
    return c_function(types.intc(samples, samples, types.ulong, pointer, types.ulong, pointer), _serve)


def _serve(inputs: Any, outputs: Any, count: int, times: Any, flags: int, user_data: Any) -> int:
    host = carray(user_data, 1, Host)[0]
    samples = int(Int64(count))
    if host.retired:
        for n in range(samples * host.output_count):
            outputs[n] = 0.0
        return _CONTINUE
    began_s, engine = now_s(host.clock), record_at(host.engine_address, Engine)
    host.input_peak = host.output_peak = 0.0
    for start in range(0, samples, CHUNK):
        size = min(CHUNK, samples - start)
        for n in range(size):
            host.block[n] = inputs[(start + n) * host.input_count + host.input_index] if host.input_count else 0.0
        if host.tap_address:
            _follow_take(engine, record_at(host.tap_address, Tap).taping)
        _process(host.engine_address, host.block[:size], host.out[:size], host.side[:size])
        for n in range(size):
            for channel in range(host.output_count):
                sample = host.out[n] + host.leans[channel] * host.side[n]
                outputs[(start + n) * host.output_count + channel] = sample if host.plays_on[channel] else 0.0
        if host.dry_output:
            _pass_dry(host, engine.controls.value[ON], size)
            for n in range(size):
                outputs[(start + n) * host.output_count + host.dry_output - 1] = host.dry[n]
        if host.tap_address:
            _overhear(host, record_at(host.tap_address, Tap), engine.journal.take != 0, size)
    _count(host, samples, now_s(host.clock) - began_s)
    if flags & _DROPOUT_FLAGS or (host.began_s and 0.0 < host.longest_gap_s < began_s - host.began_s):
        host.dropouts += 1
    if not flags & _NO_INPUT_FLAG:
        host.fed += 1
    host.began_s = began_s
    return _CONTINUE


@realtime
def _follow_take(engine: Engine, take: int) -> None:
    """The journal and the tape begin at the same sample."""
    if take != engine.journal.take:
        path = engine.path
        journal.begin(
            engine.journal, take, path.hops * path.hop_samples + path.filled, engine.inbox, path.mixer.silences
        )


@realtime
def _pass_dry(host: Host, gain: float, size: int) -> None:
    """The string as it came, unless the show is muted."""
    admit(host.block[:size], host.dry[:])
    ramp(host.dry[:size], host.dry_gain, gain)
    host.dry_gain = gain


@realtime
def _overhear(host: Host, tap: Tap, is_taping: bool, size: int) -> None:
    for n in range(size):
        if abs(host.block[n]) > host.input_peak:  # false for NaN, which therefore never reaches a meter
            host.input_peak = abs(host.block[n])
        host.output_peak = max(host.output_peak, abs(host.out[n]))
        slot = free_slot(tap.tape) if is_taping else NO_SLOT
        if slot != NO_SLOT:
            taped = tap.tape.items[slot]
            taped.dry, taped.middle, taped.side = host.block[n], host.out[n], host.side[n]
            publish(tap.tape)


@realtime
def _count(host: Host, samples: int, busy_s: float) -> None:
    period_s = samples / host.rate_hz
    host.periods += 1
    host.samples += samples
    host.worst_s = max(host.worst_s, busy_s)
    if busy_s > period_s:
        host.overruns += 1
    if host.tap_address:
        readings = record_at(host.tap_address, Tap).readings
        slot = free_slot(readings)
        if slot != NO_SLOT:
            reading = readings.items[slot]
            reading.input_peak, reading.output_peak = host.input_peak, host.output_peak
            reading.busy_s, reading.period_s = busy_s, period_s
            publish(readings)
