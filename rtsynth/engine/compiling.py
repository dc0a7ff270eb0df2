"""Tells the user when numba starts compiling, which each part needs once for each installed version; and stops it."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any, ClassVar

from numba.core import event

from rtsynth.kernels.base import cache_folder
from rtsynth.kernels.compiler import has_short_cuts

ENGINE = f"the engine for this computer, which takes {'up to half a minute' if has_short_cuts() else 'a few minutes'}"
SHOW = "MIDI and the score follower, which takes about ten seconds"
PART = "a part that this command is the first to need, which takes up to ten seconds"
ENGINE_STEPS = 280  # about this many functions are compiled for it. Its machine code then takes as long again
BAR_WIDTH = 30


class _Announcer(event.Listener):
    announced: ClassVar[set[str]] = set()

    def __init__(self, what: str) -> None:
        self._what, self._steps, self._depth = what, 0, 0
        self._has_bar = False

    def on_start(self, started: event.Event) -> None:
        self._depth += 1
        is_covered = self._what != ENGINE and self.announced & {ENGINE, SHOW}  # by the line about a longer wait
        if self._what not in self.announced and not is_covered:
            self.announced.add(self._what)
            self._has_bar = self._what == ENGINE and sys.stderr.isatty()
            unkept = "It happens at every start until RTSYNTH_CACHE names a folder that can be written."
            print(
                f"Compiling {self._what}. {'It is kept for next time.' if cache_folder() else unkept}",
                file=sys.stderr,
                flush=True,
            )

    def on_end(self, ended: event.Event) -> None:
        self._steps, self._depth = self._steps + 1, self._depth - 1
        if self._has_bar:
            done = min(BAR_WIDTH * self._steps // ENGINE_STEPS, BAR_WIDTH)
            doing = "making machine code" if self._steps > ENGINE_STEPS / 2 and self._depth <= 1 else "reading"
            self._show(f"[{'#' * done:{BAR_WIDTH}}] {doing}")

    def close(self) -> None:
        if self._has_bar:
            self._show("")

    def _show(self, line: str) -> None:
        print(f"\r{line:{2 * BAR_WIDTH}}\r", end="", file=sys.stderr, flush=True)


@contextmanager
def announcing_compilation(what: str = PART) -> Iterator[None]:
    with closing(_Announcer(what)) as announcer, event.install_listener("numba:compile", announcer):
        yield


class _Interrupter(event.Listener):
    def on_start(self, started: event.Event) -> None:
        raise KeyboardInterrupt  # numba would take an `Exception` for a fault in the code, and try another way

    def on_end(self, ended: event.Event) -> None:
        """A step that has begun is left to finish."""


@contextmanager
def interrupting_compilation() -> Iterator[None]:
    """Make any thread that is compiling give up at its next step. Only the main one hears Ctrl-C."""
    with event.install_listener("numba:run_pass", _Interrupter()):
        yield


def has_cached_the_engine() -> bool:
    """Whether this process compiled it, and could keep it."""
    return ENGINE in _Announcer.announced and cache_folder() is not None


def was_compiled(kernel: Any) -> bool:
    """Whether this process had to compile `kernel`, rather than finding it in the cache."""
    return bool(kernel.stats.cache_misses)
