"""Runs `rtsynth` with its callback watched, to tell the engine's own time from the machine's stalls. Linux only.

    python -m benchmarks.rigs.audit REPORT.json [rtsynth's arguments]

Each period is timed by the wall and by the thread's processor clock, and its page faults and waits are counted.
The same thread then does nothing for as long again, under the same watch: whatever overruns there is the machine's.
These readings are system calls, which is why the product's own callback takes none of them.
"""

from __future__ import annotations

import ctypes
import json
import resource
import sys
import time
from pathlib import Path
from typing import Any

import numba
from numba import carray, types

from benchmarks.rigs.clock import now_ns
from benchmarks.rigs.jack_client import CALLBACK, SIGNATURE
from rtsynth import cli
from rtsynth.kernels import callback
from rtsynth.kernels.base import realtime
from rtsynth.kernels.lockfree.atomics import record_at
from rtsynth.kernels.records import Array, Float64, Int64, Record, allocate, sized

LONGEST_WAIT_NS = 250_000  # a stall of the engine is not waited out a second time
NANOSECOND_S = 1e-9
TIMESPEC_BYTES = 16
THREAD_CLOCK, THIS_THREAD = time.CLOCK_THREAD_CPUTIME_ID, resource.RUSAGE_THREAD


class Reading(Record):
    """The layouts of struct timespec and struct rusage."""

    processor_s: Int64
    processor_ns: Int64
    times: Array[Int64] = sized(4)
    sizes: Array[Int64] = sized(4)
    minor_faults: Int64
    major_faults: Int64
    traffic: Array[Int64] = sized(6)
    waits: Int64
    preemptions: Int64
    wall_ns: Int64


class Tally(Record):
    periods: Int64
    total_wall_s: Float64
    worst_wall_s: Float64
    worst_processor_s: Float64
    wall_overruns: Int64
    processor_overruns: Int64
    faults: Int64
    waits: Int64
    preemptions: Int64


class Watch(Record):
    before: Reading
    after: Reading
    engine: Tally
    idle: Tally


_SYSTEM_CALL = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_int, ctypes.c_size_t)
_clock_gettime, _getrusage = (_SYSTEM_CALL((name, ctypes.CDLL(None))) for name in ("clock_gettime", "getrusage"))


def watched(address: int, watch: Array[Watch]) -> Any:
    """A callback that calls the one at `address`, and keeps its tallies in `watch`."""
    serve, watch_address = CALLBACK(address), watch.ctypes.data

    def run(inputs: int, outputs: int, count: int, times: Any, flags: int, user_data: Any) -> int:
        state = record_at(watch_address, Watch)
        period_s = count / carray(user_data, 1, callback.Host)[0].rate_hz
        _read(state.before)
        status = serve(inputs, outputs, count, times, flags, user_data)
        wait_ns = min(_tally(state, state.engine, period_s), LONGEST_WAIT_NS)
        _read(state.before)
        while now_ns() < state.before.wall_ns + wait_ns:
            pass
        _tally(state, state.idle, period_s)
        return status

    return numba.cfunc(SIGNATURE)(run)


@realtime
def _read(reading: Reading) -> None:
    usage = types.uintp(reading.times.ctypes.data)
    _getrusage(THIS_THREAD, usage)
    _clock_gettime(THREAD_CLOCK, usage - types.uintp(TIMESPEC_BYTES))
    reading.wall_ns = now_ns()


@realtime
def _tally(state: Watch, tally: Tally, period_s: float) -> int:
    """Count what has happened since `state.before`, and give the nanoseconds that it took."""
    before, after = state.before, state.after
    _read(after)
    wall_ns = after.wall_ns - before.wall_ns
    processor_s = after.processor_s - before.processor_s + (after.processor_ns - before.processor_ns) * NANOSECOND_S
    tally.periods += 1
    tally.total_wall_s += wall_ns * NANOSECOND_S
    tally.worst_wall_s = max(tally.worst_wall_s, wall_ns * NANOSECOND_S)
    tally.worst_processor_s = max(tally.worst_processor_s, processor_s)
    tally.wall_overruns += wall_ns * NANOSECOND_S > period_s
    tally.processor_overruns += processor_s > period_s
    tally.faults += after.minor_faults + after.major_faults - before.minor_faults - before.major_faults
    tally.waits += after.waits - before.waits
    tally.preemptions += after.preemptions - before.preemptions
    return wall_ns


def tallies(watch: Array[Watch]) -> dict[str, dict[str, float]]:
    return {
        part: dict(zip(Tally.dtype.names or (), watch[part][0].tolist(), strict=True)) for part in ("engine", "idle")
    }


def _main(report: Path, arguments: list[str]) -> None:
    watch = allocate(Watch)
    stand_in = watched(callback.stream_callback().address, watch)
    callback.stream_callback = lambda: stand_in  # type: ignore[assignment]
    try:
        cli.main(arguments)
    finally:
        report.write_text(json.dumps(tallies(watch)))


if __name__ == "__main__":
    _main(Path(sys.argv[1]), sys.argv[2:])
