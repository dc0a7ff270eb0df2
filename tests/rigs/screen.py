"""A private X server, and a client of it that holds a plug-in's window, looks at it and works the mouse."""

import ctypes as c
import functools
import os
import subprocess
from contextlib import contextmanager

import numpy as np

from tests.rigs.jack import running

_P, _ID, _INT = c.c_void_p, c.c_ulong, c.c_int
_Z_PIXMAP, _STRING, _RESOURCE_MANAGER = 2, 31, 23
WIDTH, HEIGHT = 2100, 1400


class _Image(c.Structure):
    _fields_ = [("header", _INT * 4), ("data", _P)]


@contextmanager
def x_server():
    """Gives the variables under which a program draws there."""
    command = ["Xvfb", "-displayfd", 1, "-screen", 0, f"{WIDTH}x{HEIGHT}x24", "-nolisten", "tcp", "-noreset"]
    with running(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        yield {"DISPLAY": f":{int(server.stdout.readline())}", "LP_NUM_THREADS": "0", "XMODIFIERS": ""}


def xdotool(*words):
    subprocess.run(["xdotool", *map(str, words)], check=True)


@functools.cache
def _connection():
    xlib = c.CDLL("libX11.so.6")
    xlib.XOpenDisplay.restype, xlib.XGetImage.restype = _P, c.POINTER(_Image)
    xlib.XCreateSimpleWindow.restype = xlib.XDefaultRootWindow.restype = _ID
    display = _P(xlib.XOpenDisplay(os.environ["DISPLAY"].encode()))
    return xlib, display, _ID(xlib.XDefaultRootWindow(display))


def _x(name, *arguments):
    xlib, display, _ = _connection()
    result = getattr(xlib, name)(display, *arguments)
    xlib.XSync(display, 0)
    return result


def set_dpi(dpi):
    """As a desktop does, for the programs that connect from now on."""
    text = b"Xft.dpi:\t%d\n" % dpi
    _x("XChangeProperty", _connection()[2], _ID(_RESOURCE_MANAGER), _ID(_STRING), 8, 0, text, len(text))


def picture(width=WIDTH, height=HEIGHT):
    """The top left of the screen, as (rows, columns, RGB)."""
    image = _x("XGetImage", _connection()[2], 0, 0, width, height, _ID(0xFFFFFF), _Z_PIXMAP)
    pixels = np.frombuffer(c.string_at(image.contents.data, 4 * width * height), np.uint8)
    _connection()[0].XDestroyImage(image)
    return pixels.reshape(height, width, 4)[..., 2::-1]


class Frame:
    """What a host gives a plug-in to put its window in, at the top left of the screen."""

    def __init__(self):
        self.size = (1, 1)
        self.id = _x("XCreateSimpleWindow", _connection()[2], 0, 0, *self.size, 0, _ID(0), _ID(0))
        _x("XMapWindow", _ID(self.id))

    def resize(self, width, height):
        self.size = (width, height)
        _x("XResizeWindow", _ID(self.id), width, height)

    def inner_sizes(self):
        """Of the windows in it."""
        unused, children, count = c.byref(_ID()), c.POINTER(_ID)(), _INT()
        _x("XQueryTree", _ID(self.id), unused, unused, c.byref(children), c.byref(count))
        sizes = [(_INT(), _INT()) for _ in range(count.value)]
        for child, size in zip(children[: count.value], sizes, strict=True):
            _x("XGetGeometry", _ID(child), unused, unused, unused, *map(c.byref, size), unused, unused)
        _connection()[0].XFree(children)
        return [(width.value, height.value) for width, height in sizes]

    def destroy(self):
        _x("XDestroyWindow", _ID(self.id))
