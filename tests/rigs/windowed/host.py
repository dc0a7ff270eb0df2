"""What the hosts of all formats share."""

import ctypes as c

import numpy as np

from tests.rigs.jack import wait_until
from tests.rigs.screen import Frame, picture

P, U32 = c.c_void_p, c.c_uint32
BLOCK = 1024
PATIENCE_S = 20


def table(*entries):
    """A C struct of pointers. A function is given as (result, argument types..., function)."""
    kept = [c.CFUNCTYPE(*each[:-1])(each[-1]) if isinstance(each, tuple) else each for each in entries]
    pointers = (P * len(kept))(*(c.cast(each, P) for each in kept))
    pointers.kept = kept
    return pointers


def call(struct, place, *arguments, result=c.c_int):
    """The function at this place in a C struct of pointers. Addresses must come as `P`."""
    function = c.cast((P * (place + 1)).from_address(struct)[place], c.CFUNCTYPE(result))
    function.argtypes = None
    return function(*arguments)


class WindowHost:
    """A format adds `set`, `_process`, `_attach`, `_detach`, `idle` and `destroy`."""

    def __init__(self):
        self.frame = Frame()
        self.told = []  # (symbol, "begin" or a value or "end")
        self.buffer = np.zeros((2, BLOCK), np.float32)
        self.is_playing = True

    def open(self, scale=None):
        self._attach(scale)
        self.until(lambda: self.picture()[-1, -1].any(), "the window to be drawn")
        return self

    def close(self):
        self._detach()

    def play(self, sound):
        for start in range(0, len(sound) - BLOCK + 1, BLOCK):
            self.buffer[:] = sound[start : start + BLOCK]
            self._process()

    def picture(self):
        return picture(*self.frame.size)

    def until(self, ready, what, sound=(0,) * BLOCK):
        def turn():
            if self.is_playing:
                self.play(sound)
            self.idle()
            return ready()

        wait_until(turn, what, PATIENCE_S)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.frame.inner_sizes():
            self.close()
        self.destroy()
        self.frame.destroy()
