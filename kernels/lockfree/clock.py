"""The system's monotonic clock, read from compiled code. Each system serves it without a lock."""

from __future__ import annotations

import ctypes
import sys
import time
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from rtsynth.kernels.base import realtime
from rtsynth.kernels.records import Array, Float64, Int64, Record, sized

_NANOSECOND_S = 1e-9
_COUNTER = -1  # in place of a POSIX clock's number: Windows's performance counter


class Clock(Record):
    function: Int64  # its address is data, so that compiled code can be cached
    number: Int64
    unit_s: Float64
    reading: Array[Int64] = sized(2)  # a timespec, or a count and a zero


def prepare(clock: Clock) -> None:
    if sys.platform == "win32":
        system, rate_hz = ctypes.windll.kernel32, ctypes.c_int64()
        system.QueryPerformanceFrequency(ctypes.byref(rate_hz))
        function, clock.number, clock.unit_s = system.QueryPerformanceCounter, _COUNTER, 1 / rate_hz.value
    else:
        function, clock.number, clock.unit_s = ctypes.CDLL(None).clock_gettime, time.CLOCK_MONOTONIC, 1.0
    clock.function = ctypes.cast(function, ctypes.c_void_p).value or 0


@realtime
def now_s(clock: Clock) -> float:
    _read(clock.function, clock.number, clock.reading)
    return clock.reading[0] * clock.unit_s + clock.reading[1] * _NANOSECOND_S


@intrinsic
def _read(typing: Any, function: Any, number: Any, reading: Any) -> Any:
    """Call `function(number, reading)`, or for the performance counter `function(reading)`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        c_int = ir.IntType(32)
        pointer = context.make_array(signature.args[2])(context, builder, arguments[2]).data
        passed = [pointer] if sys.platform == "win32" else [builder.trunc(arguments[1], c_int), pointer]
        shape = ir.FunctionType(c_int, [value.type for value in passed])
        builder.call(builder.inttoptr(arguments[0], shape.as_pointer()), passed)
        return context.get_dummy_value()

    return types.void(types.int64, types.int64, reading), generate
