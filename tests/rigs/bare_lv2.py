"""The least of an LV2 host, in ctypes. Unlike JUCE and jalv, it can leave an optional port unconnected."""

import ctypes as c
import re

import numpy as np

from tests.rigs.hosts import BUNDLES
from tests.rigs.sound import RATE_HZ

BUNDLE = BUNDLES / "rtsynth.lv2"
EVENT_BYTES = 32768
_P, _U32 = c.c_void_p, c.c_uint32
_SPEC = b"http://lv2plug.in/ns/ext/"


class Option(c.Structure):
    _fields_ = (("context", _U32), ("subject", _U32), ("key", _U32), ("size", _U32), ("kind", _U32), ("value", _P))


class Feature(c.Structure):
    _fields_ = (("uri", c.c_char_p), ("data", _P))


def ports():
    """Each port's description, by its symbol and in the order of its index."""
    pieces = (BUNDLE / "rtsynth.ttl").read_text().split("lv2:index")[1:]
    return {re.search(r'lv2:symbol "(\w+)"', piece)[1]: piece for piece in pieces}


def play(sound, output_count, **settings):
    """(samples, outputs) for a mono sound, in one block."""
    outputs = np.zeros((output_count, sound.size), np.float32)
    buffers = {"lv2_audio_in_1": sound} | {f"lv2_audio_out_{n}": each for n, each in enumerate(outputs, 1)}
    buffers["lv2_events_in"] = np.uint32([8, 0, 0, 0])  # an empty sequence
    buffers["lv2_events_out"] = np.full(EVENT_BYTES // 4 + 2, EVENT_BYTES, np.uint32)
    for symbol, description in ports().items():
        if default := re.search(r"lv2:default (\S+)", description):
            buffers[symbol] = np.float32([settings.get(symbol, float(default[1]))])
    _run([buffers.get(symbol) for symbol in ports()], sound.size)
    return outputs.T


def _run(buffers, size):
    library, urids = c.CDLL(str(BUNDLE / "rtsynth.so")), {}
    library.lv2_descriptor.restype = c.POINTER(_P)
    descriptor = library.lv2_descriptor(0)
    _, instantiate, connect, activate, run, deactivate, cleanup = descriptor[:7]
    urid = c.CFUNCTYPE(_U32, _P, c.c_char_p)(lambda _, uri: urids.setdefault(uri, len(urids) + 1))
    longest = c.c_int32(size)
    key, kind = urid(None, _SPEC + b"buf-size#maxBlockLength"), urid(None, _SPEC + b"atom#Int")
    offered = {
        b"urid#map": (_P * 2)(None, c.cast(urid, _P)),
        b"options#options": (Option * 2)(Option(0, 0, key, 4, kind, c.addressof(longest))),
        b"worker#schedule": (_P * 2)(),
    }
    features = [Feature(_SPEC + name, c.addressof(data)) for name, data in offered.items()]
    listed = (_P * (len(features) + 1))(*map(c.addressof, features))
    plugin = _P(c.CFUNCTYPE(_P)(instantiate)(descriptor, c.c_double(RATE_HZ), bytes(BUNDLE), listed))
    for index, buffer in enumerate(buffers):
        c.CFUNCTYPE(None)(connect)(plugin, index, None if buffer is None else _P(buffer.ctypes.data))
    for step, *arguments in ((activate,), (run, size), (deactivate,), (cleanup,)):
        c.CFUNCTYPE(None)(step)(plugin, *arguments)
