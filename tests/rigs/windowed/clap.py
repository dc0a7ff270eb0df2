"""clap.gui, with the host's timer and its flush."""

import ctypes as c
from unittest.mock import patch

from benchmarks.rigs import clap_host
from native.parameters import SYMBOLS
from tests.rigs.sound import RATE_HZ
from tests.rigs.windowed.host import BLOCK, U32, P, WindowHost, call, table

CREATE, DESTROY, SET_SCALE, GET_SIZE, SET_PARENT, SHOW, HIDE = 2, 3, 4, 5, 10, 13, 14
FLUSH = 5
GESTURES = {7: "begin", 8: "end"}


class ClapWindow(WindowHost):
    def __init__(self, path):
        super().__init__()
        self.library, self._wants_flush = path, False
        ignore, agree = (None, P, lambda _: None), (c.c_bool, P, lambda _: True)
        self._offers = offers = {
            b"clap.gui": table(ignore, (c.c_bool, P, U32, U32, self._resize), agree, agree, ignore),
            b"clap.timer-support": table((c.c_bool, P, U32, c.POINTER(U32), self._give_timer), agree),
            b"clap.params": table(ignore, ignore, (None, P, lambda _: setattr(self, "_wants_flush", True))),
        }
        find = clap_host._Find(lambda _, name: c.addressof(offers[name]) if name in offers else None)
        with patch.object(clap_host, "_Find", lambda _: find):
            self.plugin = clap = clap_host.Clap(path, RATE_HZ, BLOCK)
        clap._out_events.push = clap_host._Give(self._take)
        self.buffer, self.set, self._self = clap.buffer, clap.set, P(clap._address)
        self._gui, self._timer, self._parameters = (
            clap._plugin.get_extension(clap._address, name) for name in self._offers
        )

    def idle(self):
        call(self._timer, 0, self._self, 1)
        if self._wants_flush and not self.is_playing:
            self._wants_flush = False
            call(self._parameters, FLUSH, self._self, c.byref(self.plugin._in_events), c.byref(self.plugin._out_events))

    def destroy(self):
        self.plugin = self.set = None

    def _process(self):
        self.plugin.process(BLOCK)

    def _attach(self, scale):
        width, height = U32(), U32()
        assert call(self._gui, CREATE, self._self, b"x11", False, result=c.c_bool)
        if scale:
            call(self._gui, SET_SCALE, self._self, c.c_double(scale))
        call(self._gui, GET_SIZE, self._self, c.byref(width), c.byref(height))
        self.frame.resize(width.value, height.value)
        call(self._gui, SET_PARENT, self._self, table(b"x11", self.frame.id))
        call(self._gui, SHOW, self._self)

    def rescale(self, scale):
        call(self._gui, SET_SCALE, self._self, c.c_double(scale))

    def _detach(self):
        call(self._gui, HIDE, self._self)
        call(self._gui, DESTROY, self._self)

    def _resize(self, _, width, height):
        self.frame.resize(width, height)
        return True

    def _give_timer(self, _, _period_ms, timer):
        timer[0] = 1
        return True

    def _take(self, _, address):
        event = clap_host.ParameterEvent.from_address(address)
        if (event.kind in GESTURES or event.kind == clap_host.PARAMETER_EVENT) and SYMBOLS[event.id] != "status":
            self.told.append((SYMBOLS[event.id], GESTURES.get(event.kind) or event.value))
        return True
