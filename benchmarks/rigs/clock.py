"""The monotonic clock, read from compiled code around each block, and the figures given for a list of times."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from benchmarks.rigs.settings import UnavailableError
from benchmarks.rigs.signals import Samples, Values
from rtsynth.kernels.base import entry
from rtsynth.kernels.engine import process

PASSES = 3  # each block's least time of these leaves out interruptions, and keeps what the block itself costs
TIMED_S = 20.0  # of sound, the same for the engine, its stages, the plug-in and the page
HEADER = ["Median (us)", "99.9th percentile (us)", "Worst (us)"]


def require_clock() -> None:
    if not hasattr(time, "CLOCK_MONOTONIC"):
        raise UnavailableError("it needs clock_gettime, which this system lacks")


@intrinsic
def now_ns(typing: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        short, long = ir.IntType(32), ir.IntType(64)
        moment = cgutils.alloca_once(builder, ir.LiteralStructType([long, long]))
        prototype = ir.FunctionType(short, [short, moment.type])
        read = cgutils.get_or_insert_function(builder.module, prototype, "clock_gettime")
        builder.call(read, [short(time.CLOCK_MONOTONIC), moment])
        seconds, nanoseconds = (builder.extract_value(builder.load(moment), field) for field in (0, 1))
        return builder.add(builder.mul(seconds, long(10**9)), nanoseconds)

    return types.int64(), generate


def call_ns(call: Callable[..., object], *arguments: object) -> int:
    start = time.perf_counter_ns()
    call(*arguments)
    return time.perf_counter_ns() - start


def figures(times_ns: Values) -> list[str]:
    return [f"{ns / 1000:.1f}" for ns in np.percentile(times_ns, [50, 99.9, 100])]


@entry
def time_blocks(address: int, sound: Samples, out: Samples, side: Samples, times_ns: Values) -> None:
    for index in range(times_ns.size):
        start = now_ns()
        process(address, sound[index * out.size : (index + 1) * out.size], out, side)
        times_ns[index] = now_ns() - start
