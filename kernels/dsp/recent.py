"""The last few magnitude spectra of one window. Beside the newest, an older one shows what is rising."""

from __future__ import annotations

from numpy import float32, int64, uint8

from rtsynth.kernels.base import Samples, State, realtime, record, view
from rtsynth.kernels.dsp.vectors import copy

KEPT = 17
MOST_BINS = 2768  # 16 kHz of the longest spectrum, and some zeros after it

RECENT = record(magnitudes=(float32, (KEPT, MOST_BINS)), newest=int64, is_missing=(uint8, KEPT))


@realtime
def remember(recent: State, spectrum: State) -> None:
    put_off(recent)
    fill_in(recent, 0, spectrum)


@realtime
def put_off(recent: State) -> None:
    """Keep a place for the newest spectrum, to be filled in if it is ever wanted."""
    recent.newest = (recent.newest + 1) % KEPT
    recent.is_missing[recent.newest] = True


@realtime
def is_missing(recent: State, age: int) -> bool:
    return recent.is_missing[(recent.newest - age) % KEPT] != 0


@realtime
def fill_in(recent: State, age: int, spectrum: State) -> None:
    place = (recent.newest - age) % KEPT
    copy(spectrum.magnitude[: spectrum.bins], recent.magnitudes[place])
    recent.is_missing[place] = False


@view
def earlier(recent: State, age: int) -> Samples:
    """The spectrum that was measured `age` times before the newest. It is 0 past its last bin."""
    return recent.magnitudes[(recent.newest - age) % KEPT]
