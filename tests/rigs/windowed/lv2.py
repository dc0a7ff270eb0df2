"""An LV2's two libraries, joined by instance access."""

import ctypes as c
import struct

import numpy as np

from native.parameters import PARAMETERS, SYMBOLS
from tests.rigs.sound import RATE_HZ
from tests.rigs.windowed.host import BLOCK, U32, P, WindowHost, call, table

LV2, UI = b"http://lv2plug.in/ns/ext/", b"http://lv2plug.in/ns/extensions/ui#"
INSTANTIATE, CONNECT, ACTIVATE, RUN, DEACTIVATE, CLEAN_UP, EXTENSION = range(1, 8)
UI_CLEAN_UP, UI_PORT_EVENT, UI_EXTENSION = 2, 3, 4
ATOM_BYTES = 32768


def _descriptor(library, name):
    return c.CFUNCTYPE(P, U32)((name, c.CDLL(str(library))))(0)


def _features(features):
    return table(*(table(uri, data) for uri, data in features.items()), None)


class Lv2Window(WindowHost):
    def __init__(self, path):
        super().__init__()
        self.library, self._uris, self._midi = path / f"{path.stem}.so", {}, b""
        self._sound = _descriptor(self.library, "lv2_descriptor")
        self._face = _descriptor(path / f"{path.stem}-window.so", "lv2ui_descriptor")
        self._bundle, self._map = bytes(path), table(None, (U32, P, c.c_char_p, lambda _, uri: self._urid(uri)))
        options = self._options({LV2 + b"buf-size#maxBlockLength": c.c_int(BLOCK)})
        worker = table(None, (c.c_int, P, lambda _: 0))
        self._offers = _features(options | {LV2 + b"urid#map": self._map, LV2 + b"worker#schedule": worker})
        arguments = P(self._sound), c.c_double(RATE_HZ), self._bundle, self._offers
        self._self = P(call(self._sound, INSTANTIATE, *arguments, result=P))
        self._controls = np.float32([each.default for each in PARAMETERS.values()])
        self._controls[SYMBOLS.index("bypass")] = 1  # the port says "enabled"
        self._events = np.zeros((2, ATOM_BYTES), np.uint8)
        ports = [*self.buffer, *self.buffer, *self._events]
        self._first_control = len(ports)
        for index, port in enumerate([*ports, *self._controls[:, None]]):
            call(self._sound, CONNECT, self._self, index, P(port.ctypes.data))
        call(self._sound, ACTIVATE, self._self)

    def set(self, symbol, value):
        self._controls[SYMBOLS.index(symbol)] = value

    def send(self, *message):
        self._midi = struct.pack("qII8s", 0, len(message), self._urid(LV2 + b"midi#MidiEvent"), bytes(message))

    def idle(self):
        call(call(self._face, UI_EXTENSION, UI + b"idleInterface", result=P), 0, self._window)

    def destroy(self):
        call(self._sound, DEACTIVATE, self._self)
        call(self._sound, CLEAN_UP, self._self)

    def _process(self):
        events = struct.pack("4I", 8 + len(self._midi), self._urid(LV2 + b"atom#Sequence"), 0, 0) + self._midi
        self._events[0, : len(events)], self._midi = list(events), b""
        self._events[1, :8] = list(struct.pack("2I", ATOM_BYTES - 8, self._urid(LV2 + b"atom#Chunk")))
        call(self._sound, RUN, self._self, BLOCK)

    def _attach(self, scale):
        options = {LV2 + b"parameters#sampleRate": c.c_float(RATE_HZ), UI + b"scaleFactor": c.c_float(scale or 0)}
        offers = self._options(options) | {
            LV2 + b"urid#map": self._map,
            LV2 + b"instance-access": self._self,
            LV2 + b"data-access": self._sound + EXTENSION * c.sizeof(P),
            UI + b"parent": self.frame.id,
            UI + b"touch": table(None, (None, P, U32, c.c_bool, self._touch)),
        }
        self._window_offers = _features(offers), table((None, P, U32, U32, U32, P, self._write))
        uri, write = c.c_char_p.from_address(self._sound), P(self._window_offers[1][0])
        arguments = P(self._face), uri, self._bundle, write, None, c.byref(P()), self._window_offers[0]
        self._window = P(call(self._face, INSTANTIATE, *arguments, result=P))
        for index, port in enumerate(self._controls[:, None], self._first_control):
            call(self._face, UI_PORT_EVENT, self._window, index, port.nbytes, 0, P(port.ctypes.data))
        self.idle()
        self.frame.resize(*self.frame.inner_sizes()[0])

    def _detach(self):
        call(self._face, UI_CLEAN_UP, self._window)

    def _urid(self, uri):
        return self._uris.setdefault(uri, len(self._uris) + 1)

    def _options(self, values):
        packed = b""
        for uri, value in values.items():
            kind = self._urid(LV2 + (b"atom#Int" if isinstance(value, c.c_int) else b"atom#Float"))
            packed += struct.pack("5IP", 0, 0, self._urid(uri), c.sizeof(value), kind, c.addressof(value))
        options = c.create_string_buffer(packed + bytes(struct.calcsize("5IP")))
        options.kept = values
        return {LV2 + b"options#options": options}

    def _touch(self, _, port, is_held):
        self.told.append((SYMBOLS[port - self._first_control], "begin" if is_held else "end"))

    def _write(self, _, port, _size, protocol, data):
        if protocol == 0:
            self.told.append((SYMBOLS[port - self._first_control], c.c_float.from_address(data).value))
            self.set(*self.told[-1])
