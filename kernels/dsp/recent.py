"""The last few magnitude spectra of one window. Beside the newest, an older one shows what is rising."""

from __future__ import annotations

from rtsynth.kernels.base import realtime, view
from rtsynth.kernels.dsp.spectrum import Spectrum
from rtsynth.kernels.dsp.vectors import copy
from rtsynth.kernels.records import Array, Float32, Int64, Record, Samples, UInt8, sized

KEPT = 17
MOST_BINS = 2768  # 16 kHz of the longest spectrum, and some zeros after it


class Recent(Record):
    magnitudes: Array[Array[Float32]] = sized(KEPT, MOST_BINS)
    newest: Int64
    is_missing: Array[UInt8] = sized(KEPT)


@realtime
def remember(recent: Recent, spectrum: Spectrum) -> None:
    put_off(recent)
    fill_in(recent, 0, spectrum)


@realtime
def put_off(recent: Recent) -> None:
    """Keep a place for the newest spectrum, to be filled in if it is ever wanted."""
    recent.newest = (recent.newest + 1) % KEPT
    recent.is_missing[recent.newest] = True


@realtime
def is_missing(recent: Recent, age: int) -> bool:
    return recent.is_missing[(recent.newest - age) % KEPT] != 0


@realtime
def fill_in(recent: Recent, age: int, spectrum: Spectrum) -> None:
    place = (recent.newest - age) % KEPT
    copy(spectrum.magnitude[: spectrum.bins], recent.magnitudes[place])
    recent.is_missing[place] = False


@view
def earlier(recent: Recent, age: int) -> Samples:
    """The spectrum that was measured `age` times before the newest. It is 0 past its last bin."""
    return recent.magnitudes[(recent.newest - age) % KEPT]
