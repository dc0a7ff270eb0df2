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
import numpy as np
from numba import carray, types
from numpy import float64, int64

from benchmarks.rigs.clock import now_ns
from benchmarks.rigs.jack_client import CALLBACK, SIGNATURE
from rtsynth import cli
from rtsynth.kernels import callback
from rtsynth.kernels.base import State, allocate, realtime, record
from rtsynth.kernels.lockfree.atomics import record_at

LONGEST_WAIT_NS = 250_000  # a stall of the engine is not waited out a second time
NANOSECOND_S = 1e-9
TIMESPEC_BYTES = 16
THREAD_CLOCK, THIS_THREAD = time.CLOCK_THREAD_CPUTIME_ID, resource.RUSAGE_THREAD

# The layouts of struct timespec and struct rusage.
READING = record(
    processor_s=int64,
    processor_ns=int64,
    times=(int64, 4),
    sizes=(int64, 4),
    minor_faults=int64,
    major_faults=int64,
    traffic=(int64, 6),
    waits=int64,
    preemptions=int64,
    wall_ns=int64,
)
TALLY = record(
    periods=int64,
    total_wall_s=float64,
    worst_wall_s=float64,
    worst_processor_s=float64,
    wall_overruns=int64,
    processor_overruns=int64,
    faults=int64,
    waits=int64,
    preemptions=int64,
)
WATCH = record(before=READING, after=READING, engine=TALLY, idle=TALLY)

_SYSTEM_CALL = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_int, ctypes.c_size_t)
_clock_gettime, _getrusage = (_SYSTEM_CALL((name, ctypes.CDLL(None))) for name in ("clock_gettime", "getrusage"))


def watched(address: int, watch: np.recarray) -> Any:
    """A callback that calls the one at `address`, and keeps its tallies in `watch`."""
    serve, watch_address = CALLBACK(address), watch.ctypes.data

    def run(inputs: int, outputs: int, count: int, times: Any, flags: int, user_data: Any) -> int:
        state = record_at(watch_address, WATCH)
        period_s = count / carray(user_data, 1, callback.HOST)[0].rate_hz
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
def _read(reading: State) -> None:
    usage = types.uintp(reading.times.ctypes.data)
    _getrusage(THIS_THREAD, usage)
    _clock_gettime(THREAD_CLOCK, usage - types.uintp(TIMESPEC_BYTES))
    reading.wall_ns = now_ns()


@realtime
def _tally(state: State, tally: State, period_s: float) -> int:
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


def tallies(watch: np.recarray) -> dict[str, dict[str, float]]:
    return {part: dict(zip(TALLY.names or (), watch[part][0].tolist(), strict=True)) for part in ("engine", "idle")}


def _main(report: Path, arguments: list[str]) -> None:
    watch = allocate(WATCH)
    stand_in = watched(callback.stream_callback().address, watch)
    callback.stream_callback = lambda: stand_in  # type: ignore[assignment]
    try:
        cli.main(arguments)
    finally:
        report.write_text(json.dumps(tallies(watch)))


if __name__ == "__main__":
    _main(Path(sys.argv[1]), sys.argv[2:])
